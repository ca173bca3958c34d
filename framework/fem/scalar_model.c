#include "fem/scalar_model.h"

#include "expr/affine.h"
#include "expr/calculus.h"
#include "expr/delta.h"
#include "expr/functional.h"
#include "fem/face_terms.h"
#include "fem/placement.h"
#include "fem/scalars.h"
#include "fem/sides.h"
#include "fem/variation.h"
#include "mesh/layers.h"
#include <rothe/plugin.h>

static bool is_scalar_variable(const expr *node, const void *data) {
  const model *weak = data;
  return node->op == OP_VARIABLE && node->uses & (USES_FIELD | USES_RATE | USES_TRIAL) &&
         field_index(weak->names, node->variable.index) >= weak->fields;
}

static bool is_value_of_field(const expr *node, const void *data G_GNUC_UNUSED) {
  return node->op == OP_VARIABLE && node->variable.kind == VAR_FIELD;
}

static bool is_node(const expr *node, const void *wanted) { return node == wanted; }

static integrand rewritten(const model *weak, integrand terms, expr_rule *rule) {
  const expr **faces = face_terms_new(weak);
  for (int part = 0; terms.faces && part < weak->parts; part++)
    faces[part] = expr_rewrite(terms.faces[part], rule, weak);
  return (integrand){expr_rewrite(terms.cells, rule, weak), faces};
}

static const expr *drop_scalar_trial(const expr *node, const void *weak) {
  return node->uses & USES_TRIAL && is_scalar_variable(node, weak) ? expr_constant(0) : node;
}

void scalar_model_separate(model *weak) {
  integrand *matrices[] = {&weak->mass, &weak->jacobian, &weak->tied_jacobian};
  for (size_t k = 0; weak->scalars > 0 && k < G_N_ELEMENTS(matrices); k++)
    *matrices[k] = rewritten(weak, *matrices[k], drop_scalar_trial);
}

integrand integrand_derivative(const model *weak, integrand terms, const expr *by) {
  const expr **faces = face_terms_new(weak);
  for (int part = 0; terms.faces && part < weak->parts; part++)
    faces[part] = variation(weak->grid, terms.faces[part], by, true);
  return (integrand){variation(weak->grid, terms.cells, by, false), faces};
}

const expr *scalar_symbol(const model *weak, matrix_kind kind, int k) {
  return model_symbol(weak, kind == MASS_MATRIX ? VAR_RATE : VAR_FIELD, weak->fields + k, 0);
}

unsigned integrand_uses(const model *weak, integrand terms) {
  unsigned uses = terms.cells->uses;
  for (int part = 0; terms.faces && part < weak->parts; part++)
    uses |= terms.faces[part]->uses;
  return uses;
}

static dependence integrand_dependence(const model *weak, integrand terms, expr_test *test,
                                       const void *data) {
  dependence most = expr_dependence(terms.cells, test, data);
  for (int part = 0; terms.faces && part < weak->parts; part++)
    most = MAX(most, expr_dependence(terms.faces[part], test, data));
  return most;
}

static const expr *seed_test(const expr *node, const void *weak) {
  return is_scalar_variable(node, weak)
             ? expr_constant(0)
             : expr_variable(VAR_TEST, node->variable.index, node->variable.slot);
}

static const expr *gradient_of(const model *weak, const expr *tested) {
  return expr_derive(expr_fix(tested, VAR_TEST, 1), USES_FIELD, seed_test, weak);
}

static const expr *without_sides(const expr *node, const void *data G_GNUC_UNUSED) {
  return node->op == OP_SIDE ? node->operands[0] : node;
}

