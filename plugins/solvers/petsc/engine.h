/* The part of the solver that links to PETSc. It is a module of its own, so that listing the
   plugins loads neither PETSc nor MPI. */
#ifndef PETSC_ENGINE_H
#define PETSC_ENGINE_H

#include <rothe/solver.h>

/* In the order of the option's choices. The last is any other that PETSc's options name. */
typedef enum petsc_method {
  METHOD_AUTO,
  METHOD_ILU,
  METHOD_BOOMERAMG,
  METHOD_MUMPS,
  METHOD_NAMED
} petsc_method;

typedef struct petsc_choices {
  int method; /* a petsc_method */
  int max_iterations;
  const char *options;
} petsc_choices;

typedef struct engine engine;

typedef struct petsc_engine {
  /* Free the result even if this fails. */
  rothe_status (*create)(const petsc_choices *choices, rothe_context *context, engine **result);
  void (*free)(engine *self);
  rothe_status (*prepare)(engine *self, const rothe_matrix *matrix);
  rothe_status (*solve)(engine *self, const rothe_matrix *matrix, rothe_linear_problem *problem);
} petsc_engine;

#endif
