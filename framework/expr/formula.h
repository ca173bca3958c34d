/* Evaluates several expressions of position and time at one point. Unlike a sampler it keeps no
   memory between calls, so threads may share it. */
#ifndef EXPR_FORMULA_H
#define EXPR_FORMULA_H

#include "expr/expr.h"

typedef struct formula formula;

/* The outputs must be free of regions and calls, and of fields other than scalars. */
formula *formula_new(int count, const expr *const *outputs);
/* Output 4 k is expression k, and output 4 k + 1 + a its derivative along axis a. */
formula *formula_with_gradients(int count, const expr *const *expressions);
void formula_free(formula *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(formula, formula_free)

/* A copy in which the scalars with these names, which end with 0, have these values. Until then a
   scalar is 1. */
formula *formula_with_scalars(const formula *self, const GQuark *names, const double *values);

void formula_run(const formula *self, const double position[3], double time, double *values);

#endif