/* The value is read in a cell where its fields live, on the side that it names. */
static const expr *point_value(const model *weak, const expr *node) {
  const GPtrArray *parts = weak->grid->cell_parts;
  const expr *e = node->operands[0];
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  g_autofree bool *allowed = g_new(bool, parts->len);
  for (int part = 0; part < (int)parts->len; part++) {
    const expr *plain = expr_rewrite(e, without_sides, NULL);
    const bool resolves = /* by_region may keep a field from a part where it does not live */
        weak->where && sides_resolve(weak->where, in_cells(part), plain, &plain) == ROTHE_OK;
    allowed[part] = true;
    for (guint n = 0; n < nodes->len; n++) {
      const expr *inner = nodes->pdata[n];
      const int f = is_value_of_field(inner, NULL) && !is_scalar_variable(inner, weak)
                        ? field_index(weak->names, inner->variable.index)
                        : -1;
      allowed[part] &=
          resolves || f < 0 || lives_on_boundary(weak->where, f) || lives_in(weak->where, part, f);
      allowed[part] &= inner->op != OP_SIDE || part_has_name(parts->pdata[part], inner->payload);
    }
  }
  e = expr_rewrite(weak->where ? regions_completed(e) : e, without_sides, NULL);
  (void)problem_bind(weak->stated, e, &e); /* the problem's check has seen it succeed */
  return expr_multiply(masked_by_part((int)parts->len, allowed, e),
                       expr_delta(node->operands + 1, true));
}

static bool has_value(const model *weak, int field, int part) {
  return given_value(weak->dirichlet[field * weak->parts + part]);
}

/* What flows in by the gradient, with the weight of the coordinates. */
static const expr *normal_flow(const model *weak, int field) {
  const expr *flow[3], *test = NULL;
  for (int a = 0; a < 3; a++) {
    test = model_symbol(weak, VAR_TEST, field, 1 + a);
    flow[a] = expr_scale(-1, expr_partial(weak->load.cells, test));
  }
  const expr *normal = expr_fix(outward(weak, flow), VAR_RATE, 0);
  return deltas_dropped(normal);
}

/* The reaction is that of the hats on the boundary, with weights w. Where two boundaries with given
   values meet, a hat covers some of both, and the flows by the gradient tell how much: the inflow
   is the reaction plus int (1 - w) flow on this boundary, less int w flow on the other. */
static void add_inflow(const model *weak, const scalar_equation *stated, scalar_row *row,
                       const expr **faces) {
  const int field = field_index(weak->names, stated->functional->operands[0]->variable.index);
  bool *through = g_new(bool, weak->parts), valued[2] = {false, false};
  g_ptr_array_add(weak->owned, through);
  for (int part = 0; part < weak->parts; part++) {
    through[part] = admits_inflow(weak, field, part, stated->functional->payload);
    valued[through[part]] |= has_value(weak, field, part);
  }
  const bool reacts = valued[true] && stated->kind != GRADIENT_INFLOW;
  const bool meets = valued[false] && weak->grid->view.dimension > 1;
  const expr *weights = reacts ? model_symbol(weak, VAR_RATE, field, 0) : expr_constant(0);
  for (int part = 0; part < weak->parts; part++) {
    const expr *test = model_symbol(weak, VAR_TEST, field, 0);
    const expr *flow = expr_scale(through[part], expr_partial(weak->residual.faces[part], test));
    if (has_value(weak, field, part) && (meets || !reacts))
      flow = expr_add(flow, expr_multiply(expr_subtract(expr_constant(through[part]), weights),
                                          normal_flow(weak, field)));
    faces[part] = expr_multiply(flow, model_symbol(weak, VAR_TEST, 0, 0));
  }
  row->reacting = reacts ? field : -1;
  row->through = through;
}

