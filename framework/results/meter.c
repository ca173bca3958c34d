#include "results/meter.h"

#include "base/invariant.h"
#include "expr/calculus.h"
#include "expr/functional.h"
#include "expr/scalar.h"
#include "fem/placement.h"
#include "fem/pullback.h"
#include "fem/scalars.h"
#include "fem/soften.h"
#include "mesh/layers.h"
#include "ranks/team.h"
#include "results/inflow.h"
#include <math.h>
#include <string.h>

/* By dimension: the degrees that the generous rule has beyond the square of the solution. */
static const int generous_degrees[] = {[1] = 8, [2] = 8, [3] = 4};

/* What has been compiled for one functional. */
typedef struct instrument {
  const expr *operand; /* that it was compiled for, with the functionals in it as numbers */
  form *integral;

  kernel *at_point;
  unsigned long space; /* the serial of the one in which the point was located */
  placed_point placed;
  const expr *apart; /* see place_point */
} instrument;

struct meter {
  meter_rule rule;
  GHashTable *instruments; /* by functional */
  inflow_gauge *gauge;
};

static void instrument_clear(instrument *self) {
  form_free(self->integral);
  kernel_free(self->at_point);
  *self = (instrument){0};
}

static void instrument_free(void *self) {
  instrument_clear(self);
  g_free(self);
}

meter *meter_new(meter_rule rule) {
  meter *self = g_new(meter, 1);
  *self =
      (meter){rule, g_hash_table_new_full(NULL, NULL, NULL, instrument_free), inflow_gauge_new()};
  return self;
}

void meter_free(meter *self) {
  if (!self)
    return;
  g_hash_table_unref(self->instruments);
  inflow_gauge_free(self->gauge);
  g_free(self);
}

/* It is empty unless it has been compiled for this operand. */
static instrument *instrument_for(meter *self, const expr *functional, const expr *operand) {
  instrument *held = g_hash_table_lookup(self->instruments, functional);
  if (!held)
    g_hash_table_insert(self->instruments, (void *)functional, held = g_new0(instrument, 1));
  if (held->operand != operand)
    instrument_clear(held);
  held->operand = operand;
  return held;
}

static rothe_status refuse_rates(const expr *e) {
  return e->uses & USES_RATE
             ? rothe_fail(ROTHE_INVALID, "a state does not hold time derivatives of the fields")
             : ROTHE_OK;
}

static kernel_input input_of(const state *solution, double time) {
  return solution_input(solution->functions, time, solution->coefficients, NULL);
}

static void read_first_lane(const kernel *self, const batch *cells, void *value) {
  *(double *)value = kernel_output(self, cells, 0).data[0];
}

static rothe_status aim_at(instrument *tool, const state *solution, const double point[3]) {
  static const double weight = 1;
  const space *functions = solution->functions;
  const rothe_share *share = functions->view.share;
  ROTHE_TRY(refuse_rates(tool->operand));
  g_clear_pointer(&tool->at_point, kernel_free);
  ROTHE_TRY(place_point(
      solution->weak, functions->grid, share ? share->own_cells : functions->view.mesh->cell_count,
      clip_roots(solution->weak, tool->operand), point, &tool->placed, &tool->apart));
  tool->space = functions->serial;
  if (tool->placed.cell < 0)
    return ROTHE_OK;
  g_autoptr(GPtrArray) outputs = g_ptr_array_new();
  g_ptr_array_add(outputs, (void *)tool->placed.pulled);
  const rothe_quadrature rule = {1, (const double(*)[3])tool->placed.reference, &weight};
  tool->at_point = kernel_new(functions->basis, &rule, solution->weak->names, outputs, 0,
                              tool->operand->uses & USES_CURVATURE);
  return ROTHE_OK;
}

static rothe_status read_locally(instrument *tool, const state *solution, const double point[3],
                                 double found[2]);

/* Reads the point values in e one by one, and then e with these numbers. */
static rothe_status read_apart(const expr *e, const state *solution, const double point[3],
                               double found[2]) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  rothe_status status = ROTHE_OK;
  for (guint n = 0; n <= nodes->len && status == ROTHE_OK; n++) {
    const expr *node = n < nodes->len ? nodes->pdata[n] : NULL;
    if (node && node->op != OP_AT)
      continue;
    instrument part = {.operand = node ? node->operands[0] : e};
    status = read_locally(&part, solution, point, found);
    instrument_clear(&part);
    e = node ? expr_replace(e, node, expr_constant(found[0])) : e;
  }
  return status;
}

/* The value on this rank, and 1; or two zeros if it does not hold the point. */
static rothe_status read_locally(instrument *tool, const state *solution, const double point[3],
                                 double found[2]) {
  const kernel_input input = input_of(solution, solution->time);
  if (tool->space != solution->functions->serial || mesh_moves(solution->functions->grid))
    ROTHE_TRY(aim_at(tool, solution, point));
  found[1] = tool->placed.cell >= 0 || tool->apart;
  if (tool->placed.cell >= 0)
    kernel_visit(tool->at_point, &input, 1, &tool->placed.cell, read_first_lane, found);
  return tool->apart ? read_apart(tool->apart, solution, point, found) : ROTHE_OK;
}

