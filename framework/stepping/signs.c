#include "stepping/signs.h"

#include "fem/soften.h"
#include "stepping/explain.h"
#include <math.h>

/* How large the negative part of a diffusion may be beside its size. One that depends on a field
   may dip below zero with the field's own error, as that of a porous medium does. Any other may
   only do so by rounding. */
static const double allowed_dip = 0.05, rounding = 1e-12;

struct sign_check {
  const stepper *steps;
  form *negative_part, *size;    /* null if no diffusion can be negative */
  form *negative_roots, *volume; /* null if no term can take one */
  bool varies;                   /* in time */
};

/* The least of the diagonal and of the smaller eigenvalues of the symmetric 2 by 2 blocks. Null if
   its sign is free. */
static const expr *least_diffusion(const equation *eq, int dimension) {
  const expr *least = eq->diffusion[0][0];
  if (!diffuses_forward(eq))
    return NULL;
  for (int a = 0; a < dimension; a++) {
    for (int b = 0; b < a; b++) {
      const expr *p = eq->diffusion[a][a], *q = eq->diffusion[b][b],
                 *r = expr_add(eq->diffusion[a][b], eq->diffusion[b][a]);
      const expr *gap = expr_unary(
          OP_SQRT, expr_add(expr_unary(OP_SQUARE, expr_subtract(p, q)), expr_unary(OP_SQUARE, r)));
      const expr *smaller =
          expr_is(gap, 0)
              ? p
              : expr_scale(0.5, expr_subtract(expr_scale(1 + rounding, expr_add(p, q)), gap));
      least = least == smaller ? least : expr_binary(OP_MIN, least, smaller);
    }
  }
  return expr_multiply(least, eq->capacity);
}

/* A sign needs no exact integral over the cells that a jump cuts. */
static form *rough_form(const sign_check *self, const expr *const *terms) {
  const model *weak = stepper_model(self->steps);
  return form_resolving(form_new(weak->names, weak->grid, model_tested(weak, terms),
                                 stepper_discretization(self->steps)->rule_degree),
                        (resolution){.accuracy = INFINITY});
}

static const expr *negative_roots_of(const model *weak, int field) {
  const equation *eq = &weak->equations[field];
  const expr *found = takes_negative_root(weak, eq->source);
  for (int a = 0; a < weak->grid->view.dimension; a++) {
    const expr *const row[] = {eq->flux[a], eq->velocity[a], eq->diffusion[a][a]};
    for (size_t i = 0; i < G_N_ELEMENTS(row); i++)
      found = expr_add(found, takes_negative_root(weak, row[i]));
  }
  return found;
}

static void prepare_roots(sign_check *self) {
  const model *weak = stepper_model(self->steps);
  g_autofree const expr **found = g_new(const expr *, weak->fields);
  g_autofree const expr **ones = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    found[f] = negative_roots_of(weak, f);
    ones[f] = expr_constant(1);
  }
  if (expr_is(model_tested(weak, found).cells, 0))
    return;
  self->negative_roots = rough_form(self, found);
  self->volume = rough_form(self, ones);
}

sign_check *sign_check_new(const stepper *steps) {
  const model *weak = stepper_model(steps);
  const expr *zero = expr_constant(0);
  g_autofree const expr **negative = g_new(const expr *, weak->fields);
  g_autofree const expr **sizes = g_new(const expr *, weak->fields);
  sign_check *self = g_new0(sign_check, 1);
  bool doubtful = false;
  self->steps = steps;
  prepare_roots(self);
  for (int f = 0; f < weak->fields; f++) {
    const expr *least = least_diffusion(&weak->equations[f], weak->grid->view.dimension);
    negative[f] = least ? expr_binary(OP_MAX, expr_scale(-1, least), zero) : zero;
    sizes[f] = least ? expr_unary(OP_ABS, least) : zero;
    doubtful |= !expr_is(negative[f], 0);
    self->varies |= (negative[f]->uses & (USES_TIME | USES_FIELD)) != 0;
  }
  if (!doubtful)
    return self;
  self->negative_part = rough_form(self, negative);
  self->size = rough_form(self, sizes);
  return self;
}

void sign_check_free(sign_check *self) {
  if (!self)
    return;
  form_free(self->negative_part);
  form_free(self->size);
  form_free(self->negative_roots);
  form_free(self->volume);
  g_free(self);
}

/* If one field's `part` is over this share of its `whole`: the cell with most of it. Otherwise -1.
 */
static int worst_cell(const stepper *steps, const double *part, const double *whole, int field,
                      double share) {
  const int fields = stepper_model(steps)->fields;
  double all_part = 0, all_whole = 0;
  int worst = field;
  for (int at = field; at < stepper_space(steps)->view.mesh->cell_count * fields; at += fields) {
    all_part += part[at];
    all_whole += whole[at];
    worst = part[at] > part[worst] ? at : worst;
  }
  return all_part > share * all_whole ? worst / fields : -1;
}

static rothe_status check_signs(const sign_check *self) {
  const model *weak = stepper_model(self->steps);
  const double time = stepper_time(self->steps);
  g_autofree double *negative = integrals_by_cell(self->steps, self->negative_part, time);
  g_autofree double *size = integrals_by_cell(self->steps, self->size, time);
  for (int f = 0; f < weak->fields; f++) {
    const equation *eq = &weak->equations[f];
    const bool follows_field = (eq->diffusion[0][0]->uses | eq->capacity->uses) & USES_FIELD;
    const int cell =
        worst_cell(self->steps, negative, size, f, follows_field ? allowed_dip : rounding);
    if (cell < 0)
      continue;
    g_autofree char *place = describe_cell(self->steps, cell);
    return rothe_fail(
        ROTHE_FAILED,
        "at t = %.9g the diffusion of %s, or its capacity, is negative near %s, so the "
        "problem is ill-posed",
        time, eq->name, place);
  }
  return ROTHE_OK;
}

static rothe_status check_roots(const sign_check *self) {
  const model *weak = stepper_model(self->steps);
  const double time = stepper_time(self->steps);
  g_autofree double *negative = integrals_by_cell(self->steps, self->negative_roots, time);
  g_autofree double *volume = integrals_by_cell(self->steps, self->volume, time);
  for (int f = 0; f < weak->fields; f++) {
    const int cell = worst_cell(self->steps, negative, volume, f, allowed_dip);
    if (cell < 0)
      continue;
    g_autofree char *place = describe_cell(self->steps, cell);
    return rothe_fail(ROTHE_FAILED,
                      "at t = %.9g the equation of %s takes a root or a fractional power of a "
                      "negative number near %s",
                      time, weak->equations[f].name, place);
  }
  return ROTHE_OK;
}

rothe_status sign_check_start(const sign_check *self) {
  return self->size ? check_signs(self) : ROTHE_OK;
}

/* Projected data overshoot until the initial layer has ended. */
rothe_status sign_check_step(const sign_check *self) {
  const stepper_clock *now = stepper_now(self->steps);
  if (now->time < now->within.layer_end)
    return ROTHE_OK;
  if (self->negative_roots)
    ROTHE_TRY(check_roots(self));
  return self->size && self->varies ? check_signs(self) : ROTHE_OK;
}
