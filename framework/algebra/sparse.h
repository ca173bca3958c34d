/* Products with matrices in compressed rows. */
#ifndef ALGEBRA_SPARSE_H
#define ALGEBRA_SPARSE_H

void sparse_apply(int rows, const int *row_start, const int *column, const double *values,
                  const double *x, double *out);

#endif
