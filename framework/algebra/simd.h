/* Batches: LANES cells or points are processed side by side in vector registers. */
#ifndef ALGEBRA_SIMD_H
#define ALGEBRA_SIMD_H

#include <stdbool.h>
#include <stddef.h>

enum { LANES = 8 };

/* Compiles a function for several instruction sets; the loader picks one. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
/* The same with registers that hold a whole row, for loops that do little but arithmetic. */
#define WIDELY_VECTORIZED                                                                          \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#define HAS_WHOLE_ROWS 1
#else
#define VECTORIZED
#define WIDELY_VECTORIZED
#endif

#define FOR_LANES(lane) _Pragma("omp simd") for (int lane = 0; lane < LANES; lane++) // NOLINT

/* Half a row: the widest vector that every clone maps onto registers without spilling. */
typedef double half_row __attribute__((vector_size(LANES * sizeof(double) / 2), may_alias));

/* Rows of LANES numbers. A step of 0 repeats one row. */
typedef struct lane_rows {
  const double *data;
  size_t step;
} lane_rows;

/* A matrix of scalars whose entry (r, k) is at r * row_step + k * column_step. */
typedef struct strided_matrix {
  const double *data;
  int rows, columns;
  size_t row_step, column_step;
} strided_matrix;

/* out[r] = sum_k a(r, k) x[k] in every lane, added to `out` if `accumulate`. */
void lanes_multiply(const strided_matrix *a, lane_rows x, bool accumulate, double *out);

/* out[r] = scalars[r * step] x[r] in every lane, added to `out` if `accumulate`. */
void lanes_scale(int rows, const double *scalars, size_t step, lane_rows x, bool accumulate,
                 double *out);

void lanes_copy(size_t rows, const double *from, double *to);

/* Zeroed rows, aligned to a cache line. Free them with lanes_free. */
double *lanes_new(size_t rows);
void lanes_free(double *rows);

#endif
