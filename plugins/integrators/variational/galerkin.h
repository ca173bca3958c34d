/* Steps of dG(k) and cGP(k), after Ahmed and John.

   The polynomial of the last step is kept. It gives Newton's method its guess and cGP its rate at
   the start, so that the post-processing (10) needs no solve with M. On a new mesh, a rate that is
   carried over also stays smooth, where M u' = F would magnify the stiff part of the transfer. */
#ifndef INTEGRATORS_GALERKIN_H
#define INTEGRATORS_GALERKIN_H

#include "stages.h"

typedef struct galerkin {
  stages step;
  collocation dg, cgp;
  int terms;
  /* The Taylor coefficients 1, 2, ... of the last step's polynomial about its end, in its theta. */
  rothe_vector *taylor[MAX_TERMS];
  struct {
    double length;  /* of the last step */
    bool damp;      /* it was rough, so dG takes the next step in the place of cGP */
    double ceiling; /* on the step, while Newton's method is what limits it; otherwise 0 */
    double
        failed_length; /* of the last attempt from this time where Newton's method failed, or 0 */
  } history;
  bool rough; /* the last attempt met stiff errors that cGP would not damp */
} galerkin;

/* Call it from a plugin's `create`. dG may have a lower degree than cGP. */
void galerkin_create(galerkin *self, rothe_context *context, int degree, int dg_degree);

/* One step by `rule` from `step->start`. For cGP, the last of the data must be set. */
rothe_status galerkin_solve(galerkin *self, rothe_system *system, const collocation *rule,
                            rothe_step *step);

/* One step of cGP(k). dG, which is L-stable, takes the step after a rough
   one, and the first unless that is fixed and smooth. */
rothe_status galerkin_advance(galerkin *self, rothe_system *system, rothe_step *step);

/* Sets the error to the mean distance of the plain from the post-processed solution. */
void galerkin_estimate(galerkin *self, rothe_system *system, rothe_step *step);

/* out = the last step's polynomial, `time` after its end, less its value at the end. */
void galerkin_extrapolate(const galerkin *self, double time, rothe_vector *out);

/* Operations for a plugin whose state starts with a galerkin. */
rothe_status galerkin_accept(void *state, rothe_system *system, rothe_step *step);
rothe_status galerkin_interpolate(void *state, rothe_system *system, const rothe_step *step,
                                  double theta, rothe_vector *out);

#endif
