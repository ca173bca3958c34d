#include "modes.h"

#include <math.h>

static const double most_damping = 0.4; /* the cosine of a wave's eigenvalue */
static const double fastest_wave = 4;   /* over alpha; every formula damps those beyond */

void modes_create(modes *self, rothe_context *context) {
  self->slow = rothe_work_vector(context);
  self->stiff = rothe_work_vector(context);
  self->band = rothe_work_vector(context);
  self->load = rothe_work_vector(context);
}

/* slow = (alpha M - J)^-1 alpha M x, and stiff is the rest. */
static rothe_status split(modes *self, rothe_system *system, double alpha, const rothe_vector *x) {
  rothe_apply_mass(system, x, self->load);
  rothe_add(self->load, alpha, self->load, 0, self->load);
  ROTHE_TRY(rothe_solve(system, alpha, self->load, self->slow));
  rothe_add(self->stiff, 1, x, -1, self->slow);
  return ROTHE_OK;
}

/* A mode with the eigenvalue z alpha has parts of the sizes 1 / |1 - z| and |z| / |1 - z|. A solve
   that fails finds no wave. */
static double frequency_of(modes *self, rothe_system *system, double alpha, const rothe_vector *x,
                           const rothe_vector *u) {
  if (split(self, system, alpha, x) != ROTHE_OK)
    return 0;
  const double slow = rothe_error_norm(system, self->slow, u);
  const double modulus = rothe_error_norm(system, self->stiff, u) / slow;
  const double distance = rothe_error_norm(system, x, u) / slow;
  const double cosine = (1 + modulus * modulus - distance * distance) / (2 * modulus);
  return fabs(cosine) < most_damping ? modulus * alpha : 0;
}

/* A mixture of slow and stiff modes looks like a wave, so the band between them is asked too. */
double modes_wave(modes *self, rothe_system *system, double alpha, const rothe_vector *x,
                  const rothe_vector *u, double least) {
  const double whole = frequency_of(self, system, alpha, x, u);
  if (whole <= least)
    return 0;
  rothe_swap(self->band, self->stiff);
  if (split(self, system, alpha, self->band) != ROTHE_OK)
    return 0;
  rothe_swap(self->band, self->slow);
  const double band = frequency_of(self, system, alpha, self->band, u);
  return band > least && band < fastest_wave * alpha ? fmin(whole, band) : 0;
}
