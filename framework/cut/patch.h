/* A cell or one of its sides, as far as a rule on it needs to know. Its coordinates are those of
   the reference cell of its own dimension. */
#ifndef CUT_PATCH_H
#define CUT_PATCH_H

#include <rothe/mesh.h>

/* A function on patches. Their owner defines it. */
typedef struct patch_sampler patch_sampler;

typedef struct patch {
  rothe_shape shape;
  int dimension;
  double grain; /* the rounding error of a position */
  /* Point k starts at points[k * stride]. */
  void (*sample)(const struct patch *self, patch_sampler *function, int count, const double *points,
                 size_t stride, double *values);
} patch;

#endif
