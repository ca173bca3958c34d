#include "algebra/vector.h"

#include "algebra/simd.h"
#include "algebra/threads.h"
#include "ranks/team.h"
#include <glib.h>
#include <string.h>

enum { STRIP = 512 }; /* entries summed at a time, so that the sums stay in the first cache */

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
  g_free(vector->entries);
  vector->entries = g_new0(double, MAX(count, 1));
  vector->count = count;
}

double *rothe_entries(rothe_vector *vector) { return vector->entries; }

const double *rothe_const_entries(const rothe_vector *vector) { return vector->entries; }

VECTORIZED bool all_finite(const double *entries, size_t count) {
  double zero = 0; /* 0 x is NaN exactly when x is not finite */
#pragma omp simd reduction(+ : zero)
  for (size_t i = 0; i < count; i++)
    zero += 0 * entries[i];
  return zero == 0;
}

rothe_status expect_finite(const double *entries, size_t count, const char *what) {
  return team_any(!all_finite(entries, count)) ? rothe_fail(ROTHE_RETRY, "%s is not finite", what)
                                               : ROTHE_OK;
}

VECTORIZED static void combine_strip(double *out, int first, int length, int count,
                                     const double *weights, const rothe_vector *const *vectors) {
  double sums[STRIP];
  memset(sums, 0, length * sizeof *sums);
  for (int k = 0; k < count; k++) {
    const double weight = weights[k];
    if (weight == 0)
      continue;
    const double *entries = vectors[k]->entries + first;
    for (int i = 0; i < length; i++)
      sums[i] += weight * entries[i];
  }
  memcpy(out + first, sums, length * sizeof *sums);
}

typedef struct combination {
  rothe_vector *out;
  int count;
  const double *weights;
  const rothe_vector *const *vectors;
} combination;

static void combine_range(void *data, int first, int last) {
  const combination *sum = data;
  for (int i = first; i < last; i += STRIP)
    combine_strip(sum->out->entries, i, MIN(STRIP, last - i), sum->count, sum->weights,
                  sum->vectors);
}

void rothe_combine(rothe_vector *out, int count, const double *weights,
                   const rothe_vector *const *vectors) {
  parallel_ranges(out->count, count, combine_range, &(combination){out, count, weights, vectors});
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
