#include "algebra/vector.h"

#include "algebra/simd.h"
#include "base/memory.h"
#include "ranks/team.h"
#include <glib.h>
#include <rothe/threads.h>
#include <stdatomic.h>
#include <string.h>

enum { STRIP = 32 }; /* entries summed at a time, so that the sums stay in registers */

/* Of reading an entry. It is put low, since an entry that moves to another core costs more. */
static const double streaming_cost = 0.1;

rothe_vector *vector_new(int count) {
  rothe_vector *vector = g_new0(rothe_vector, 1);
  vector_reset(vector, count);
  return vector;
}

void vector_free(rothe_vector *vector) {
  if (vector)
    g_free(vector->entries);
  g_free(vector);
}

void vector_reset(rothe_vector *vector, int count) {
  BUILDING("a vector");
  g_free(vector->entries);
  vector->entries = rothe_advise_large(g_new0(double, MAX(count, 1)), count * sizeof(double));
  vector->count = count;
}

double *rothe_entries(rothe_vector *vector) { return vector->entries; }

const double *rothe_const_entries(const rothe_vector *vector) { return vector->entries; }

/* 0 x is NaN exactly when x is not finite. Separate sums hide the latency of the additions. */
VECTORIZED static bool are_finite(const double *entries, size_t count) {
  double zeros[STRIP] = {0}, zero = 0;
  size_t first = 0;
  for (; first + STRIP <= count; first += STRIP)
#pragma omp simd
    for (size_t i = 0; i < STRIP; i++)
      zeros[i] += 0 * entries[first + i];
  for (size_t i = 0; i < STRIP; i++)
    zero += zeros[i] + (first + i < count ? 0 * entries[first + i] : 0);
  return zero == 0;
}

typedef struct stretch {
  double *entries;
  size_t count;
  atomic_bool finite;
} stretch;

/* An item of these loops is a strip, so that the longest array has few enough. */
static size_t strip_start(const stretch *all, int strip) {
  return MIN((size_t)strip * STRIP, all->count);
}

static void check_strips(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  stretch *all = data;
  if (!are_finite(all->entries + strip_start(all, first),
                  strip_start(all, last) - strip_start(all, first)))
    all->finite = false;
}

static void clear_strips(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const stretch *all = data;
  memset(all->entries + strip_start(all, first), 0,
         (strip_start(all, last) - strip_start(all, first)) * sizeof(double));
}

bool all_finite(const double *entries, size_t count) {
  stretch all = {(double *)entries, count, true};
  rothe_parallel((int)(count / STRIP + 1), streaming_cost * STRIP, check_strips, &all);
  return all.finite;
}

void clear_entries(double *entries, size_t count) {
  rothe_parallel((int)(count / STRIP + 1), streaming_cost * STRIP, clear_strips,
                 &(stretch){entries, count, true});
}

rothe_status expect_finite(const double *entries, size_t count, const char *what) {
  return team_any(!all_finite(entries, count)) ? rothe_fail(ROTHE_RETRY, "%s is not finite", what)
                                               : ROTHE_OK;
}

typedef struct combination {
  double *out;
  int count;
  const double *weights;
  const rothe_vector *const *vectors;
} combination;

/* A weight of 0 leaves its vector unread, which may hold anything. */
static inline __attribute__((always_inline)) void combine_strip(combination sum, int first,
                                                                int length) {
  double sums[STRIP] = {0};
  for (int k = 0; k < sum.count; k++) {
    const double weight = sum.weights[k];
    if (weight == 0)
      continue;
    const double *entries = sum.vectors[k]->entries + first;
#pragma omp simd
    for (int i = 0; i < length; i++)
      sums[i] += weight * entries[i];
  }
#pragma omp simd
  for (int i = 0; i < length; i++)
    sum.out[first + i] = sums[i];
}

WIDELY_VECTORIZED static void combine_range(void *data, int first, int last,
                                            int thread G_GNUC_UNUSED) {
  const combination sum = *(const combination *)data;
  for (; first + STRIP <= last; first += STRIP)
    combine_strip(sum, first, STRIP);
  combine_strip(sum, first, last - first);
}

void rothe_combine(rothe_vector *out, int count, const double *weights,
                   const rothe_vector *const *vectors) {
  rothe_parallel(out->count, streaming_cost * (count + 1), combine_range,
                 &(combination){out->entries, count, weights, vectors});
}

void rothe_add(rothe_vector *out, double a, const rothe_vector *x, double b,
               const rothe_vector *y) {
  rothe_combine(out, 2, (const double[]){a, b}, (const rothe_vector *[]){x, y});
}

void rothe_copy(rothe_vector *out, const rothe_vector *x) {
  memmove(out->entries, x->entries, out->count * sizeof *out->entries);
}

void rothe_swap(rothe_vector *x, rothe_vector *y) {
  const rothe_vector kept = *x;
  *x = *y;
  *y = kept;
}
