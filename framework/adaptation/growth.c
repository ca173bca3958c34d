/* Where a reaction is unstable, as it is ahead of a Fisher front, a small error grows along with
   the solution. It is magnified until the solution saturates or time runs out, so its weight is

     min(exp(sigma (T - t)), max |u| / |u|),   sigma = (d source / d u) / capacity.

   Without it, the wiggles of a coarse mesh would ignite such a region long before the front comes.
 */
#include "adaptation/growth.h"

#include "expr/calculus.h"
#include "ranks/team.h"
#include <math.h>

/* Keeps exp from overflowing. Saturation limits the weight long before this does. */
static const double largest_exponent = 60;

enum { RULE_DEGREE = 2 }; /* a weight needs only the rough mean of the rate over a cell */

struct growth {
  form *rates, *volumes;
};

/* Growth at one rate everywhere is left to the relative tolerance. */
growth *growth_new(const model *weak) {
  g_autofree const expr **rates = g_new(const expr *, weak->fields);
  g_autofree const expr **ones = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const equation *eq = &weak->equations[f];
    const expr *slope = expr_partial(eq->source, model_symbol(weak, VAR_FIELD, f, 0));
    const bool counts = slope->uses & VARIES_IN_CELL && !expr_is(eq->capacity, 0);
    rates[f] = counts ? expr_unary(OP_FINITE, expr_divide(slope, eq->capacity)) : expr_constant(0);
    ones[f] = expr_constant(1);
  }
  const integrand tested = model_tested(weak, rates);
  if (expr_is(tested.cells, 0))
    return NULL;
  growth *self = g_new(growth, 1);
  self->rates = form_resolving(form_new(weak->names, weak->grid, tested, RULE_DEGREE),
                               (resolution){.accuracy = INFINITY});
  self->volumes = form_new(weak->names, weak->grid, model_tested(weak, ones), RULE_DEGREE);
  return self;
}

void growth_free(growth *self) {
  if (!self)
    return;
  form_free(self->rates);
  form_free(self->volumes);
  g_free(self);
}

void growth_weigh(growth *self, const stepper *steps, const rothe_vector *u, double *squares) {
  const int fields = stepper_model(steps)->fields,
            count = stepper_local_space(steps)->view.mesh->cell_count * fields;
  const problem *stated = stepper_model(steps)->stated;
  const double remaining = stated->steady ? G_MAXFLOAT : stated->end - stepper_time(steps);
  const kernel_input input =
      solution_input(stepper_local_space(steps), stepper_time(steps), u->entries, NULL);
  g_autofree double *rates = g_new0(double, 2 * (size_t)count);
  double *volumes = rates + count;
  form_cellwise(self->rates, &input, rates);
  form_cellwise(self->volumes, &input, volumes);
  const double *sizes = discretization_solution_squares(stepper_discretization(steps), u->entries);
  for (int f = 0; f < fields; f++) {
    double peak = 0; /* of the mean square in a cell */
    for (int at = f; at < count; at += fields)
      peak = volumes[at] > 0 ? MAX(peak, sizes[at] / volumes[at]) : peak;
    team_maximum(1, &peak);
    for (int at = f; at < count; at += fields) {
      const double exponent = MIN(rates[at] / volumes[at] * remaining, largest_exponent);
      if (volumes[at] > 0 && exponent > 0 && peak > 0)
        squares[at] *= MIN(exp(2 * exponent), peak * volumes[at] / sizes[at]);
    }
  }
}
