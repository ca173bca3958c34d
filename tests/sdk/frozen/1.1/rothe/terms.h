/* The equations at points, for estimators that look at residuals. Each field u obeys

     capacity u_t - div(flow) + velocity . grad u = source,   flow = diffusion grad u - flux.

   The host supplies the geometry, so sums over these points also hold on curved cells and in
   cylindrical or spherical coordinates. Stabilisation is left out. */
#ifndef ROTHE_TERMS_H
#define ROTHE_TERMS_H

#include <rothe/space.h>
#include <rothe/system.h>

/* Side s of cell c is the face c * sides + s, so a face between two cells has two numbers. Side j
   of a simplex is opposite corner j. Side 2a + k of a tensor cell has the coordinate a = k. */
typedef struct rothe_faces {
  size_t size;
  int sides;             /* of one cell */
  const int *across;     /* the same face of the neighbour, periodic or not; -1 on the boundary */
  const bool *dirichlet; /* at face * fields + f: the value is given there, and not the inflow */
} rothe_faces;

/* The faces of the current mesh, valid until that changes. */
ROTHE_API const rothe_faces *rothe_system_faces(rothe_system *system);

/* A vector takes three consecutive terms: add 1 or 2 for its second or third component. */
typedef enum rothe_term {
  ROTHE_WEIGHT,   /* of the point in an integral over its cell or its face */
  ROTHE_VALUE,    /* u */
  ROTHE_RESIDUAL, /* source + div(flow) - velocity . grad u - capacity u_t */
  ROTHE_CAPACITY,
  ROTHE_DIFFUSION, /* the mean of the diagonal of d flow / d grad u */
  ROTHE_SPEED,     /* the length of velocity + d flux / du */
  ROTHE_SOURCE,
  ROTHE_REACTION, /* d source / du */
  ROTHE_POSITION,
  ROTHE_GRADIENT = ROTHE_POSITION + 3,
  ROTHE_FLOW = ROTHE_GRADIENT + 3,

  /* On faces only. */
  ROTHE_NORMAL = ROTHE_FLOW + 3,   /* of length 1, out of the cell */
  ROTHE_INFLOW = ROTHE_NORMAL + 3, /* flow . normal, which enters the cell */
  ROTHE_BOUNDARY_DATA              /* the given value or inflow; 0 between cells */
} rothe_term;

/* Where, and of what, terms are wanted. */
typedef struct rothe_sampling {
  size_t size;
  double time;
  const rothe_vector *u, *rate; /* a null rate is zero; rothe_rate gives the one that fits u */
  bool on_faces;                /* and not in the cells */
  int degree;                   /* of the Gauss rule whose points are taken */
  const rothe_quadrature *rule; /* optional, in cells: any other reference points */
} rothe_sampling;

/* Resizes `out`, an array of doubles, and fills it with one term of every field in every cell or on
   every face. Returns the number of points n in one of those places. Point q of field f in place k
   is at (k * fields + f) * n + q. The two numbers of a face have its points in the same order.
   A term that has no meaning there is NaN. */
ROTHE_API int rothe_sample(rothe_system *system, const rothe_sampling *sampling, rothe_term term,
                           rothe_array *out);

#endif
