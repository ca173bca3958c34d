/* The storage behind the SDK's opaque vectors. */
#ifndef ALGEBRA_VECTOR_H
#define ALGEBRA_VECTOR_H

#include <rothe/estimator.h>

struct rothe_vector {
  double *entries;
  int count;
};

/* g_new for an array that may be large. */
#define NEW_LARGE(type, count)                                                                     \
  ((type *)rothe_advise_large(g_new(type, count), sizeof(type) * (count)))

rothe_vector *vector_new(int count);
void vector_free(rothe_vector *vector);

/* Replaces the entries with `count` zeros. */
void vector_reset(rothe_vector *vector, int count);

/* These two use all threads. */
void clear_entries(double *entries, size_t count);
bool all_finite(const double *entries, size_t count);

/* ROTHE_RETRY, saying that `what` is not finite, if that holds on any rank. */
rothe_status expect_finite(const double *entries, size_t count, const char *what);

#endif
