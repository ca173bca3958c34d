#include "fem/model.h"

#include "expr/calculus.h"
#include "fem/face_terms.h"
#include "fem/fronts.h"
#include "fem/pullback.h"
#include "fem/scalar_model.h"
#include "fem/scalars.h"
#include "fem/soften.h"
#include "fem/storage.h"
#include "mesh/layers.h"
#include <string.h>

const expr *model_symbol(const model *weak, variable_kind kind, int field, int slot) {
  return expr_variable(kind, weak->names[field], slot);
}

const expr *model_scale(const model *weak, int field, size_t member) {
  const expr *owner = model_symbol(weak, VAR_FIELD, field, 0);
  return expr_build(OP_SETTING, 1, &owner, (const char *)&weak->options.scales[field] + member);
}

integrand model_tested(const model *weak, const expr *const *terms) {
  const expr *sum = expr_constant(0), **faces = NULL;
  for (int f = 0; f < weak->fields; f++) {
    const expr *test = model_symbol(weak, VAR_TEST, f, 0);
    const expr *weighted = expr_multiply(weak->weight, terms[f]);
    sum = expr_add(sum, expr_multiply(masked_by_field(weak->where, f, weighted), test));
    if (lives_on_boundary(weak->where, f)) {
      faces = faces ? faces : face_terms_new(weak);
      face_terms_spread(weak, f, expr_multiply(weighted, test), faces);
    }
  }
  return (integrand){sum, faces};
}

static void bind_terms(const problem *stated, int count, const expr **terms) {
  for (int i = 0; i < count && terms[i]; i++)
    (void)problem_bind(stated, terms[i], &terms[i]); /* problem_check has seen it succeed */
}

static void bind_equation(const problem *stated, equation *eq) {
  const expr **scalars[] = {&eq->capacity, &eq->source, &eq->initial, &eq->exact, &eq->storage};
  for (size_t i = 0; i < G_N_ELEMENTS(scalars); i++)
    bind_terms(stated, 1, scalars[i]);
  for (int a = 0; a < 3; a++)
    bind_terms(stated, 3, eq->diffusion[a]);
  bind_terms(stated, 3, eq->flux);
  bind_terms(stated, 3, eq->velocity);
}

/* Where a field's own error makes its diffusion negative, as at the edge of a porous medium, the
   error would blow up; so its size is taken. Zero would dam the front. A diffusion that is really
   negative is refused elsewhere. */
static const expr *diffusion_entry(const equation *eq, int a, int b) {
  const expr *entry = eq->diffusion[a][b];
  return a == b && entry->uses & USES_FIELD && diffuses_forward(eq) ? expr_unary(OP_ABS, entry)
                                                                    : entry;
}

const expr *relative_velocity(const mesh *grid, const equation *eq, int axis) {
  return expr_subtract(eq->velocity[axis], expr_multiply(eq->capacity, mesh_velocity(grid, axis)));
}

/* On a mesh that moves, a `storage` also changes with whatever else it holds; see
 * relative_velocity. */
static const expr *rate_term(const model *weak, int field, bool less_stored) {
  const equation *eq = &weak->equations[field];
  const expr *own = model_symbol(weak, VAR_FIELD, field, 0);
  const expr *term = storage_rate_term(eq, own, less_stored);
  for (int a = 0; eq->storage && mesh_moves(weak->grid) && a < weak->grid->view.dimension; a++) {
    const expr *rest =
        expr_replace(expr_along(eq->storage, a), expr_along(own, a), expr_constant(0));
    term = expr_subtract(term, expr_multiply(mesh_velocity(weak->grid, a), rest));
  }
  return term;
}

/* The weak form of one equation. Diffusion and velocity act on the gradient of `operand`: the field
   itself, or its trial function when they are frozen, in which case nothing else is included. */
static const expr *cell_terms(const model *weak, int field, variable_kind operand,
                              term_choice choice) {
  equation chosen = weak->equations[field], *eq = &chosen;
  choose_terms(weak->stated, field, choice, eq);
  if (choice != EXPLICIT_TERMS)
    widen_fronts(weak, field, eq);
  soften_equation(weak, eq);
  if (choice != EXPLICIT_TERMS && weak->options.supg)
    capture_shocks(weak, field, eq);
  const int dimension = weak->grid->view.dimension;
  const expr *zero = expr_constant(0), *flow[3] = {zero, zero, zero}, *sum = zero;
  const expr *source = expr_subtract(eq->source, rate_term(weak, field, false));
  source = operand == VAR_FIELD ? source : zero;
  if (source->uses & USES_DELTA && !lives_on_boundary(weak->where, field))
    source = masked_by_field(weak->where, field, source); /* a point may leave the region */
  for (int a = 0; a < dimension; a++) {
    const expr *velocity =
        choice == EXPLICIT_TERMS ? eq->velocity[a] : relative_velocity(weak->grid, eq, a);
    source =
        expr_subtract(source, expr_multiply(velocity, model_symbol(weak, operand, field, 1 + a)));
    for (int b = 0; b < dimension; b++)
      flow[a] = expr_add(flow[a], expr_multiply(diffusion_entry(eq, a, b),
                                                model_symbol(weak, operand, field, 1 + b)));
    flow[a] = operand == VAR_FIELD ? expr_subtract(flow[a], eq->flux[a]) : flow[a];
    sum = expr_subtract(sum, expr_multiply(flow[a], model_symbol(weak, VAR_TEST, field, 1 + a)));
  }
  sum = expr_add(sum, expr_multiply(source, model_symbol(weak, VAR_TEST, field, 0)));
  if (!lives_on_boundary(weak->where, field) && weak->options.supg)
    sum = expr_add(sum, supg_term(weak, field, source, flow));
  return expr_multiply(weak->weight, sum);
}

