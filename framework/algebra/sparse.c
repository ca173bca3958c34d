#include "algebra/sparse.h"

#include "algebra/simd.h"
#include <glib.h>
#include <rothe/matrix.h>
#include <rothe/threads.h>

typedef struct product {
  int rows;
  const int *row_start, *column;
  const double *values, *imaginary, *x;
  double *out;
} product;

/* Four neighbouring doubles at any address. */
typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));
#define QUAD(address) (*(const quad *)(address))
#define GATHERED(x, at) ((quad){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})
#define TOTAL(sums) (((sums)[0] + (sums)[2]) + ((sums)[1] + (sums)[3]))

typedef long long quad_bits __attribute__((vector_size(sizeof(quad))));

/* The last quad of a row overlaps the one before it, and only its new lanes count. That spares a
   branch which the processor could not predict. */
VECTORIZED static void real_rows(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const product p = *(const product *)data;
  for (int row = first; row < last; row++) {
    const int end = p.row_start[row + 1];
    const bool short_row = end - p.row_start[row] < 4;
    quad sums = {0};
    int k = p.row_start[row];
    for (; k + 4 < end; k += 4)
      sums += QUAD(p.values + k) * GATHERED(p.x, p.column + k);
    if (!short_row)
      sums += (quad)((quad_bits)(QUAD(p.values + end - 4) * GATHERED(p.x, p.column + end - 4)) &
                     ((quad_bits){3, 2, 1, 0} < (long long)(end - k)));
    double rest = 0;
    for (int left = 0; short_row && left < 3 && k + left < end; left++)
      rest += p.values[k + left] * p.x[p.column[k + left]];
    p.out[row] = TOTAL(sums) + rest;
  }
}

VECTORIZED static void complex_rows(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const product p = *(const product *)data;
  const double *x = p.x, *y = p.x + p.rows;
  for (int row = first; row < last; row++) {
    const int end = p.row_start[row + 1];
    quad real = {0}, imaginary = {0};
    double rest[2] = {0};
    int k = p.row_start[row];
    for (; k + 4 <= end; k += 4) {
      const quad xs = GATHERED(x, p.column + k), ys = GATHERED(y, p.column + k);
      real += QUAD(p.values + k) * xs - QUAD(p.imaginary + k) * ys;
      imaginary += QUAD(p.values + k) * ys + QUAD(p.imaginary + k) * xs;
    }
    for (int left = 0; left < 3 && k < end; left++, k++) {
      rest[0] += p.values[k] * x[p.column[k]] - p.imaginary[k] * y[p.column[k]];
      rest[1] += p.values[k] * y[p.column[k]] + p.imaginary[k] * x[p.column[k]];
    }
    p.out[row] = TOTAL(real) + rest[0];
    p.out[p.rows + row] = TOTAL(imaginary) + rest[1];
  }
}

static void multiply(product p) {
  if (p.rows > 0)
    rothe_parallel(p.rows, 2.0 * p.row_start[p.rows] / p.rows,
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
