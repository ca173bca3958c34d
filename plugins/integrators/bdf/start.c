/* Iterated defect correction of the implicit Euler method (Zadunaisky 1976; Frank and Ueberhuber
   1977). On equidistant nodes each sweep gains one order, and every sweep meets the algebraic
   equations. The nodes are 1 / alpha apart, so the start shares the factorisation of the steps. */
#include "start.h"

#include "enthalpy.h"
#include <math.h>

/* One less than the order keeps the order. An error estimate needs a second difference. */
static int degree_for(int order, bool estimated) {
  return estimated ? 2 : order > 1 ? order - 1 : 1;
}

void start_vectors_create(start_vectors *self, rothe_context *context, int order) {
  for (int j = 0; j < degree_for(order, order < 3); j++) {
    self->node[j] = rothe_work_vector(context);
    self->slope[j] = rothe_work_vector(context);
  }
  self->guess = rothe_work_vector(context);
}

static void begin_fit(start_vectors *self, const rothe_vector *start, int degree, double alpha) {
  self->fit = (polynomial){.count = 1, .value = {start}};
  for (int j = 0; j < degree; j++) {
    rothe_copy(self->node[j], start);
    polynomial_append(&self->fit, (j + 1) / alpha, self->node[j]);
  }
}

static void begin_sweep(start_vectors *self) {
  for (int j = 1; j < self->fit.count; j++)
    polynomial_slope(&self->fit, self->fit.time[j], self->slope[j - 1]);
  rothe_copy(self->guess, self->node[0]);
}

static void take_node(start_vectors *self, int j, const rothe_vector *value) {
  if (j + 1 < self->fit.count)
    rothe_combine(self->guess, 3, (const double[]){1, 1, -1},
                  (const rothe_vector *[]){self->node[j], value, self->node[j - 1]});
  rothe_copy(self->node[j - 1], value);
}

/* With p the fit so far, the corrections d_j solve F(p_j + d_j) = M (p'_j + alpha (d_j - d_j-1)).
 */
static rothe_status sweep(starter *self, corrector *solver, rothe_system *system,
                          const rothe_step *step, double alpha) {
  const polynomial *fit = &self->states.fit;
  begin_sweep(&self->states);
  if (solver->stored)
    begin_sweep(&self->stored);
  const double magnification = pow(10, fit->count - 1); /* the fit is extrapolated far back */
  for (int j = 1; j < fit->count; j++) {
    const step_equation equation = {.time = step->time + fit->time[j],
                                    .alpha = alpha,
                                    .guess = self->states.guess,
                                    .rate = self->states.slope[j - 1],
                                    .stored_guess = self->stored.guess,
                                    .stored_rate = self->stored.slope[j - 1],
                                    .magnification = magnification,
                                    .last_resort = step->fixed ? fit->value[j - 1] : NULL};
    /* With an old M and no iteration to make up for it, two sweeps would gain one order. */
    if (solver->traits & ROTHE_VARYING_MASS && !corrector_iterates(solver))
      corrector_reset(solver);
    ROTHE_TRY(solve_step_equation(solver, system, &equation, step->end));
    take_node(&self->states, j, step->end);
    if (solver->stored)
      take_node(&self->stored, j, solver->stored);
  }
  return ROTHE_OK;
}

rothe_status starter_fit(starter *self, corrector *solver, rothe_system *system,
                         const rothe_step *step, int order, double alpha,
                         const rothe_vector *stored) {
  const int degree = degree_for(order, !step->fixed);
  begin_fit(&self->states, step->start, degree, alpha);
  if (stored)
    begin_fit(&self->stored, stored, degree, alpha);
  /* What Newton's method leaves is not smooth from node to node, and takes one more sweep. */
  const int sweeps = degree_for(order, false) + (order > 2 && corrector_iterates(solver));
  for (int done = 0; done < sweeps; done++)
    ROTHE_TRY(sweep(self, solver, system, step, alpha));
  return ROTHE_OK;
}
