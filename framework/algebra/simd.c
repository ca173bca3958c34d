#include "algebra/simd.h"

#include "base/memory.h"
#include <glib.h>

enum { BLOCK = 6 }; /* rows at a time: 12 sums, 2 operands and a scalar fit 16 registers */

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

#define BLOCK_CASE(count)                                                                          \
  case count:                                                                                      \
    multiply_block(count, a->data + r * a->row_step, a, x, accumulate, (half_row *)out + 2 * r);   \
    break;

/* A block of fewer than four rows would wait for its own sums, so the last ones are evened out. */
VECTORIZED static void multiply_halves(const strided_matrix *a, lane_rows x, bool accumulate,
                                       double *out) {
  for (int r = 0, rows = 0; r < a->rows; r += rows) {
    const int left = a->rows - r;
    rows = left <= BLOCK ? left : left < BLOCK + 4 ? 4 : left == 2 * BLOCK + 1 ? 5 : BLOCK;
    switch (rows) {
      BLOCK_CASE(1) BLOCK_CASE(2) BLOCK_CASE(3) BLOCK_CASE(4) BLOCK_CASE(5) BLOCK_CASE(6)
    }
  }
}

#ifdef HAS_WHOLE_ROWS
enum { WHOLE_BLOCK = 10 }; /* more sums than two pipelines have in flight */

typedef double whole_row
    __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

/* Sums in the same order as multiply_block. */
static inline __attribute__((always_inline, target("avx512f"))) void
multiply_whole_block(int rows, const double *a, const strided_matrix *shape, lane_rows x,
                     bool accumulate, whole_row *out) {
  const strided_matrix steps = *shape;
  whole_row sums[WHOLE_BLOCK];
  for (int r = 0; r < rows; r++)
    sums[r] = accumulate ? out[r] : (whole_row){0};
  for (int k = 0; k < steps.columns; k++, a += steps.column_step, x.data += x.step)
    for (int r = 0; r < rows; r++)
      sums[r] += a[r * steps.row_step] * *(const whole_row *)x.data;
  for (int r = 0; r < rows; r++)
    out[r] = sums[r];
}

#define WHOLE_CASE(count)                                                                          \
  case count:                                                                                      \
    multiply_whole_block(count, a->data + r * a->row_step, a, x, accumulate,                       \
                         (whole_row *)out + r);                                                    \
    break;

__attribute__((target("avx512f"))) static void multiply_wholes(const strided_matrix *a, lane_rows x,
                                                               bool accumulate, double *out) {
  for (int r = 0, rows = 0; r < a->rows; r += rows) {
    const int left = a->rows - r;
    rows = left <= WHOLE_BLOCK ? left : left <= 2 * WHOLE_BLOCK ? (left + 1) / 2 : WHOLE_BLOCK - 2;
    switch (rows) {
      WHOLE_CASE(1)
      WHOLE_CASE(2)
      WHOLE_CASE(3)
      WHOLE_CASE(4)
      WHOLE_CASE(5) WHOLE_CASE(6) WHOLE_CASE(7) WHOLE_CASE(8) WHOLE_CASE(9) WHOLE_CASE(10)
    }
  }
}
#endif

void lanes_multiply(const strided_matrix *a, lane_rows x, bool accumulate, double *out) {
#ifdef HAS_WHOLE_ROWS
  if (__builtin_cpu_supports("avx512f")) {
    multiply_wholes(a, x, accumulate, out);
    return;
  }
#endif
  multiply_halves(a, x, accumulate, out);
}

WIDELY_VECTORIZED void lanes_copy(size_t rows, const double *from, double *to) {
  for (size_t at = 0; at < rows * LANES; at += LANES)
    FOR_LANES (lane)
      to[at + lane] = from[at + lane];
}

WIDELY_VECTORIZED void lanes_scale(int rows, const double *scalars, size_t step, lane_rows x,
                                   bool accumulate, double *out) {
  for (int r = 0; r < rows; r++, out += LANES, x.data += x.step) {
    const double scalar = scalars[r * step], *row = x.data;
    if (accumulate) { // NOLINT(bugprone-branch-clone): the check cannot see into the loops
      FOR_LANES (lane)
        out[lane] += scalar * row[lane];
    } else {
      FOR_LANES (lane)
        out[lane] = scalar * row[lane];
    }
  }
}

double *lanes_new(size_t rows) {
  return memory_aligned(LANES * sizeof(double), MAX(rows, 1) * LANES * sizeof(double));
}

void lanes_free(double *rows) { rothe_release(rows); }