/* Of the ranks whose parts hold the point, each has the same value. */
static rothe_status read_point(instrument *tool, const state *solution, const double point[3],
                               double *value) {
  const rothe_share *share = solution->functions->view.share;
  double found[2] = {0};
  const rothe_status status = read_locally(tool, solution, point, found);
  ROTHE_TRY(share ? team_agree(status) : status);
  rothe_share_sum(share, 2, found);
  *value = found[1] > 0 ? found[0] / found[1] : NAN;
  return ROTHE_OK;
}

static form *compile(const meter *self, const model *weak, integrand terms) {
  const int extra = self->rule != PLAIN_RULE ? generous_degrees[weak->grid->view.dimension]
                                             : (int)weak->stated->coordinates;
  return form_resolving(form_new(weak->names, weak->grid, terms, 2 * weak->options.degree + extra),
                        (resolution){.accuracy = weak->options.data_accuracy,
                                     .follows_fields = self->rule != PLAIN_RULE,
                                     .expands_squares = self->rule != GENEROUS_RULE});
}

static double integrate(const instrument *tool, const state *solution, double time) {
  const mesh *grid = solution->functions->grid;
  const int fields = solution->weak->fields;
  g_autofree double *cellwise = g_new0(double, (size_t)grid->view.cell_count *fields);
  const kernel_input input = input_of(solution, time);
  form_cellwise(tool->integral, &input, cellwise);
  double sum = 0;
  const rothe_share *share = solution->functions->view.share;
  for (int cell = 0; cell < (share ? share->own_cells : grid->view.cell_count); cell++)
    sum += cellwise[cell * fields];
  rothe_share_sum(share, 1, &sum);
  return sum;
}

static rothe_status prepare_integral(const meter *self, instrument *tool, const state *solution,
                                     const char *where) {
  const model *weak = solution->weak;
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  integrand terms;
  ROTHE_TRY(refuse_rates(tool->operand));
  ROTHE_TRY(placed_integrand(weak, clip_roots(weak, tool->operand), where,
                             expr_multiply(weak->weight, model_symbol(weak, VAR_TEST, 0, 0)), faces,
                             &terms));
  tool->integral = compile(self, weak, terms);
  return ROTHE_OK;
}

/* Where the inflow is given it is integrated, and where the value is given the gauge finds it. */
static rothe_status read_inflow(meter *self, const state *solution, const expr *node,
                                double *value) {
  const model *weak = solution->weak;
  instrument *tool = instrument_for(self, node, node);
  const int field = field_index(weak->names, node->operands[0]->variable.index);
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  g_autofree bool *through = g_new(bool, weak->parts);
  bool has_values = false;
  if (weak->where)
    ROTHE_TRY(placement_check(weak->stated, weak->where, weak->grid, node));
  for (int part = 0; part < weak->parts; part++) {
    through[part] = admits_inflow(weak, field, part, node->payload);
    has_values |= through[part] && given_value(weak->dirichlet[field * weak->parts + part]);
  }
  for (int part = 0; !tool->integral && part < weak->parts; part++) {
    const expr *given =
        expr_partial(weak->load.faces[part], model_symbol(weak, VAR_TEST, field, 0));
    faces[part] =
        expr_scale(through[part], expr_multiply(given, model_symbol(weak, VAR_TEST, 0, 0)));
  }
  if (!tool->integral)
    tool->integral = compile(self, weak, (integrand){expr_constant(0), faces});
  *value = 0;
  INVARIANT(!solution->functions->view.share);
  if (has_values)
    ROTHE_TRY(inflow_gauge_read(self->gauge, solution, field, through, value));
  *value += integrate(tool, solution, solution->data_time);
  return ROTHE_OK;
}

rothe_status meter_resolve(meter *self, const state *solution, const expr *e, const expr **plain) {
  *plain = e;
  if (!(e->uses & USES_FUNCTIONAL))
    return ROTHE_OK;
  if (!has_position(e)) {
    double value = 0;
    ROTHE_TRY(meter_read(self, solution, e, &value));
    *plain = expr_constant(value);
    return ROTHE_OK;
  }
  g_autofree const expr **operands = g_new(const expr *, e->count);
  for (int i = 0; i < e->count; i++)
    ROTHE_TRY(meter_resolve(self, solution, e->operands[i], &operands[i]));
  *plain = expr_build(e->op, e->count, operands, e->payload);
  return ROTHE_OK;
}

static rothe_status read_functional(meter *self, const state *solution, const expr *node,
                                    double *value) {
  if (node->op == OP_INFLOW)
    return read_inflow(self, solution, node, value);
  const expr *operand = NULL;
  ROTHE_TRY(meter_resolve(self, solution, node->operands[0], &operand));
  instrument *tool = instrument_for(self, node, operand);
  if (node->op == OP_AT) {
    double point[3];
    functional_point(node, point);
    return read_point(tool, solution, point, value);
  }
  if (!tool->integral)
    ROTHE_TRY(prepare_integral(self, tool, solution, node->payload));
  *value = integrate(tool, solution, solution->time);
  return ROTHE_OK;
}

