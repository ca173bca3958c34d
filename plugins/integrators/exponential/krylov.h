/* The response of the linearised system to a load r with a profile p in theta = (t - t0) / tau,

     M w' = J w + p(theta) r,   w(t0) = 0,

   which is a sum of phi functions of tau M^-1 J. It is sought in the Krylov space of
   S = alpha (alpha M - J)^-1 M (van den Eshof and Hochbruck 2006). The dimension that this takes
   does not grow as the mesh is refined, and algebraic rows need no care. */
#ifndef INTEGRATORS_EXPONENTIAL_KRYLOV_H
#define INTEGRATORS_EXPONENTIAL_KRYLOV_H

#include "small_flow.h"
#include <rothe/integrator.h>

typedef struct krylov {
  bool crowded; /* set when a response nearly fills the space */

  int dimension;
  double shift; /* alpha tau */
  profile load_profile;
  double hessenberg[MAX_DIMENSION + 1][MAX_DIMENSION];
  rothe_vector *stiff_limit; /* (alpha M - J)^-1 r */
  /* Orthogonal in the product x . M y, and all as long as the first; and M times each. */
  rothe_vector *basis[MAX_DIMENSION + 1], *weighted[MAX_DIMENSION + 1];
  rothe_vector *scratch;
} krylov;

/* Call it from a plugin's `create`. */
void krylov_create(krylov *self, rothe_context *context);

/* The alpha of the solves for a step. */
double krylov_alpha(const rothe_step *step);

/* Builds a space that holds the response at the end of the step, with the frozen M and J. Relative
   tolerances refer to `step->end`. Gives ROTHE_RETRY if it would have to be too large. */
rothe_status krylov_respond(krylov *self, rothe_system *system, const rothe_step *step,
                            const rothe_vector *load, profile p);

/* out += that response at theta. */
void krylov_add(const krylov *self, double theta, rothe_vector *out);

#endif
