/* The matrices of model problems, handed straight to a solver plugin. */
#ifndef TESTS_RIG_H
#define TESTS_RIG_H

#include "fem/discretization.h"
#include "host/host.h"
#include <rothe/solver.h>

typedef enum equations {
  HEAT,          /* u_t = div grad u */
  TRANSPORT,     /* with a velocity and a tenth of the diffusion */
  TWINS,         /* three fields, of which the first and the last obey the same equation */
  REACTION,      /* two fields that are coupled one way */
  CAHN_HILLIARD, /* u_t = div grad v, 0 = -div grad u / 100 - v */
  STREAM,        /* transport with next to no diffusion, stabilised by SUPG */
} equations;

/* The domain is (-1, 1)^dimension. Members that are 0 have no effect. */
typedef struct specimen {
  equations kind;
  int dimension, degree, cells; /* of the starting mesh, along each axis */
  rothe_shape shape;
  bool l_shaped, periodic, insulated;
  double width;      /* cells at distance r from the origin shrink to width r^(2/3) */
  int depth;         /* cells at the origin are then halved up to this vertex level */
  double unit;       /* multiplies every equation */
  double field_unit; /* the size of the last field */
  double absorption; /* a Helmholtz term */
} specimen;

typedef struct rig {
  specimen chosen;
  discretization *discrete;
  int depth; /* the highest vertex level */
  rothe_matrix matrix;
  double *values, *imaginary;
  double *exact, *b, *x; /* b is the matrix times `exact` */

  settings *options;
  plugin_host *host;
  rothe_instance solver;
  int iterations; /* of the last solve */
} rig;

rig *rig_new(specimen chosen);
void rig_free(rig *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(rig, rig_free)

/* Sets the matrix, and an exact solution: a smooth function plus `noise` times random numbers. */
void rig_shift(rig *self, double real, double imaginary, double noise);

/* Opens a solver from settings such as "solver=cg preconditioner=bpx". */
rothe_status rig_open(rig *self, const char *choices);
rothe_status rig_prepare(rig *self);
rothe_status rig_solve(rig *self, double reduction, const double *weights);

/* The Euclidean norm of the residual over that of b, with rows divided by the diagonal or not. */
double rig_residual(const rig *self, bool scaled);
/* The largest error of a coefficient, over the size of its field. */
double rig_error(const rig *self);

void succeeds(rothe_status status);

#endif
