/* Reads the traits of a problem off its weak form. */
#include "fem/form_integral.h"
#include "fem/model.h"
#include "mesh/layers.h"
#include <rothe/plugin.h>

static bool has_mirror(const GArray *terms, const term *t) {
  for (guint k = 0; k < terms->len; k++) {
    const term *other = &g_array_index(terms, term, k);
    if (other->test_field == t->trial_field && other->trial_field == t->test_field &&
        other->test_slot == t->trial_slot && other->trial_slot == t->test_slot)
      return other->factor == t->factor;
  }
  return false;
}

static void survey_matrix(model *weak, const expr *e) {
  g_autoptr(GArray) terms = split_terms(weak->names, e);
  for (guint k = 0; k < terms->len; k++) {
    const term *t = &g_array_index(terms, term, k);
    weak->coupled[t->test_field * weak->fields + t->trial_field] = true;
    weak->coupled[t->trial_field * weak->fields + t->test_field] = true;
    weak->traits |= has_mirror(terms, t) ? 0 : ROTHE_UNSYMMETRIC;
  }
}

static unsigned uses_of(const model *weak, integrand terms) {
  unsigned uses = terms.cells->uses;
  for (int part = 0; part < weak->parts; part++)
    uses |= terms.faces[part]->uses;
  return uses;
}

static unsigned equation_traits(const model *weak, int field) {
  const equation *eq = &weak->equations[field];
  unsigned traits = expr_is(eq->diffusion[0][0], 0) ? ROTHE_NO_DIFFUSION : 0;
  for (int part = 0; part < weak->parts; part++) {
    const expr *value = weak->dirichlet[field * weak->parts + part].value;
    traits |= value && value->uses & USES_TIME ? ROTHE_VARYING_DATA : 0;
  }
  if (!expr_is(eq->capacity, 0))
    return traits;
  /* Solves with M alone take these rows from J, which couples them one way only. */
  for (int other = 0; other < weak->fields; other++)
    traits |= other != field && weak->coupled[field * weak->fields + other] ? ROTHE_UNSYMMETRIC : 0;
  return traits | ROTHE_SINGULAR_MASS;
}

static unsigned setting_traits(const model *weak) {
  const rothe_mesh *view = &weak->grid->view;
  return ROTHE_1D << (view->dimension - 1) |
         (view->shape == ROTHE_TENSOR ? ROTHE_TENSOR_CELLS : 0) |
         (mesh_moves(weak->grid) ? ROTHE_VARYING_MASS | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_DATA
                                 : 0) |
         (weak->fields > 1 ? ROTHE_SEVERAL_FIELDS : 0) |
         (weak->stated->periodic->len > 0 ? ROTHE_PERIODIC : 0) |
         (weak->options.degree > 1 ? ROTHE_HIGH_DEGREE : 0);
}

void model_classify(model *weak) {
  survey_matrix(weak, weak->mass.cells);
  survey_matrix(weak, weak->jacobian.cells);
  for (int part = 0; part < weak->parts; part++)
    survey_matrix(weak, weak->jacobian.faces[part]);
  for (int f = 0; f < weak->fields; f++) {
    weak->coupled[f * weak->fields + f] = true;
    weak->traits |= equation_traits(weak, f);
  }
  const unsigned mass = uses_of(weak, weak->mass), jacobian = uses_of(weak, weak->jacobian);
  weak->traits |= setting_traits(weak) |
                  ((mass | jacobian) & (USES_FIELD | USES_RATE) ? ROTHE_NONLINEAR : 0) |
                  (jacobian & USES_TIME ? ROTHE_VARYING_OPERATOR : 0) |
                  (uses_of(weak, weak->load) & USES_TIME ? ROTHE_VARYING_DATA : 0) |
                  (mass & (USES_TIME | USES_FIELD) ? ROTHE_VARYING_MASS : 0);
}
