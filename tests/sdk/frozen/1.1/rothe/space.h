/* Continuous hierarchical finite elements on a mesh.

   A space of degree p is enriched by the functions of degree p + 1 when the estimator asks for
   them. They come last, in a cell and in the whole space, so a vector holds u and then its
   surplus e. Without enrichment the `enriched_` members equal the plain ones. The coefficient of
   basis function `dof` in field f is at dof * fields + f.

   That layout also holds where fields live in parts of the mesh (ROTHE_PARTIAL_FIELDS). The
   unknowns that do not exist are then zero, and are constrained like Dirichlet values. Where a
   field may jump (ROTHE_JUMPS), the cells on the two sides of a face have their own copies of the
   basis functions on it, for all fields.

   Where each cell has its own degree (ROTHE_MIXED_DEGREES), `degree` is the highest that one may
   have, and only the functions in use are numbered. `cell_dofs` then lists the functions of u. All
   its other places, those of the surplus included, hold the void function dofs - 1, whose
   coefficients are constrained zeros. Transfers and outputs are given uniform spaces instead. */
#ifndef ROTHE_SPACE_H
#define ROTHE_SPACE_H

#include <rothe/mesh.h>
#include <rothe/share.h>

/* No cell has more basis functions. */
#define ROTHE_MAX_FUNCTIONS 125

/* In `support`. */
#define ROTHE_WHOLE_CELL 128

typedef struct rothe_space {
  size_t size;
  const rothe_mesh *mesh;
  int fields;
  int degree, enriched_degree;
  int functions, enriched_functions; /* in one cell, by degree; the corners' hats come first */
  int dofs, enriched_dofs;           /* basis functions in all, Dirichlet ones included */

  const int *cell_dofs;            /* `enriched_functions` a cell */
  const int *vertex_dof;           /* the hat function of each vertex, or one of its copies */
  const unsigned char *dof_degree; /* of each basis function */

  /* Reference points, one for each enriched function, that determine a polynomial. Neighbours
     agree on them, so interpolation is continuous. */
  const double (*nodes)[3];

  const rothe_share *share; /* null unless this is one rank's part of a space */

  /* Null if all fields live everywhere. Otherwise, for each enriched unknown: whether it exists. */
  const bool *exists;
  /* Null with `exists`. Otherwise, at cell * fields + f: ROTHE_WHOLE_CELL if f lives in the cell,
     or else a bit for each side on which it lives. Side j of a simplex is opposite corner j, and
     side 2 a + s of a tensor cell is where reference coordinate a is s. */
  const unsigned char *support;

  /* Null unless each cell has its own degree. A side or edge has the highest of its cells. */
  const unsigned char *cell_degree;
} rothe_space;

/* `exists`, also of a space that a plugin of an earlier revision has made. */
static inline const bool *rothe_space_exists(const rothe_space *space) {
  return space->size > offsetof(rothe_space, exists) ? space->exists : NULL;
}

/* The enriched functions of a cell at a reference point, and their reference gradients unless
   `gradients` is null. They are the same for every cell. */
ROTHE_API void rothe_space_basis(const rothe_space *space, const double reference[3],
                                 double *values, double (*gradients)[3]);

/* The coefficients of the polynomial that takes `values` at the nodes. */
ROTHE_API void rothe_space_fit(const rothe_space *space, const double *values,
                               double *coefficients);

/* The value of every field of u (without the surplus) at a reference point of a cell. */
ROTHE_API void rothe_space_evaluate(const rothe_space *space, const double *coefficients, int cell,
                                    const double reference[3], double *values);

/* A quadrature rule on a reference cell, with positive weights. */
typedef struct rothe_quadrature {
  int count;
  const double (*points)[3];
  const double *weights;
} rothe_quadrature;

/* A rule that is exact up to `degree`, at most 39. It is never freed. */
ROTHE_API const rothe_quadrature *rothe_gauss_rule(rothe_shape shape, int dimension, int degree);

#endif
