/* Interval arithmetic: bounds on an expression of position and time over a box. They are not
   rounded outwards, since they only guide searches whose finds are then checked by values. */
#ifndef EXPR_BOUNDS_H
#define EXPR_BOUNDS_H

#include "expr/expr.h"

typedef struct interval {
  double low, high;
} interval;

typedef struct box {
  interval position[3], time;
  int part;
} box;

typedef struct bounder bounder;

bounder *bounder_new(const expr *e);
void bounder_free(bounder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(bounder, bounder_free)

/* For a box that is a point, both bounds are the value. Fields and calls are unbounded. */
interval bounder_run(bounder *self, const box *region);

/* A lower bound for all places, times and fields. */
double expr_least_value(const expr *e);

#endif
