#include "algebra/sparse.h"

#include "algebra/simd.h"
#include "algebra/threads.h"
#include <rothe/matrix.h>

typedef struct product {
  int rows;
  const int *row_start, *column;
  const double *values, *imaginary, *x;
  double *out;
} product;

/* Two sums hide the latency of the additions. */
VECTORIZED static void real_rows(void *data, int first, int last) {
  const product p = *(const product *)data;
  for (int row = first; row < last; row++) {
    double even = 0, odd = 0;
    int k = p.row_start[row];
    for (; k + 1 < p.row_start[row + 1]; k += 2) {
      even += p.values[k] * p.x[p.column[k]];
      odd += p.values[k + 1] * p.x[p.column[k + 1]];
    }
    if (k < p.row_start[row + 1])
      even += p.values[k] * p.x[p.column[k]];
    p.out[row] = even + odd;
  }
}

VECTORIZED static void complex_rows(void *data, int first, int last) {
  const product p = *(const product *)data;
  for (int row = first; row < last; row++) {
    double real = 0, imaginary = 0;
    for (int k = p.row_start[row]; k < p.row_start[row + 1]; k++) {
      const double x_real = p.x[p.column[k]], x_imaginary = p.x[p.rows + p.column[k]];
      real += p.values[k] * x_real - p.imaginary[k] * x_imaginary;
      imaginary += p.values[k] * x_imaginary + p.imaginary[k] * x_real;
    }
    p.out[row] = real;
    p.out[p.rows + row] = imaginary;
  }
}

static void multiply(product p) {
  if (p.rows > 0)
    parallel_ranges(p.rows, 2.0 * p.row_start[p.rows] / p.rows,
                    p.imaginary ? complex_rows : real_rows, &p);
}

void sparse_apply(int rows, const int *row_start, const int *column, const double *values,
                  const double *x, double *out) {
  multiply((product){rows, row_start, column, values, NULL, x, out});
}

void rothe_matrix_apply(const rothe_matrix *matrix, const double *x, double *out) {
  sparse_apply(matrix->rows, matrix->row_start, matrix->column, matrix->values, x, out);
}

void rothe_matrix_apply_complex(const rothe_matrix *matrix, const double *x, double *out) {
  multiply((product){matrix->rows, matrix->row_start, matrix->column, matrix->values,
                     matrix->imaginary, x, out});
}
