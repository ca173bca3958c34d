/* Chooses order and step by the work per unit step (Deuflhard 1983; Bornemann 1991, "variable
   order", 1.2 and 3.3). Column k stands for the approximations u^1 to u^(k+1) of orders 1 to k + 1,
   and for the estimate |u^(k+1) - u^k|, which behaves like length^(k+1). */
#ifndef INTEGRATORS_ORDER_MODEL_H
#define INTEGRATORS_ORDER_MODEL_H

#include <stdbool.h>

enum { MAX_ORDER = 10 };

/* What a method expects of its columns, 1 to `columns`. */
typedef struct order_model {
  int columns;
  double work[MAX_ORDER];        /* A_(k+1) of (1.10) */
  double information[MAX_ORDER]; /* the number of correct digits is proportional to it */
} order_model;

/* What an attempt has found in its columns, 1 to `columns`. */
typedef struct order_estimates {
  int columns;
  double length;
  double tolerance;           /* of the time error, relative to the solution */
  double error[MAX_ORDER];    /* in units of that tolerance */
  double exponent[MAX_ORDER]; /* the error behaves like length^exponent */
} order_estimates;

typedef struct order_plan {
  int column;
  double ratio; /* of the next length to the last */
} order_plan;

/* Appends the estimate of the next column. `rejected` holds those of a longer attempt from the same
   start, or no columns. */
void order_record(order_estimates *found, double error, const order_estimates *rejected);

/* The convergence monitor: whether column `last` can still be expected to meet the tolerance. */
bool order_may_converge(const order_model *model, const order_estimates *found, int last);

/* The plan after a good attempt. Unless `may_grow`, neither the order nor the step rises. */
order_plan order_after_success(const order_model *model, const order_estimates *found,
                               bool may_grow);

/* The plan after an attempt that aimed at column `aim` and failed. */
order_plan order_after_failure(const order_model *model, const order_estimates *found, int aim);

#endif
