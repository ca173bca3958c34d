/* Over a step, the change of the stored amount is what the integrator took the source and the
   inflow to be, since the test functions sum to 1. So the balance against exact data is missed by

     what the equations' rule makes of the source and the given inflow, less what a far better one
   does; what changes of the mesh add or lose; what an integrator that does not difference a stored
   amount misses of it; and, where the gain is a known constant, any other drift, such as that of
   iterative solves.

   The first is small beside the source, so a crude rule in time is enough for it. That keeps the
   balance to a few percent of a run. */
#include "global/balance.h"

#include "expr/calculus.h"
#include "fem/scalar_model.h"
#include "fem/soften.h"
#include "mesh/layers.h"
#include "ranks/team.h"
#include <math.h>
#include <string.h>

/* The gains are sampled at most this often, besides where the data peak: in a run, and in steps. */
enum { MOST_SAMPLES = 32, LEAST_STEPS_BETWEEN = 8 };

enum { EXTRA_DEGREES = 5 }; /* of the better rule; odd, so that it shares no point with the other */

/* The balance fails if it is missed by this many relative tolerances, unless the miss is within
   what iterations leave of the whole amount. Below `rounding` of that, nothing has moved. */
static const double allowed_tolerances = 10, iteration_share = 1e-3, rounding = 1e-9;

typedef struct account {
  double amount;         /* as of the last step or mesh */
  double applied;        /* the sum of its changes over the steps */
  double source, inflow; /* roughly: the sizes of what each cell has gained, over the time so far */
  double miss;
  double unsampled; /* the part of `applied` since the last sample */
} account;

enum { EXACT_SOURCE, EXACT_INFLOW, PLAIN_GAIN, GAIN_FORMS };

struct balance {
  stepper *steps;
  const model *weak;
  form *gains[GAIN_FORMS];
  bool *constant_gain; /* by field: neither time nor the fields have a say in it */

  account *accounts;
  struct {
    double time;
    long step;
  } sampled;
};

typedef struct test_factors {
  const model *weak;
  const expr **of_field;
} test_factors;

static void note_factor(const expr *test, const expr *factor, void *data) {
  const test_factors *found = data;
  const int field = field_index(found->weak->names, test->variable.index);
  if (test->variable.slot == 0 && field >= 0 && field < found->weak->fields)
    found->of_field[field] = factor;
}

/* What multiplies the value of each field's test function. The caller frees the array. */
static const expr **factors_of_tests(const model *weak, const expr *terms) {
  test_factors found = {weak, g_new(const expr *, weak->fields)};
  for (int f = 0; f < weak->fields; f++)
    found.of_field[f] = expr_constant(0);
  expr_partials(terms, VAR_TEST, note_factor, &found);
  return found.of_field;
}

/* The terms of each field that its own test function multiplies: all but the fluxes. */
static const expr *without_fluxes(const model *weak, const expr *terms, bool in_cells) {
  g_autofree const expr **factors = factors_of_tests(weak, terms);
  const expr *sum = expr_constant(0);
  for (int f = 0; f < weak->fields; f++) {
    const expr *test = model_symbol(weak, VAR_TEST, f, 0), *factor = factors[f];
    sum = expr_add(
        sum, expr_multiply(in_cells ? masked_by_field(weak->where, f, factor) : factor, test));
  }
  return sum;
}

/* For each field, whether it gains at a constant rate. */
static bool *find_constant_gains(const model *weak) {
  bool *constant = g_new(bool, weak->fields);
  memset(constant, !mesh_moves(weak->grid) && !scalar_model_couples_rates(weak), weak->fields);
  for (int part = -1; part < weak->parts; part++) {
    g_autofree const expr **factors =
        factors_of_tests(weak, part < 0 ? weak->load.cells : weak->load.faces[part]);
    for (int f = 0; f < weak->fields; f++)
      constant[f] &= !(factors[f]->uses & (USES_TIME | USES_FIELD | USES_CALL)) &&
                     (part < 0 || !given_value(weak->dirichlet[f * weak->parts + part]));
  }
  return constant;
}

/* A field that slides along a switch sits on its ramp at the points of the equations' rule, and on
   either side of it at those of any other. So two rules say nothing of such a term, and it is left
   to the runs that estimate the error. */
static const expr *without_switch(const expr *node, const void *data G_GNUC_UNUSED) {
  return is_switch_or_root(node) && node->uses & USES_JUMP ? expr_constant(0) : node;
}

