#include "solve/witnesses.h"

#include "expr/calculus.h"
#include "fem/storage.h"
#include "global/balance.h"
#include "mesh/facets.h"
#include "ranks/team.h"
#include "results/meter.h"
#include <math.h>

struct witnesses {
  const model *weak;
  tolerance *allowed;
  double shape_error; /* see mesh_shape_error; known at the end */
  balance *amounts;
  GPtrArray *callbacks; /* of rothe.call, in the equations */
  bool fickle;          /* one of them has given two values for one argument */
};

witnesses *witnesses_new(stepper *steps) {
  const model *weak = stepper_model(steps);
  g_autoptr(GPtrArray) terms = model_coefficients(weak);
  g_autoptr(GPtrArray) nodes = expr_nodes((int)terms->len, (const expr *const *)terms->pdata);
  witnesses *self = g_new(witnesses, 1);
  *self = (witnesses){.weak = weak,
                      .allowed = stepper_tolerance(steps),
                      .amounts = balance_new(steps),
                      .callbacks = g_ptr_array_new()};
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const expr_callback *callback = node->payload;
    if (node->op != OP_CALL || !callback->repeats ||
        g_ptr_array_find(self->callbacks, callback, NULL))
      continue;
    g_ptr_array_add(self->callbacks, (void *)callback);
    callback->forget(callback->data);
  }
  return self;
}

void witnesses_free(witnesses *self) {
  if (!self)
    return;
  balance_free(self->amounts);
  g_ptr_array_unref(self->callbacks);
  g_free(self);
}

void witnesses_serialize(witnesses *self, archive *store) {
  balance_serialize(self->amounts, store);
  ARCHIVE_OPTIONAL(store, "fickle call", self->fickle);
}

void witnesses_begin(witnesses *self) { balance_begin(self->amounts); }

void witnesses_remesh(witnesses *self) { balance_remesh(self->amounts); }

void witnesses_step(witnesses *self, bool special) { balance_step(self->amounts, special); }

void witnesses_check_calls(witnesses *self) {
  for (guint k = 0; k < self->callbacks->len && !self->fickle; k++) {
    const expr_callback *callback = self->callbacks->pdata[k];
    self->fickle = team_any(!callback->repeats(callback->data));
  }
}

static const char *unsure_capacity(const model *weak) {
  for (int f = 0; f < weak->fields; f++) {
    if (!storage_is_unsure(&weak->equations[f], model_symbol(weak, VAR_FIELD, f, 0)))
      continue;
    g_autofree char *text = g_strdup_printf("the capacity of %s cannot be integrated over %s, so "
                                            "steps may pass over a peak of it unseen; "
                                            "give the stored amount as `storage`",
                                            weak->equations[f].name, weak->equations[f].name);
    return g_intern_string(text);
  }
  return NULL;
}

/* The tolerance as a share of the fields' sizes. */
static double relative_tolerance(const witnesses *self) {
  double largest = 0;
  for (int f = 0; f < self->weak->fields; f++)
    largest = MAX(largest, self->allowed->scales[f]);
  return self->allowed->relative +
         (self->allowed->absolute > 0 ? self->allowed->absolute / largest : 0);
}

static const char *unsure_shape(witnesses *self) {
  g_autofree char *text = NULL;
  self->shape_error = mesh_shape_error(self->weak->stated->grid, relative_tolerance(self), &text);
  return g_intern_string(text);
}

rothe_status witnesses_widen_bars(const witnesses *self, state *solution) {
  const guint count = self->weak->stated->observables->len;
  if (!solution->bars || self->shape_error == 0)
    return ROTHE_OK;
  g_autofree double *values = g_new(double, count);
  ROTHE_TRY(state_observe(solution, values));
  for (guint k = 0; k < count; k++)
    solution->bars[k] += self->shape_error * fabs(values[k]);
  return ROTHE_OK;
}

void witnesses_testify(witnesses *self, statistics *stats, const char **complaint) {
  g_autofree char *imbalance =
      self->weak->stated->steady ? NULL : balance_close(self->amounts, stats);
  *complaint = imbalance ? g_intern_string(imbalance) : unsure_capacity(self->weak);
  if (self->fickle)
    stats->doubt =
        "a function given to rothe.call has returned two values for one argument, which no "
        "estimate can follow; let it depend on its arguments alone, and write a total with "
        "rothe.integral";
  if (!stats->doubt && !isnan(stats->estimated_error))
    stats->doubt = *complaint;
  const char *shape = unsure_shape(self); /* it spoils the result, with or without an estimate */
  stats->doubt = stats->doubt ? stats->doubt : shape;
  *complaint = *complaint ? *complaint : shape;
}
