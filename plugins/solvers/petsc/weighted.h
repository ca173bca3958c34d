/* The system that PETSc's Krylov method sees. With the weights W of the error,

     (W^-1 A W^-1) (W x) = W^-1 b,   preconditioned by W B W,

   so the preconditioned residual is the error in units of the tolerance, whatever the units of the
   fields are. A vector holds the rank's real parts, and then any imaginary ones. */
#ifndef PETSC_WEIGHTED_H
#define PETSC_WEIGHTED_H

#include <petscksp.h>
#include <rothe/matrix.h>

typedef struct weighted {
  const rothe_matrix *matrix;
  int own, parts;
  double *weights;  /* of the own rows */
  double *in, *out; /* as long as the host's vectors */
  PC inverse;       /* B, for the real matrix of rows_fill; not owned */
  bool overlaps;    /* that matrix is from rows_overlapping */
  Vec load, answer; /* B's arguments */
  Mat product;
  double *diagonal; /* the size of each own row's */
  bool *incomplete; /* for each row of this rank's part */
  /* The next argument of the preconditioner and its result, if they are known; not owned. */
  Vec known[2];
} weighted;

/* For the pattern and the type of `matrix`. */
PetscErrorCode weighted_create(weighted *self, const rothe_matrix *matrix, PC inverse);
PetscErrorCode weighted_destroy(weighted *self);

/* After the matrix has got new values. */
void weighted_prepare(weighted *self, const rothe_matrix *matrix);

/* Gives a method the operator and the preconditioner. */
PetscErrorCode weighted_install(weighted *self, KSP method);

/* target = W^-1 b, and x = W^-1 source, for the host's vectors b and x. */
PetscErrorCode weighted_put(const weighted *self, const double *b, Vec target);
PetscErrorCode weighted_get(const weighted *self, Vec source, double *x);

#endif
