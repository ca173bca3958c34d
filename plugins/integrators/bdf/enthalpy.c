/* A matrix that was made on one side of a kink of H is wrong by orders of magnitude on the other.
   But for diffusion the residual is the gradient of a convex energy, so an update that stops where
   that is least along it always gains (Kelley and Rulla 1990). A small update proves nothing, since
   a point inside a peak of the capacity hardly moves. So the residual itself must be small too, and
   that also conserves the amount. */
#include "enthalpy.h"

#include <float.h>
#include <math.h>
#include <rothe/storage.h>

/* A front crosses about one Gauss point in an iteration. */
enum { MOST_ITERATIONS = 25, MOST_ITERATIONS_IF_FIXED = 400, MOST_TRIALS = 30 };

/* The iteration ends at an update of this part of the tolerance, with a residual of this part of
   the tolerance relative to dS/dt. */
static const double update_share = 0.1, residual_share = 0.3;
/* Given steps have no tolerance, and their order must show. */
static const double fixed_accuracy = 1e-10;
/* Rounding may keep the residual above that. Then so many updates in a row must be negligible, each
   with a matrix of its own. */
enum { QUIET_ITERATIONS = 3 };
static const double negligible_share = 1e-4, rounding = 1e2 * DBL_EPSILON;

/* A matrix is kept while each iteration leaves at most this part of the residual. */
static const double good_contraction = 0.1;
/* An update is shortened if the energy's slope at its end exceeds this part of that at its start.
 */
static const double flat_enough = 0.3;

typedef struct iteration {
  corrector *solver;
  rothe_system *system;
  const step_equation *equation;
  rothe_vector *u;
  double rate_size; /* of dS/dt, with its rounding error over the wanted accuracy */
} iteration;

static double size_of(const iteration *self, const rothe_vector *load) {
  return sqrt(rothe_virtual_work(self->system, load, load));
}

static double wanted_accuracy(const iteration *self) {
  return self->equation->last_resort ? fixed_accuracy
                                     : residual_share * rothe_relative_tolerance(self->system);
}

static rothe_status find_residual(iteration *self) {
  corrector *solver = self->solver;
  const step_equation *equation = self->equation;
  const double weights[] = {1, equation->alpha, -equation->alpha};
  rothe_combine(solver->rate, 3, weights,
                (const rothe_vector *[]){equation->rate, self->u, equation->guess});
  ROTHE_TRY(rothe_residual_less_storage(self->system, equation->time, self->u, solver->rate,
                                        solver->residual));
  ROTHE_TRY(rothe_stored(self->system, equation->time, self->u, solver->stored));
  rothe_combine(
      solver->rate, 3, weights,
      (const rothe_vector *[]){equation->stored_rate, solver->stored, equation->stored_guess});
  rothe_add(solver->residual, 1, solver->residual, -1, solver->rate);
  self->rate_size = size_of(self, solver->rate) + rounding * equation->alpha *
                                                      size_of(self, solver->stored) /
                                                      wanted_accuracy(self);
  return ROTHE_OK;
}

/* Moves along the update to where the slope of the energy is near zero, by the false position with
   Illinois's halving. A state at which the residual is not finite counts as too far. */
static rothe_status search_line(iteration *self) {
  const rothe_vector *update = self->solver->update;
  const double first = rothe_virtual_work(self->system, update, self->solver->residual);
  double near[2] = {0, first}, far[2] = {1, NAN}, place = 0, next = 1;
  for (int trial = 0; trial < MOST_TRIALS; trial++) {
    rothe_add(self->u, 1, self->u, next - place, update);
    place = next;
    const rothe_status status = find_residual(self);
    if (status != ROTHE_OK && status != ROTHE_RETRY)
      return status;
    const double slope =
        status == ROTHE_OK ? rothe_virtual_work(self->system, update, self->solver->residual) : NAN;
    if (status == ROTHE_OK && (!(first > 0) || fabs(slope) <= flat_enough * first ||
                               (slope > 0 && place == 1) || trial == MOST_TRIALS - 1))
      return ROTHE_OK;
    self->solver->met_kink = true;
    double *moved = slope > 0 ? near : far, *kept = slope > 0 ? far : near;
    moved[0] = place;
    moved[1] = slope;
    kept[1] /= trial > 0 ? 2 : 1;
    next = near[0] + (far[0] - near[0]) * (isnan(far[1]) ? 0.5 : near[1] / (near[1] - far[1]));
  }
  return ROTHE_RETRY;
}

/* A step that cannot be shortened starts from a state that the fields have had. */
static rothe_status begin(iteration *self) {
  rothe_copy(self->u,
             self->equation->last_resort ? self->equation->last_resort : self->equation->guess);
  rothe_impose(self->system, self->equation->time, self->u);
  return find_residual(self);
}

static rothe_status iterate(corrector *self, rothe_system *system, const step_equation *equation,
                            rothe_vector *u) {
  iteration current = {self, system, equation, u, 0};
  bool keeps_matrix = corrector_serves(self, system, equation);
  const int most = equation->last_resort ? MOST_ITERATIONS_IF_FIXED : MOST_ITERATIONS;
  ROTHE_TRY(begin(&current));
  double before = size_of(&current, self->residual);
  for (int done = 0, quiet = 0; done < most; done++) {
    if (!keeps_matrix)
      ROTHE_TRY(corrector_renew(self, system, equation, u, NULL));
    ROTHE_TRY(rothe_solve(system, self->held.alpha, self->residual, self->update));
    const double size = rothe_error_norm(system, self->update, u);
    ROTHE_TRY(search_line(&current));
    const double after = size_of(&current, self->residual);
    quiet = size <= negligible_share && !keeps_matrix ? quiet + 1 : 0;
    if (quiet == QUIET_ITERATIONS ||
        (size <= update_share && after <= wanted_accuracy(&current) * current.rate_size))
      return ROTHE_OK;
    keeps_matrix = after <= good_contraction * before;
    before = after;
  }
  return rothe_fail(ROTHE_RETRY, "Newton's method does not converge");
}

rothe_status solve_step_equation(corrector *self, rothe_system *system,
                                 const step_equation *equation, rothe_vector *u) {
  if (!equation->stored_rate)
    return corrector_solve(self, system, equation, u);
  self->change_norm = NAN;
  const rothe_status status = iterate(self, system, equation, u);
  if (status != ROTHE_OK)
    corrector_reset(self);
  return status;
}