static const expr *without_switches(const expr *terms) {
  return expr_rewrite(terms, without_switch, NULL);
}

/* Only data can hide from the equations' rule, so other terms are not sampled. */
static const expr *worth_sampling(const model *weak, const bool *constant_gain, const expr *terms) {
  const expr *constant = expr_constant(0), *sampled = terms;
  for (int f = 0; f < weak->fields; f++) {
    const expr *test = model_symbol(weak, VAR_TEST, f, 0);
    if (!constant_gain[f])
      continue;
    constant = expr_add(constant, expr_multiply(expr_partial(sampled, test), test));
    sampled = expr_replace(sampled, test, expr_constant(0));
  }
  return expr_add(constant, expr_terms_with(without_switches(sampled), USES_POSITION));
}

balance *balance_new(stepper *steps) {
  const model *weak = stepper_model(steps);
  const int degree = stepper_discretization(steps)->rule_degree;
  bool *constant_gain = find_constant_gains(weak);
  const expr *sources =
      worth_sampling(weak, constant_gain, without_fluxes(weak, weak->load.cells, true));
  g_autofree const expr **inflows = g_new(const expr *, weak->parts);
  for (int part = 0; part < weak->parts; part++)
    inflows[part] = without_switches(without_fluxes(weak, weak->load.faces[part], false));
  const integrand terms[GAIN_FORMS] = {[EXACT_SOURCE] = {sources, NULL},
                                       [EXACT_INFLOW] = {expr_constant(0), inflows},
                                       [PLAIN_GAIN] = {sources, inflows}};
  balance *self = g_new(balance, 1);
  *self = (balance){.steps = steps,
                    .weak = weak,
                    .constant_gain = constant_gain,
                    .accounts = g_new0(account, weak->fields),
                    .sampled = {.time = NAN}};
  for (int k = 0; k < GAIN_FORMS; k++)
    self->gains[k] = form_resolving(
        form_new(weak->names, weak->grid, terms[k], degree + (k == PLAIN_GAIN ? 0 : EXTRA_DEGREES)),
        (resolution){.accuracy = weak->options.data_accuracy});
  return self;
}

void balance_free(balance *self) {
  if (!self)
    return;
  for (int k = 0; k < GAIN_FORMS; k++)
    form_free(self->gains[k]);
  g_free(self->constant_gain);
  g_free(self->accounts);
  g_free(self);
}

/* After a checkpoint of the first release, the balance is that from there on. */
void balance_serialize(balance *self, archive *store) {
  if (archive_lacks(store, "accounts")) {
    balance_begin(self);
    return;
  }
  archive_bytes(store, "accounts", self->accounts, self->weak->fields * sizeof(account));
  ARCHIVE_VALUE(store, "accounts sampled", self->sampled);
}

/* Renews each amount, and returns by how much it has changed. The caller frees that. */
static double *take_stock(balance *self) {
  double *changes = g_new(double, self->weak->fields);
  discretization_amounts(stepper_discretization(self->steps), stepper_time(self->steps),
                         stepper_solution(self->steps)->entries, changes);
  for (int f = 0; f < self->weak->fields; f++) {
    const double amount = changes[f];
    changes[f] -= self->accounts[f].amount;
    self->accounts[f].amount = amount;
  }
  return changes;
}

/* The integral of each field's terms in a form, and after those the sums of its sizes in the cells.
   The caller frees them. */
static double *totals(const balance *self, form *terms) {
  const int fields = self->weak->fields;
  const space *functions = stepper_local_space(self->steps);
  const double time =
      discretization_time(stepper_discretization(self->steps), stepper_time(self->steps));
  const kernel_input input =
      solution_input(functions, time, stepper_solution(self->steps)->entries, NULL);
  g_autofree double *cells = g_new0(double, (size_t)functions->view.mesh->cell_count *fields);
  double *sums = g_new0(double, 2 * (size_t)fields);
  form_cellwise(terms, &input, cells);
  for (int at = 0; at < stepper_subdomain(self->steps)->share.own_cells * fields; at++) {
    sums[at % fields] += cells[at];
    sums[fields + at % fields] += fabs(cells[at]);
  }
  team_sum(2 * (size_t)fields, sums);
  return sums;
}

