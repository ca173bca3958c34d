#include "algebra/simd.h"

#include <glib.h>

/* Half a row: the widest vector that every clone maps onto registers without spilling. */
typedef double half_row __attribute__((vector_size(LANES * sizeof(double) / 2), may_alias));

enum { BLOCK = 5 }; /* rows at a time: 10 sums, 2 operands and a scalar fit 16 registers */

static inline __attribute__((always_inline)) void multiply_block(int rows, const double *a,
                                                                 const strided_matrix *shape,
                                                                 lane_rows x, bool accumulate,
                                                                 half_row *out) {
  half_row sums[BLOCK][2];
  for (int r = 0; r < rows; r++)
    for (int half = 0; half < 2; half++)
      sums[r][half] = accumulate ? out[2 * r + half] : (half_row){0};
  for (int k = 0; k < shape->columns; k++) {
    const half_row *operand = (const half_row *)(x.data + k * x.step);
    for (int r = 0; r < rows; r++) {
      const double scalar = a[r * shape->row_step + k * shape->column_step];
      sums[r][0] += scalar * operand[0];
      sums[r][1] += scalar * operand[1];
    }
  }
  for (int r = 0; r < rows; r++)
    for (int half = 0; half < 2; half++)
      out[2 * r + half] = sums[r][half];
}

VECTORIZED void lanes_multiply(strided_matrix a, lane_rows x, bool accumulate, double *out) {
  half_row *rows = (half_row *)out;
  int r = 0;
  for (; r + BLOCK <= a.rows; r += BLOCK)
    multiply_block(BLOCK, a.data + r * a.row_step, &a, x, accumulate, rows + 2 * r);
  for (; r + 2 <= a.rows; r += 2)
    multiply_block(2, a.data + r * a.row_step, &a, x, accumulate, rows + 2 * r);
  if (r < a.rows)
    multiply_block(1, a.data + r * a.row_step, &a, x, accumulate, rows + 2 * r);
}

VECTORIZED void lanes_scale(int rows, const double *scalars, size_t step, lane_rows x,
                            bool accumulate, double *out) {
  half_row *result = (half_row *)out;
  for (int r = 0; r < rows; r++)
    for (int half = 0; half < 2; half++) {
      const half_row product = scalars[r * step] * ((const half_row *)(x.data + r * x.step))[half];
      if (accumulate)
        result[2 * r + half] += product;
      else
        result[2 * r + half] = product;
    }
}

double *lanes_new(size_t rows) {
  return g_aligned_alloc0(MAX(rows, 1), LANES * sizeof(double), LANES * sizeof(double));
}

void lanes_free(double *rows) { g_aligned_free(rows); }
