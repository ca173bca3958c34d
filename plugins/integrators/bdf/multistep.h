/* Backward differentiation formulas. With P the polynomial through the last k + 1 states, a step of
   order k to the time t solves

     F(t, u) = M(t, u) (P'(t) + alpha (u - P(t))).

   The order is k for any alpha. The sum of 1 / (t - t_j) over the last k states gives the formula
   with variable coefficients, and (1 + 1/2 + ... + 1/k) / tau the one with a fixed leading
   coefficient (Jackson and Sacks-Davis 1980), which needs one factorisation for each step length.
   Where a capacity depends on the fields, the formula is applied to the stored amounts instead.
 */
#ifndef INTEGRATORS_BDF_MULTISTEP_H
#define INTEGRATORS_BDF_MULTISTEP_H

#include "modes.h"
#include "selection.h"
#include "start.h"

typedef struct multistep {
  int order; /* the option; 0 if it is not given */
  int max_order;
  rothe_context *context;
  corrector solver;
  selection chooser;
  starter start;
  step_equation equation; /* of the last attempt */
  rothe_vector *guess, *rate, *error;
  modes spectrum;

  rothe_vector *past[MAX_ORDER]; /* the states before the start of the step, newest first */
  /* The stored amounts of those states, with that of the start in front; see rothe/storage.h. */
  struct {
    rothe_vector *past[MAX_ORDER + 1], *guess, *rate; /* null without such amounts */
    bool known;                                       /* which they are not after a checkpoint */
  } stored;
  struct {
    int count;
    double time[MAX_ORDER]; /* counted from the start of the step */
    int given_order;        /* of steps that are given */
    int given_steps;        /* since the last look for waves */
  } held;
} multistep;

/* The operations of both plugins, which differ by ROTHE_LINEAR_PART. */
rothe_status multistep_create(void *state, rothe_context *context);
rothe_status multistep_attempt(void *state, rothe_system *system, rothe_step *step);
rothe_status multistep_accept(void *state, rothe_system *system, rothe_step *step);
rothe_status multistep_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                   double theta, rothe_vector *out);

extern const rothe_option multistep_options[];

#define MULTISTEP_PLUGIN(method, method_brings, method_summary, method_source)                     \
  ROTHE_API const rothe_integrator rothe_plugin_entry = {                                          \
      .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, method),                       \
                 .summary = (method_summary), .source = (method_source),                           \
                 .options = multistep_options, .brings = (method_brings),                          \
                 .state_size = sizeof(multistep), .create = multistep_create},                     \
      .order = MAX_ORDER,                                                                          \
      .handles = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS,                                         \
      .max_growth = MAX_GROWTH,                                                                    \
      .attempt = multistep_attempt,                                                                \
      .accept = multistep_accept,                                                                  \
      .interpolate = multistep_interpolate,                                                        \
      .stable_angle = 51}

#endif