static const expr *all_cell_terms(const model *weak, variable_kind operand, term_choice choice) {
  const expr *sum = expr_constant(0);
  for (int f = 0; f < weak->fields; f++)
    if (!lives_on_boundary(weak->where, f))
      sum = expr_add(sum, cell_terms(weak, f, operand, choice));
  return sum;
}

static integrand map_terms(model *weak, integrand terms, const expr *(*map)(const expr *)) {
  const expr **faces = face_terms_new(weak);
  for (int part = 0; part < weak->parts; part++)
    faces[part] = map(terms.faces[part]);
  return (integrand){map(terms.cells), faces};
}

static const expr *without_rates(const expr *e) { return expr_fix(e, VAR_RATE, 0); }
static const expr *by_fields(const expr *e) { return expr_linearize(e, VAR_FIELD); }
static const expr *by_rates(const expr *e) { return expr_scale(-1, expr_linearize(e, VAR_RATE)); }
static const expr *by_time(const expr *e) { return expr_partial(e, expr_variable(VAR_TIME, 0, 0)); }

static integrand weak_form(model *weak, term_choice choice) {
  const expr *cells = all_cell_terms(weak, VAR_FIELD, choice), **faces = face_flows(weak, choice);
  for (int f = 0; f < weak->fields; f++)
    if (lives_on_boundary(weak->where, f))
      face_terms_spread(weak, f, cell_terms(weak, f, VAR_FIELD, choice), faces);
  return (integrand){cells, faces};
}

/* Diffusion and velocity are frozen whole, so that nonlinear diffusion stays implicit. Of the rest
   of the Jacobian, only the terms that are free of the fields are kept. Marked terms are left out.
 */
static integrand linear_part(model *weak) {
  const term_choice choice = problem_has_marks(weak->stated) ? IMPLICIT_TERMS : ALL_TERMS;
  const expr *frozen = all_cell_terms(weak, VAR_TRIAL, choice);
  const integrand jacobian = map_terms(weak, weak_form(weak, choice), by_fields);
  integrand part = map_terms(weak, jacobian, expr_field_free_terms);
  if (frozen->uses & USES_FIELD)
    part.cells = expr_add(part.cells, expr_subtract(frozen, expr_field_free_terms(frozen)));
  return part;
}

/* The explicit part has no terms for a field with capacity 0. These keep its solves regular. */
static integrand with_holding_terms(const model *weak, integrand jacobian) {
  g_autofree const expr **held = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++)
    held[f] =
        expr_scale(-expr_is(weak->equations[f].capacity, 0), model_symbol(weak, VAR_TRIAL, f, 0));
  const integrand holding = model_tested(weak, held);
  const expr **faces = face_terms_new(weak);
  for (int part = 0; part < weak->parts; part++)
    faces[part] =
        holding.faces ? expr_add(jacobian.faces[part], holding.faces[part]) : jacobian.faces[part];
  return (integrand){expr_add(jacobian.cells, holding.cells), faces};
}

/* The rates of the stored fields are cancelled as symbols, not as numbers. Stabilising terms keep
 * theirs. */
static integrand less_storage(const model *weak) {
  const expr *cells = weak->residual.cells;
  for (int f = 0; f < weak->fields; f++) {
    const expr *test = model_symbol(weak, VAR_TEST, f, 0), *whole = rate_term(weak, f, false);
    if (!weak->equations[f].stored)
      continue;
    const expr *factor = expr_replace(expr_partial(cells, test), whole, rate_term(weak, f, true));
    cells = expr_add(expr_replace(cells, test, expr_constant(0)), expr_multiply(factor, test));
  }
  return (integrand){cells, weak->residual.faces};
}

static void derive_forms(model *weak) {
  weak->residual = weak_form(weak, weak->options.terms);
  weak->less_storage = less_storage(weak);
  weak->load = map_terms(weak, weak->residual, without_rates);
  weak->mass = map_terms(weak, weak->residual, by_rates);
  weak->time_derivative = map_terms(weak, weak->load, by_time);
  weak->jacobian =
      weak->options.linear_part ? linear_part(weak) : map_terms(weak, weak->residual, by_fields);
  if (weak->options.terms == EXPLICIT_TERMS)
    weak->jacobian = with_holding_terms(weak, weak->jacobian);
  weak->tied = (integrand){expr_constant(0), face_laws(weak)};
  weak->tied_jacobian = map_terms(weak, weak->tied, by_fields);
  weak->tied_in_time = map_terms(weak, weak->tied, by_time);
}