static void sample_gains(balance *self) {
  const double time = stepper_time(self->steps), length = time - self->sampled.time;
  if (!(length > 0))
    return;
  g_autofree double *source = totals(self, self->gains[EXACT_SOURCE]);
  g_autofree double *inflow = totals(self, self->gains[EXACT_INFLOW]);
  g_autofree double *plain = totals(self, self->gains[PLAIN_GAIN]);
  for (int f = 0; f < self->weak->fields; f++) {
    account *held = &self->accounts[f];
    const double taken = self->constant_gain[f] ? held->unsampled : length * plain[f];
    held->miss += taken - length * (source[f] + inflow[f]);
    held->source += length * source[self->weak->fields + f];
    held->inflow += length * inflow[self->weak->fields + f];
    held->unsampled = 0;
  }
  self->sampled.time = time;
  self->sampled.step = stepper_statistics(self->steps).steps;
}

/* What a start does to the amount has come through the boundary, or from an event. */
void balance_begin(balance *self) {
  g_free(take_stock(self));
  if (isnan(self->sampled.time))
    self->sampled.time = stepper_time(self->steps);
}

void balance_step(balance *self, bool special) {
  g_autofree double *changes = take_stock(self);
  const double *missed = stepper_missed_storage(self->steps);
  for (int f = 0; f < self->weak->fields; f++) {
    self->accounts[f].applied += changes[f] - missed[f];
    self->accounts[f].unsampled += changes[f] - missed[f];
    self->accounts[f].miss += missed[f];
  }
  const double passed = stepper_time(self->steps) - self->sampled.time;
  const long steps = stepper_statistics(self->steps).steps - self->sampled.step;
  if (steps >= LEAST_STEPS_BETWEEN &&
      (special || passed * MOST_SAMPLES >= time_span(stepper_setup(self->steps))))
    sample_gains(self);
}

void balance_remesh(balance *self) {
  g_autofree double *changes = take_stock(self);
  for (int f = 0; f < self->weak->fields; f++)
    self->accounts[f].miss += changes[f];
}

/* For each field, the integral of the size of its amount, or of that of its change since the start.
 */
static double *spread_amounts(const balance *self, bool changed) {
  const model *weak = self->weak;
  g_autofree const expr **sizes = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const expr *amount = model_amount(weak, f) ? model_amount(weak, f) : expr_constant(0);
    sizes[f] =
        expr_unary(OP_ABS, changed ? expr_subtract(amount, model_initially(weak, amount)) : amount);
  }
  g_autoptr(form) terms = form_resolving(
      form_new(weak->names, weak->grid, model_tested(weak, sizes), weak->options.degree),
      (resolution){.accuracy = INFINITY});
  return totals(self, terms);
}

/* The usual case needs no more integrals. It sets a bound on the imbalance. */
static bool is_met_to_rounding(const balance *self, statistics *stats) {
  for (int f = 0; f < self->weak->fields; f++)
    stats->imbalance = fmax(stats->imbalance, error_ratio(fabs(self->accounts[f].miss),
                                                          fabs(self->accounts[f].applied)));
  return stats->imbalance <= rounding;
}

/* An amount that is only moved about counts as changed, or a closed system would have no measure.
 */
char *balance_close(balance *self, statistics *stats) {
  sample_gains(self);
  stats->imbalance = 0;
  if (is_met_to_rounding(self, stats))
    return NULL;
  g_autofree double *moved = spread_amounts(self, true);
  g_autofree double *whole = spread_amounts(self, false);
  const double relative =
      rothe_relative_tolerance(stepper_system(self->steps)) / MIN(stepper_factor(self->steps), 1);
  char *complaint = NULL;
  stats->imbalance = 0;
  for (int f = 0; f < self->weak->fields; f++) {
    const account *held = &self->accounts[f];
    const double terms[] = {held->applied + held->miss, held->source, held->inflow, moved[f],
                            rounding * whole[f]};
    double largest = 0;
    for (size_t k = 0; k < G_N_ELEMENTS(terms); k++)
      largest = fmax(largest, fabs(terms[k]));
    const double imbalance = error_ratio(fabs(held->miss), largest);
    const expr *amount = model_amount(self->weak, f); /* with capacity 0 there is none */
    if (!amount || expr_is(amount, 0) || !(imbalance > stats->imbalance))
      continue;
    stats->imbalance = imbalance;
    if (imbalance <= MAX(allowed_tolerances * relative, rounding) ||
        fabs(held->miss) <= iteration_share * relative * whole[f])
      continue;
    g_free(complaint);
    complaint = g_strdup_printf(
        "the amount of %s misses its balance with the sources and inflows by %.2g%%; try a tighter "
        "tolerance, shorter steps or a finer mesh",
        self->weak->equations[f].name, 100 * imbalance);
  }
  return complaint;
}
