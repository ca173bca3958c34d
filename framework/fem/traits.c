/* Reads the traits of a problem off its weak form. */
#include "expr/calculus.h"
#include "fem/form_integral.h"
#include "fem/model.h"
#include "fem/sides.h"
#include "mesh/layers.h"
#include <rothe/plugin.h>

/* The trial fields of terms that read beyond a face come after the `fields` own ones. */
static bool has_mirror(const GArray *terms, const term *t, int fields) {
  const int beyond = t->trial_field < fields ? 0 : fields;
  for (guint k = 0; k < terms->len; k++) {
    const term *other = &g_array_index(terms, term, k);
    if (other->test_field == t->trial_field - beyond &&
        other->trial_field == t->test_field + beyond && other->test_slot == t->trial_slot &&
        other->trial_slot == t->test_slot)
      return other->factor == t->factor &&
             !(beyond && t->factor->uses & (USES_FIELD | USES_NORMAL));
  }
  return false;
}

/* `facing` is the integrand on the other side of a face. */
static void survey_matrix(model *weak, const expr *e, const expr *facing) {
  const int fields = weak->fields;
  g_autofree GQuark *names = g_new0(GQuark, 2 * fields + 1);
  for (int f = 0; f < fields; f++) {
    names[f] = weak->names[f];
    names[fields + f] = variable_beyond(model_symbol(weak, VAR_TRIAL, f, 0))->variable.index;
  }
  g_autoptr(GArray) terms = split_terms(names, e);
  g_autoptr(GArray) faced = split_terms(names, facing);
  for (guint k = 0; k < terms->len; k++) {
    const term *t = &g_array_index(terms, term, k);
    weak->coupled[t->test_field * fields + t->trial_field % fields] = true;
    weak->coupled[t->trial_field % fields * fields + t->test_field] = true;
    weak->traits |=
        has_mirror(t->trial_field < fields ? terms : faced, t, fields) ? 0 : ROTHE_UNSYMMETRIC;
  }
}

static void survey_integrand(model *weak, integrand terms) {
  const domains *where = weak->where;
  const expr *zero = expr_constant(0);
  if (!where || !where->partial)
    survey_matrix(weak, terms.cells, zero);
  for (int part = 0; where && where->partial && part < where->cell_parts; part++)
    if (where->used[part])
      survey_matrix(weak,
                    expr_fix(without_absent(where, part, true, terms.cells), VAR_CELL_PART, part),
                    zero);
  for (int part = 0; part < weak->parts; part++) {
    const int opposite = where ? where->kinds[part].opposite : -1;
    survey_matrix(weak, terms.faces[part], opposite < 0 ? zero : terms.faces[opposite]);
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
         (weak->where && weak->where->partial ? ROTHE_PARTIAL_FIELDS : 0) |
         (weak->where && weak->where->jumps ? ROTHE_JUMPS : 0) |
         (weak->has_ties ? ROTHE_SINGULAR_MASS | ROTHE_UNSYMMETRIC : 0) |
         (weak->fields > 1 ? ROTHE_SEVERAL_FIELDS : 0) |
         (weak->stated->periodic->len > 0 ? ROTHE_PERIODIC : 0) |
         (weak->options.degree > 1 ? ROTHE_HIGH_DEGREE : 0);
}

void model_classify(model *weak) {
  survey_integrand(weak, weak->mass);
  survey_integrand(weak, weak->jacobian);
  survey_integrand(weak, weak->tied_jacobian);
  for (int f = 0; f < weak->fields; f++) {
    weak->coupled[f * weak->fields + f] = true;
    weak->traits |= equation_traits(weak, f);
  }
  const unsigned mass = uses_of(weak, weak->mass),
                 jacobian = uses_of(weak, weak->jacobian) | uses_of(weak, weak->tied_jacobian);
  weak->traits |=
      setting_traits(weak) | ((mass | jacobian) & (USES_FIELD | USES_RATE) ? ROTHE_NONLINEAR : 0) |
      (jacobian & USES_TIME ? ROTHE_VARYING_OPERATOR : 0) |
      ((uses_of(weak, weak->load) | uses_of(weak, weak->tied)) & USES_TIME ? ROTHE_VARYING_DATA
                                                                           : 0) |
      (mass & (USES_TIME | USES_FIELD) ? ROTHE_VARYING_MASS : 0);
}