const model *model_new(const problem *stated, const mesh *grid, model_options options) {
  const int fields = (int)stated->equations->len, parts = (int)grid->face_parts->len;
  model *weak = g_atomic_rc_box_new(model);
  *weak = (model){.stated = problem_ref(stated),
                  .grid = mesh_ref(grid),
                  .options = options,
                  .fields = fields,
                  .parts = parts,
                  .scalars = (int)stated->scalars->len,
                  .names = g_new0(GQuark, fields + stated->scalars->len + 1),
                  .equations = g_memdup2(stated->equations->data, fields * sizeof(equation)),
                  .weight = volume_element(stated->coordinates),
                  .dirichlet = g_new0(dirichlet_data, (size_t)fields * parts),
                  .coupled = g_new0(bool, (size_t)fields *fields),
                  .owned = g_ptr_array_new_with_free_func(g_free)};
  if (problem_is_divided(stated))
    (void)domains_new(stated, grid, &weak->where); /* problem_divide has seen it succeed */
  for (int k = 0; k < weak->scalars; k++)
    weak->names[fields + k] = g_quark_from_string(problem_scalar(stated, k)->name);
  for (int f = 0; f < fields; f++) {
    weak->names[f] = g_quark_from_string(weak->equations[f].name);
    bind_equation(stated, &weak->equations[f]);
    storage_complete(&weak->equations[f], model_symbol(weak, VAR_FIELD, f, 0));
    if (lives_on_boundary(weak->where, f))
      weak->equations[f].stored = NULL; /* only the amounts in cells are differenced */
  }
  if (!options.scales) {
    weak->options.scales = g_new0(field_scale, fields + weak->scalars);
    g_ptr_array_add(weak->owned, weak->options.scales);
  }
  derive_forms(weak);
  scalar_model_separate(weak);
  model_classify(weak);
  scalar_model_derive(weak);
  return weak;
}

GPtrArray *model_coefficients(const model *weak) {
  GPtrArray *terms = g_ptr_array_new();
  for (const equation *eq = weak->equations; eq < weak->equations + weak->fields; eq++) {
    g_ptr_array_add(terms, (void *)eq->capacity);
    g_ptr_array_add(terms, (void *)eq->source);
    for (int a = 0; a < 3; a++) {
      const expr *const row[] = {eq->flux[a], eq->velocity[a], eq->diffusion[a][0],
                                 eq->diffusion[a][1], eq->diffusion[a][2]};
      for (size_t i = 0; i < G_N_ELEMENTS(row); i++)
        g_ptr_array_add(terms, (void *)row[i]);
    }
    for (guint k = 0; k < eq->conditions->len; k++) {
      const expr *value = g_array_index(eq->conditions, condition, k).value;
      bind_terms(weak->stated, 1, &value);
      g_ptr_array_add(terms, (void *)value);
    }
    for (guint k = 0; k < eq->interfaces->len; k++) {
      const expr *value = g_array_index(eq->interfaces, interface, k).value;
      bind_terms(weak->stated, 1, &value);
      g_ptr_array_add(terms, (void *)value);
    }
  }
  scalar_model_add_terms(weak, terms);
  return terms;
}

bool model_has_storage(const model *weak) {
  for (int f = 0; f < weak->fields; f++)
    if (weak->equations[f].stored)
      return true;
  return false;
}

bool model_differences_storage(const model *weak) {
  return model_has_storage(weak) && !scalar_model_reacts(weak) && !weak->options.lumping &&
         !weak->options.linear_part && !mesh_moves(weak->grid);
}

const expr *model_amount(const model *weak, int field) {
  return storage_amount(&weak->equations[field], model_symbol(weak, VAR_FIELD, field, 0));
}

const expr *model_initially(const model *weak, const expr *e) {
  for (int f = 0; f < weak->fields; f++)
    e = expr_replace(e, model_symbol(weak, VAR_FIELD, f, 0), weak->equations[f].initial);
  return expr_fix(e, VAR_TIME, weak->stated->start);
}

const model *model_ref(const model *weak) { return g_atomic_rc_box_acquire((model *)weak); }

static void model_clear(void *data) {
  model *weak = data;
  g_free(weak->names);
  g_free(weak->equations);
  g_free(weak->dirichlet);
  g_free(weak->coupled);
  g_ptr_array_unref(weak->owned);
  domains_unref(weak->where);
  mesh_unref(weak->grid);
  problem_unref(weak->stated);
}

void model_unref(const model *weak) {
  if (weak)
    g_atomic_rc_box_release_full((model *)weak, model_clear);
}

bool model_is_quasilinear(const model *weak) {
  for (int f = 0; f < weak->fields && weak->traits & ROTHE_NONLINEAR; f++)
    if (equation_is_quasilinear(&weak->equations[f]))
      return true;
  return false;
}
