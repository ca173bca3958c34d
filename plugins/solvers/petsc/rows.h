/* This rank's rows of a matrix, as PETSc's objects. */
#ifndef PETSC_ROWS_H
#define PETSC_ROWS_H

#include <petscksp.h>
#include <rothe/matrix.h>

MPI_Comm rows_communicator(const rothe_matrix *a);
int own_rows(const rothe_matrix *a);

/* All rows of the rank's part, the neighbours' incomplete ones too, as a matrix that no other rank
   shares. It points to `space`, which this fills in. */
rothe_matrix rows_overlapping(const rothe_matrix *a, rothe_space *space);

PetscErrorCode rows_create(const rothe_matrix *a, Mat *result);

/* An ordering for incomplete factorisations. A cell's inner functions are numbered after its outer
   ones, and eliminating them first leaves much less to drop. */
PetscErrorCode rows_order_backwards(Mat a, MatOrderingType type, IS *rows, IS *columns);

/* Lets that ordering follow the numbers among all ranks, for a `block` from rows_overlapping. */
PetscErrorCode rows_attach_order(const rothe_matrix *a, Mat block);

/* Sets the values to those of (Re alpha + |Im alpha|) M - J, but those of the identity in
   the rows that are `left_out`. */
PetscErrorCode rows_fill(const rothe_matrix *a, const bool *left_out, Mat target);

/* From the linear functions into the whole space, where the hierarchical basis keeps them as they
   are. */
PetscErrorCode rows_linear_injection(const rothe_matrix *a, Mat *result);

#endif
