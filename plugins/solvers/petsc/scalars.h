/* Refuses a PETSc that cannot read Rothe's arrays. The build compiles this to find out. */
#ifndef PETSC_SCALARS_H
#define PETSC_SCALARS_H

#include <petscconf.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Rothe needs a PETSc that is built for real numbers in double precision"
#endif

#endif
