/* Small dense matrices, stored by rows. They are set up once a run, so LAPACK would cost more to
   load than it could save. */
#ifndef ALGEBRA_DENSE_H
#define ALGEBRA_DENSE_H

/* Replaces a regular n by n matrix with its inverse. */
void dense_invert(int n, double *matrix);

#endif