static void add_integral(const model *weak, const scalar_equation *stated, scalar_row *row) {
  const expr *node = stated->functional, *test = model_symbol(weak, VAR_TEST, 0, 0);
  const expr **faces = face_terms_new(weak), **gradients = face_terms_new(weak);
  row->integral = (integrand){expr_constant(0), faces};
  if (node && node->op == OP_AT)
    row->integral.cells = expr_multiply(point_value(weak, node), test);
  else if (node && node->op == OP_INFLOW)
    add_inflow(weak, stated, row, faces);
  else if (node) /* the problem's check has seen it succeed */
    (void)placed_integrand(weak, node->operands[0], node->payload,
                           expr_multiply(weak->weight, test), faces, &row->integral);
  for (int part = 0; part < weak->parts; part++)
    gradients[part] = gradient_of(weak, faces[part]);
  row->gradient = (integrand){gradient_of(weak, row->integral.cells), gradients};
  row->affine = !mesh_moves(weak->grid) && !(integrand_uses(weak, row->integral) & USES_TIME) &&
                !integrand_dependence(weak, row->integral, is_scalar_variable, weak) &&
                integrand_dependence(weak, row->integral, is_value_of_field, NULL) != NOT_AFFINE;
}

/* The scalars belong to the implicit part. In the explicit one they keep their values, except that
   each part accumulates its own inflow. */
static scalar_row row_of(const model *weak, int k) {
  const scalar_equation *stated = problem_scalar(weak->stated, k);
  const expr *value = scalar_symbol(weak, JACOBIAN_MATRIX, k);
  const expr *stored = expr_multiply(stated->capacity, scalar_symbol(weak, MASS_MATRIX, k));
  scalar_row row = {.reacting = -1, .algebraic = expr_is(stored, 0)};
  const bool held = weak->options.terms == EXPLICIT_TERMS;
  const expr *source = stated->source;
  if (held && !row.algebraic)
    source = expr_subtract(source, expr_fix(source, VAR_RATE, 0));
  (void)problem_bind(weak->stated, expr_subtract(source, stored), &row.local);
  row.algebraic = !(row.local->uses & USES_RATE);
  if (held && row.algebraic)
    row.local = expr_scale(-1, value);
  add_integral(weak, stated, &row);
  row.settles = row.algebraic && stated->functional && row.reacting < 0;
  return row;
}

static bool is_multiplier(const model *weak, int k) {
  const expr *value = scalar_symbol(weak, JACOBIAN_MATRIX, k);
  bool bound =
      !expr_is(problem_scalar(weak->stated, k)->capacity, 0) ||
      integrand_dependence(weak, weak->tied, is_node, value) ||
      integrand_dependence(weak, weak->residual, is_node, scalar_symbol(weak, MASS_MATRIX, k));
  for (const scalar_row *row = weak->rows; row < weak->rows + weak->scalars; row++)
    bound |= row->algebraic && (expr_dependence(row->local, is_node, value) ||
                                integrand_dependence(weak, row->integral, is_node, value));
  for (int f = 0; f < weak->fields; f++)
    for (int slot = 0; expr_is(weak->equations[f].capacity, 0) && slot < FIRST_SLOTS; slot++) {
      const integrand rows =
          integrand_derivative(weak, weak->residual, model_symbol(weak, VAR_TEST, f, slot));
      bound |= integrand_dependence(weak, rows, is_node, value) != INDEPENDENT;
    }
  return !bound;
}

/* What the rows and columns of a matrix hold. */
static unsigned border_uses(const model *weak, matrix_kind kind) {
  unsigned uses = 0;
  for (int k = 0; k < weak->scalars; k++) {
    const expr *by = scalar_symbol(weak, kind, k);
    uses |= integrand_uses(weak, integrand_derivative(weak, weak->residual, by)) |
            integrand_uses(weak, integrand_derivative(weak, weak->tied, by));
    if (kind == JACOBIAN_MATRIX)
      uses |= integrand_uses(weak, weak->rows[k].gradient) & ~USES_RATE;
    for (const scalar_row *row = weak->rows; row < weak->rows + weak->scalars; row++)
      uses |= expr_partial(row->local, by)->uses |
              (integrand_uses(weak, integrand_derivative(weak, row->integral, by)) & ~USES_RATE);
  }
  return uses;
}

