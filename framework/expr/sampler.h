/* Evaluates an expression of position, time and mesh part at any list of points. */
#ifndef EXPR_SAMPLER_H
#define EXPR_SAMPLER_H

#include "expr/expr.h"

typedef struct sample_point {
  double position[3];
  int part;
} sample_point;

typedef struct sampler sampler;

sampler *sampler_new(const expr *e);
void sampler_free(sampler *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(sampler, sampler_free)

void sampler_run(sampler *self, double time, int count, const sample_point *points, double *values);

#endif
