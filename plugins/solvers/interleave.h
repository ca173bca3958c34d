/* SuiteSparse stores a complex number as two neighbouring doubles; the SDK stores two blocks. */
#ifndef SOLVERS_INTERLEAVE_H
#define SOLVERS_INTERLEAVE_H

#include <rothe/plugin.h>

static inline double *interleave(rothe_array *into, size_t count, const double *real,
                                 const double *imaginary) {
  double *pairs = rothe_array_resize(into, 2 * count);
  for (size_t i = 0; i < count; i++) {
    pairs[2 * i] = real[i];
    pairs[2 * i + 1] = imaginary[i];
  }
  return pairs;
}

static inline void separate(size_t count, const double *pairs, double *blocks) {
  for (size_t i = 0; i < count; i++) {
    blocks[i] = pairs[2 * i];
    blocks[count + i] = pairs[2 * i + 1];
  }
}

#endif