/* A switch has the derivative 0, but F is not linear in it. */
static unsigned row_traits(const model *weak, const scalar_row *row) {
  const unsigned uses = row->local->uses | integrand_uses(weak, row->integral);
  const bool bent =
      expr_dependence(row->local, is_value_of_field, NULL) == NOT_AFFINE ||
      integrand_dependence(weak, row->integral, is_value_of_field, NULL) == NOT_AFFINE;
  return (row->algebraic ? ROTHE_SINGULAR_MASS : 0) | (uses & USES_TIME ? ROTHE_VARYING_DATA : 0) |
         (bent ? ROTHE_NONLINEAR : 0);
}

void scalar_model_derive(model *weak) {
  weak->sparse_traits = weak->traits;
  if (weak->scalars == 0)
    return;
  scalar_row *rows = g_new(scalar_row, weak->scalars);
  g_ptr_array_add(weak->owned, rows);
  weak->rows = rows;
  for (int k = 0; k < weak->scalars; k++)
    rows[k] = row_of(weak, k);
  for (int k = 0; k < weak->scalars; k++) {
    rows[k].multiplier = is_multiplier(weak, k);
    weak->traits |= row_traits(weak, &rows[k]);
    if (expr_is(problem_scalar(weak->stated, k)->capacity, 0))
      weak->traits |= ROTHE_SINGULAR_MASS;
  }
  const unsigned mass = border_uses(weak, MASS_MATRIX);
  const unsigned jacobian = border_uses(weak, JACOBIAN_MATRIX);
  weak->traits |= ((mass | jacobian) & (USES_FIELD | USES_RATE) ? ROTHE_NONLINEAR : 0) |
                  (jacobian & USES_TIME ? ROTHE_VARYING_OPERATOR : 0) |
                  (mass & (USES_TIME | USES_FIELD) ? ROTHE_VARYING_MASS : 0);
}

static void add_bound(const model *weak, const expr *e, GPtrArray *terms) {
  if (!(e->uses & USES_SIDE) && problem_bind(weak->stated, regions_completed(e), &e) == ROTHE_OK)
    g_ptr_array_add(terms, (void *)e);
}

/* Functionals become unknowns, as in the equations, so that no search takes them for data. */
static const expr *as_unknown(const expr *node, const void *weak) {
  return is_functional(node->op) ? model_symbol(weak, VAR_FIELD, 0, 0) : node;
}

void scalar_model_add_terms(const model *weak, GPtrArray *terms) {
  const problem *stated = weak->stated;
  for (int k = 0; k < weak->scalars; k++) {
    const scalar_equation *eq = problem_scalar(stated, k);
    add_bound(weak, eq->capacity, terms);
    add_bound(weak, eq->functional ? eq->functional->operands[0] : eq->source, terms);
  }
  for (int k = 0; k < (int)stated->events->len; k++) {
    const event *happening = problem_event(stated, k);
    add_bound(weak, expr_rewrite(happening->when, as_unknown, weak), terms);
    for (guint i = 0; i < happening->assignments->len; i++) {
      const expr *value = g_array_index(happening->assignments, assignment, i).value;
      add_bound(weak, expr_rewrite(value, as_unknown, weak), terms);
    }
  }
}

bool scalar_model_reacts(const model *weak) {
  bool reacts = false;
  for (int k = 0; k < weak->scalars; k++)
    reacts |= weak->rows[k].reacting >= 0 && !weak->rows[k].algebraic;
  return reacts;
}

bool scalar_model_couples_rates(const model *weak) {
  bool couples = scalar_model_reacts(weak);
  for (int k = 0; k < weak->scalars; k++)
    couples |= integrand_dependence(weak, weak->residual, is_node,
                                    scalar_symbol(weak, MASS_MATRIX, k)) != INDEPENDENT;
  return couples;
}

bool scalar_model_needs_projection(const model *weak) {
  bool needs = weak->sparse_traits & ROTHE_SINGULAR_MASS;
  for (int k = 0; k < weak->scalars; k++)
    needs |= !weak->rows[k].settles && expr_is(problem_scalar(weak->stated, k)->capacity, 0);
  return needs;
}
