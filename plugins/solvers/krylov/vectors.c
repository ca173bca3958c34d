#include "vectors.h"

#include "../../common/quad.h"
#include <math.h>
#include <rothe/threads.h>
#include <stdbool.h>

/* Of an entry of these loops. It is put high, since the product before has left each half of a
   vector in the cache of its own thread. */
static const double entry_cost = 0.8;

enum { PIECES = 32, THREADED_ROWS = 10000 };

INLINED double sum_terms(size_t first, size_t last, const double *scale, const double *x,
                         const double *y) {
  quad sums[4] = {{0}};
  double rest = 0;
  for (; first + 16 <= last; first += 16)
    for (size_t k = 0, i = first; k < 4; k++, i += 4)
      sums[k] += scale ? (QUAD(scale + i) * QUAD(x + i)) * (QUAD(scale + i) * QUAD(y + i))
                       : QUAD(x + i) * QUAD(y + i);
  for (size_t i = first; i < last; i++)
    rest += scale ? (scale[i] * x[i]) * (scale[i] * y[i]) : x[i] * y[i];
  const quad sum = TOTAL(sums);
  return TOTAL(sum) + rest;
}

CLONED static double sum_range(size_t first, size_t last, const double *scale, const double *x,
                               const double *y) {
  return scale ? sum_terms(first, last, scale, x, y) : sum_terms(first, last, NULL, x, y);
}

typedef struct summation {
  size_t rows;
  const double *scale, *x, *y;
  double sums[PIECES];
} summation;

static void sum_pieces(void *data, int first, int last, int thread) {
  summation *job = data;
  (void)thread;
  for (int piece = first; piece < last; piece++)
    job->sums[piece] = sum_range(job->rows * piece / PIECES, job->rows * (piece + 1) / PIECES,
                                 job->scale, job->x, job->y);
}

static double real_product(size_t rows, const double *scale, const double *x, const double *y) {
  if (rows < THREADED_ROWS)
    return sum_range(0, rows, scale, x, y);
  summation job = {rows, scale, x, y, {0}};
  double sum = 0;
  rothe_parallel(PIECES, entry_cost * rows / PIECES, sum_pieces, &job);
  for (int piece = 0; piece < PIECES; piece++)
    sum += job.sums[piece];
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

typedef struct table {
  size_t rows;
  const double *scale, *const *vectors;
  int count;
  double sums[PIECES][MOST_VECTORS][MOST_VECTORS];
} table;

/* A piece stays in the cache for all pairs. */
static void tabulate_pieces(void *data, int first, int last, int thread) {
  table *job = data;
  (void)thread;
  for (int piece = first; piece < last; piece++)
    for (int i = 0; i < job->count; i++)
      for (int j = 0; j <= i; j++)
        job->sums[piece][i][j] =
            sum_range(job->rows * piece / PIECES, job->rows * (piece + 1) / PIECES, job->scale,
                      job->vectors[i], job->vectors[j]);
}

void scaled_products(layout shape, const double *scale, int count, const double *const *vectors,
                     double complex products[][MOST_VECTORS]) {
  const bool at_once = shape.parts == 1 && shape.rows >= THREADED_ROWS;
  table job; /* it is large, and only what is used gets set */
  job.rows = shape.rows;
  job.scale = scale;
  job.vectors = vectors;
  job.count = count;
  if (at_once)
    rothe_parallel(PIECES, entry_cost * count * shape.rows / PIECES, tabulate_pieces, &job);
  for (int i = 0; i < count; i++)
    for (int j = 0; j <= i; j++) {
      double complex sum = at_once ? 0 : scaled_product(shape, scale, vectors[i], vectors[j]);
      for (int piece = 0; at_once && piece < PIECES; piece++)
        sum += job.sums[piece][i][j];
      products[i][j] = sum;
      products[j][i] = conj(sum);
    }
}

double scaled_norm(layout shape, const double *scale, const double *x) {
  double sum = 0;
  for (const double *part = x; part < x + length_of(shape); part += shape.rows)
    sum += real_product(shape.rows, scale, part, part);
  return sqrt(sum);
}

typedef struct combination {
  layout shape;
  double *out;
  double complex a, b;
  const double *x, *y;
} combination;

CLONED static void combine_range(void *data, int first, int last, int thread) {
  const combination *job = data;
  const size_t n = job->shape.rows;
  const double a_re = creal(job->a), a_im = cimag(job->a), b_re = creal(job->b),
               b_im = cimag(job->b);
  const double *x = job->x, *y = job->y;
  double *out = job->out;
  (void)thread;
  if (job->shape.parts == 1) {
#pragma omp simd
    for (int i = first; i < last; i++)
      out[i] = a_re * x[i] + b_re * y[i];
    return;
  }
#pragma omp simd
  for (int i = first; i < last; i++) {
    const double real = a_re * x[i] - a_im * x[n + i] + b_re * y[i] - b_im * y[n + i];
    out[n + i] = a_re * x[n + i] + a_im * x[i] + b_re * y[n + i] + b_im * y[i];
    out[i] = real;
  }
}

void combine(layout shape, double *out, double complex a, const double *x, double complex b,
             const double *y) {
  rothe_parallel((int)shape.rows, entry_cost * shape.parts, combine_range,
                 &(combination){shape, out, a, b, x, y});
}
