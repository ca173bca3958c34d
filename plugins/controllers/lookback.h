/* What controllers that look back share: their options, the record of accepted steps, and what to
   do while there is none (Ahmed and John). */
#ifndef CONTROLLERS_LOOKBACK_H
#define CONTROLLERS_LOOKBACK_H

#include <rothe/controller.h>

/* The accepted steps before this one. */
typedef struct step_record {
  double length;      /* of the latest */
  double errors[2];   /* the latest first */
  double error_order; /* of both; 0 while there are none */
} step_record;

/* The state of the plugin. */
typedef struct lookback {
  double safety, min_ratio, max_ratio;
  step_record past;
} lookback;

/* The ratio of the next step to an accepted one, without the safety factor and the bounds. */
typedef double step_rule(const rothe_outcome *now, const step_record *past);

extern const rothe_option lookback_options[];

rothe_status lookback_create(void *self, rothe_context *context);

/* Applies the rule, or the elementary one after a rejection, a start or a change of order. */
double lookback_propose(lookback *self, const rothe_outcome *outcome, step_rule *rule);

#endif