/* The time, or a scalar. */
static double variable_in(const state *solution, variable v) {
  const kernel_input input = input_of(solution, solution->time);
  return v.kind == VAR_TIME
             ? solution->time
             : input_scalar(&input, v.kind, field_index(solution->weak->names, v.index), v.slot);
}

/* By plain numbers, since every expression that is built stays for good. `known` has the nodes that
   have been evaluated, so that one which is shared costs nothing more. */
static rothe_status evaluate(meter *self, const state *solution, const expr *e, GHashTable *known,
                             double *value) {
  const double *held = g_hash_table_lookup(known, e);
  double operands[EXPR_MAX_OPERANDS] = {0};
  const expr_callback *callback = e->payload;
  if (held || e->count == 0) {
    *value = held ? *held : e->op == OP_CONSTANT ? e->value : variable_in(solution, e->variable);
    return ROTHE_OK;
  }
  for (int i = 0; !is_functional(e->op) && i < e->count; i++)
    ROTHE_TRY(evaluate(self, solution, e->operands[i], known, &operands[i]));
  if (is_functional(e->op))
    ROTHE_TRY(read_functional(self, solution, e, value));
  else
    *value = e->op == OP_EXPLICIT ? operands[0]
             : e->op == OP_CALL   ? callback->call(callback->data, e->count, operands)
                                  : scalar_apply(e->op, operands, e->payload);
  g_hash_table_insert(known, (void *)e, g_memdup2(value, sizeof *value));
  return ROTHE_OK;
}

rothe_status meter_read(meter *self, const state *solution, const expr *e, double *value) {
  if (has_position(e) && has_position(problem_hide_scalars(solution->weak->stated, e)))
    return rothe_fail(ROTHE_INVALID, "the expression depends on the position, so it needs a point");
  g_autoptr(GHashTable) known = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  return evaluate(self, solution, e, known, value);
}

rothe_status meter_read_all(meter *self, const state *solution, const GPtrArray *expressions,
                            double *values) {
  g_autoptr(GHashTable) known = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  for (guint k = 0; k < expressions->len; k++)
    ROTHE_TRY(evaluate(self, solution, expressions->pdata[k], known, &values[k]));
  return ROTHE_OK;
}

rothe_status meter_observe(meter *self, const state *solution, double *values) {
  const GArray *observables = solution->weak->stated->observables;
  g_autoptr(GHashTable) known = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  for (guint k = 0; k < observables->len; k++)
    ROTHE_TRY(evaluate(self, solution, g_array_index(observables, observable, k).value, known,
                       &values[k]));
  return ROTHE_OK;
}

bool meter_needs_whole(const problem *stated) {
  for (guint k = 0; k < stated->observables->len; k++) {
    g_autoptr(GPtrArray) nodes =
        expr_nodes(1, &g_array_index(stated->observables, observable, k).value);
    for (guint n = 0; n < nodes->len; n++)
      if (((const expr *)nodes->pdata[n])->op == OP_INFLOW)
        return true;
  }
  return false;
}

rothe_status state_observe(const state *solution, double *values) {
  g_autoptr(meter) own = meter_new(GENEROUS_RULE);
  return meter_observe(own, solution, values);
}

rothe_status state_read(const state *solution, const expr *e, double *value) {
  g_autoptr(meter) own = meter_new(GENEROUS_RULE);
  ROTHE_TRY(problem_check_functionals(solution->weak->stated, e));
  return meter_read(own, solution, e, value);
}

rothe_status state_value(const state *solution, const expr *e, const double point[3],
                         double *value) {
  g_autoptr(meter) own = meter_new(GENEROUS_RULE);
  const expr *operand = NULL;
  instrument tool = {0};
  double reference[3];
  int cell = 0;
  ROTHE_TRY(problem_check_functionals(solution->weak->stated, e));
  ROTHE_TRY(meter_resolve(own, solution, e, &operand));
  ROTHE_TRY(locate_point(solution->functions->view.mesh, point, &cell, reference));
  tool.operand = operand;
  const rothe_status status = read_point(&tool, solution, point, value);
  instrument_clear(&tool);
  return status;
}

double state_error(const state *solution) {
  const model *weak = solution->weak;
  const expr *sum = expr_constant(0);
  for (int f = 0; f < weak->fields; f++) {
    const expr *exact = weak->equations[f].exact, *field = model_symbol(weak, VAR_FIELD, f, 0);
    if (exact) /* each over its own domain */
      sum = expr_add(sum, expr_integral(expr_unary(OP_SQUARE, expr_subtract(field, exact)), NULL));
  }
  double square = NAN;
  return expr_is(sum, 0) || state_read(solution, sum, &square) != ROTHE_OK ? NAN : sqrt(square);
}
