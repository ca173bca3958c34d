#include "vectors.h"

#include <math.h>
#include <stdbool.h>

enum { PIECES = 32, THREADED_ROWS = 50000 };

static double sum_range(size_t first, size_t last, const double *scale, const double *x,
                        const double *y) {
  double sum = 0;
  if (scale) {
#pragma omp simd simdlen(8) reduction(+ : sum)
    for (size_t i = first; i < last; i++)
      sum += (scale[i] * x[i]) * (scale[i] * y[i]);
  } else {
#pragma omp simd simdlen(8) reduction(+ : sum)
    for (size_t i = first; i < last; i++)
      sum += x[i] * y[i];
  }
  return sum;
}

static double real_product(size_t rows, const double *scale, const double *x, const double *y) {
  if (rows < THREADED_ROWS)
    return sum_range(0, rows, scale, x, y);
  double sums[PIECES], sum = 0;
#pragma omp parallel for schedule(static)
  for (int piece = 0; piece < PIECES; piece++)
    sums[piece] = sum_range(rows * piece / PIECES, rows * (piece + 1) / PIECES, scale, x, y);
  for (int piece = 0; piece < PIECES; piece++)
    sum += sums[piece];
  return sum;
}

static double complex product(layout shape, const double *scale, bool conjugate, const double *x,
                              const double *y) {
  const size_t n = shape.rows;
  const double real = real_product(n, scale, x, y), sign = conjugate ? -1 : 1;
  if (shape.parts == 1)
    return real;
  return real - sign * real_product(n, scale, x + n, y + n) +
         I * (real_product(n, scale, x, y + n) + sign * real_product(n, scale, x + n, y));
}

double complex bilinear_product(layout shape, const double *x, const double *y) {
  return product(shape, NULL, false, x, y);
}

double complex scaled_product(layout shape, const double *scale, const double *x, const double *y) {
  return product(shape, scale, true, x, y);
}

double scaled_norm(layout shape, const double *scale, const double *x) {
  double sum = 0;
  for (const double *part = x; part < x + length_of(shape); part += shape.rows)
    sum += real_product(shape.rows, scale, part, part);
  return sqrt(sum);
}

static void combine_range(layout shape, size_t first, size_t last, double *out, double complex a,
                          const double *x, double complex b, const double *y) {
  const size_t n = shape.rows;
  const double a_re = creal(a), a_im = cimag(a), b_re = creal(b), b_im = cimag(b);
  if (shape.parts == 1) {
#pragma omp simd
    for (size_t i = first; i < last; i++)
      out[i] = a_re * x[i] + b_re * y[i];
    return;
  }
#pragma omp simd
  for (size_t i = first; i < last; i++) {
    const double real = a_re * x[i] - a_im * x[n + i] + b_re * y[i] - b_im * y[n + i];
    out[n + i] = a_re * x[n + i] + a_im * x[i] + b_re * y[n + i] + b_im * y[i];
    out[i] = real;
  }
}

void combine(layout shape, double *out, double complex a, const double *x, double complex b,
             const double *y) {
  const size_t n = shape.rows;
  if (n < THREADED_ROWS) {
    combine_range(shape, 0, n, out, a, x, b, y);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int piece = 0; piece < PIECES; piece++)
    combine_range(shape, n * piece / PIECES, n * (piece + 1) / PIECES, out, a, x, b, y);
}
