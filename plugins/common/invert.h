/* The inverse of a small dense matrix. */
#ifndef COMMON_INVERT_H
#define COMMON_INVERT_H

#include <math.h>
#include <stdbool.h>

static inline void swap_entries(int count, int step, double *x, double *y) {
  for (int i = 0; x != y && i < count * step; i += step) {
    const double kept = x[i];
    x[i] = y[i];
    y[i] = kept;
  }
}

/* Rows have different units, so a row is compared with the diagonal one by the determinant of the
   two: it takes over only where the diagonal entry is lost beside the coupling. */
static inline int pivot_row(int size, int stride, const double *block, int k) {
  const double *row = block + k * stride;
  for (int i = k + 1; i < size; i++)
    if (fabs(row[k] * block[i * stride + i]) < 1e-3 * fabs(block[i * stride + k] * row[i]))
      return i;
  for (int i = k; i < size; i++)
    if (block[i * stride + k] != 0)
      return i;
  return k;
}

/* Gauss-Jordan elimination in place; false if the matrix is singular. Rows are `stride` apart, and
   whatever lies between them is overwritten. `swaps` has room for `size`. */
static inline __attribute__((always_inline)) bool invert_block(int size, int stride, double *block,
                                                               int *swaps) {
  for (int k = 0; k < size; k++) {
    double *row = block + k * stride;
    swaps[k] = pivot_row(size, stride, block, k);
    swap_entries(size, 1, row, block + swaps[k] * stride);
    const double inverse = 1 / row[k];
    if (!isfinite(inverse))
      return false;
    for (int j = 0; j < stride; j++)
      row[j] *= inverse;
    for (double *other = block; other < block + size * stride; other += stride) {
      if (other == row)
        continue;
      const double factor = other[k];
#pragma omp simd
      for (int j = 0; j < stride; j++)
        other[j] -= factor * row[j];
      other[k] = -factor * inverse;
    }
    row[k] = inverse;
  }
  for (int k = size - 1; k >= 0; k--)
    swap_entries(size, stride, block + k, block + swaps[k]);
  return true;
}

#endif
