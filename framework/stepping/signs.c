#include "stepping/signs.h"

#include "stepping/explain.h"

/* How large the negative part of a diffusion may be beside its size. One that depends on a field
   may dip below zero with the field's own error, as that of a porous medium does. Any other may
   only do so by rounding. */
static const double allowed_dip = 0.05, rounding = 1e-12;

struct sign_check {
  const stepper *steps;
  form *negative_part, *size; /* null if no diffusion can be negative */
  bool varies;                /* in time */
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

sign_check *sign_check_new(const stepper *steps) {
  const model *weak = stepper_model(steps);
  const expr *zero = expr_constant(0);
  g_autofree const expr **negative = g_new(const expr *, weak->fields);
  g_autofree const expr **sizes = g_new(const expr *, weak->fields);
  sign_check *self = g_new0(sign_check, 1);
  bool doubtful = false;
  self->steps = steps;
  for (int f = 0; f < weak->fields; f++) {
    const expr *least = least_diffusion(&weak->equations[f], weak->grid->view.dimension);
    negative[f] = least ? expr_binary(OP_MAX, expr_scale(-1, least), zero) : zero;
    sizes[f] = least ? expr_unary(OP_ABS, least) : zero;
    doubtful |= !expr_is(negative[f], 0);
    self->varies |= (negative[f]->uses & (USES_TIME | USES_FIELD)) != 0;
  }
  if (!doubtful)
    return self;
  const int degree = stepper_discretization(steps)->rule_degree;
  self->negative_part = form_new(weak->names, weak->grid, model_tested(weak, negative), degree);
  self->size = form_new(weak->names, weak->grid, model_tested(weak, sizes), degree);
  return self;
}

void sign_check_free(sign_check *self) {
  if (!self)
    return;
  form_free(self->negative_part);
  form_free(self->size);
  g_free(self);
}

static rothe_status check_signs(const sign_check *self) {
  const model *weak = stepper_model(self->steps);
  const double time = stepper_time(self->steps);
  const int count = stepper_space(self->steps)->view.mesh->cell_count * weak->fields;
  g_autofree double *negative = integrals_by_cell(self->steps, self->negative_part, time);
  g_autofree double *size = integrals_by_cell(self->steps, self->size, time);
  for (int f = 0; f < weak->fields; f++) {
    const equation *eq = &weak->equations[f];
    const bool follows_field = (eq->diffusion[0][0]->uses | eq->capacity->uses) & USES_FIELD;
    double all_negative = 0, all_size = 0;
    int worst = f;
    for (int at = f; at < count; at += weak->fields) {
      all_negative += negative[at];
      all_size += size[at];
      worst = negative[at] > negative[worst] ? at : worst;
    }
    if (!(all_negative > (follows_field ? allowed_dip : rounding) * all_size))
      continue;
    g_autofree char *place = describe_cell(self->steps, worst / weak->fields);
    return rothe_fail(
        ROTHE_FAILED,
        "at t = %.9g the diffusion of %s, or its capacity, is negative near %s, so the "
        "problem is ill-posed",
        time, eq->name, place);
  }
  return ROTHE_OK;
}

rothe_status sign_check_start(const sign_check *self) {
  return self->size ? check_signs(self) : ROTHE_OK;
}

/* Projected data overshoot until the initial layer has ended. */
rothe_status sign_check_step(const sign_check *self) {
  const stepper_clock *now = stepper_now(self->steps);
  return self->size && self->varies && now->time >= now->within.layer_end ? check_signs(self)
                                                                          : ROTHE_OK;
}
