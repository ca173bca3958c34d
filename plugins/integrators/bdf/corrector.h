/* Solves the equation of one step, and decides when to linearise and to factorise. */
#ifndef INTEGRATORS_BDF_CORRECTOR_H
#define INTEGRATORS_BDF_CORRECTOR_H

#include "anderson.h"
#include "linear_part.h"

/* F(time, u) = M(time, u) (rate + alpha (u - guess)). Stored amounts obey the same formula in S. */
typedef struct step_equation {
  double time, alpha;
  const rothe_vector *guess, *rate;
  const rothe_vector *stored_guess, *stored_rate; /* null without stored amounts */
  double magnification; /* of an error in u, by the extrapolations that will use it */
  /* Set if the step cannot be shortened: a state from which to try again if `guess` fails. */
  const rothe_vector *last_resort;
} step_equation;

typedef struct corrector {
  bool searches;    /* the option line_search */
  bool accelerates; /* the option accelerate, where it applies */
  unsigned traits;
  double factorization_cost; /* in iterations */
  rothe_vector *change;      /* u - guess */
  double change_norm;        /* NAN unless the iteration had to find it */
  rothe_vector *rate, *residual, *update;
  rothe_vector *stored; /* S(u); null without stored amounts */
  anderson mixer;
  bool met_kink; /* in S, so that an update had to be shortened; its user clears this */

  struct {
    double alpha;       /* of the factorisation; 0 asks for a new one, with a new J */
    double made;        /* the time of J */
    int unmeasured;     /* steps since the contraction was measured */
    double trusted_age; /* of J, up to which that measurement tells the contraction */
    int wasted;         /* iterations that a new J might have saved */
    double drift;       /* the contraction over the age of J */
    double quietest;    /* the least error since J was made */
  } held;

  struct {
    matrix_choice matrix;
    int fresh_iterations; /* that the first equation took with the present factorisation */
  } accelerated;
} corrector;

/* Call it from a plugin's `create`. */
void corrector_create(corrector *self, rothe_context *context);

/* Forgets what it has learnt of the present J. */
void corrector_reset(corrector *self);

/* The same at the start of a run or after a breakpoint. */
void corrector_restart(corrector *self, rothe_system *system);

/* Under ROTHE_LINEAR_PART this is one iteration, which treats the rest of F explicitly. */
rothe_status corrector_solve(corrector *self, rothe_system *system, const step_equation *equation,
                             rothe_vector *u);

/* Whether the matrix that is factorised may do for this equation, and making a new one. */
bool corrector_serves(const corrector *self, const rothe_system *system,
                      const step_equation *equation);
rothe_status corrector_renew(corrector *self, rothe_system *system, const step_equation *equation,
                             const rothe_vector *u, const rothe_vector *rate);

/* Whether an equation may take several iterations. */
bool corrector_iterates(const corrector *self);

/* Call it for each accepted step. */
void corrector_accept(corrector *self);

/* Whether J is a linear part that can go out of date. If so, show it the error estimate of an
   accepted step now and then, with its size in any fixed unit. */
bool corrector_is_watching(const corrector *self);
void corrector_watch(corrector *self, rothe_system *system, const step_equation *equation,
                     const rothe_vector *u, const rothe_vector *error, double size);

/* How much of `direction` an iteration at the solution u of `equation` leaves. Under
   ROTHE_LINEAR_PART that is the weight of the explicit part. It costs two residuals and a solve. */
rothe_status corrector_probe(corrector *self, rothe_system *system, const step_equation *equation,
                             const rothe_vector *u, const rothe_vector *direction,
                             double *contraction);

#endif
