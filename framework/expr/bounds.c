#include "expr/bounds.h"

#include "expr/calculus.h"
#include "expr/datum.h"
#include "expr/scalar.h"
#include <math.h>

/* What may differ between two runs, as bits; axis a is bit a. */
enum { OTHER_TIME = 1 << 3, OTHER_PART = 1 << 4, ANY_RUN = 1 << 5, FIRST_RUN = 1 << 6 };

struct bounder {
  GPtrArray *nodes;
  int (*operands)[3]; /* the positions of each node's first operands */
  interval *values;
  unsigned *causes; /* of a change in each node; a search moves along one axis at a time */
  box last;
  bool has_run;
};

static const interval everything = {-INFINITY, INFINITY};

static unsigned own_causes(const expr *node) {
  if (node->op != OP_VARIABLE)
    return node->payload ? ANY_RUN : FIRST_RUN; /* what a payload gives is not known here */
  const variable v = node->variable;
  return v.kind == VAR_POSITION ? 1U << v.index : v.kind == VAR_TIME ? OTHER_TIME : OTHER_PART;
}

bounder *bounder_new(const expr *e) {
  bounder *self = g_new0(bounder, 1);
  g_autoptr(GHashTable) position = g_hash_table_new(NULL, NULL);
  self->nodes = expr_nodes(1, &e);
  self->operands = g_malloc0_n(self->nodes->len, sizeof *self->operands);
  self->values = g_new0(interval, self->nodes->len);
  self->causes = g_new0(unsigned, self->nodes->len);
  for (guint n = 0; n < self->nodes->len; n++) {
    const expr *node = self->nodes->pdata[n];
    g_hash_table_insert(position, (void *)node, GINT_TO_POINTER(n));
    for (int i = 0; i < MIN(node->count, 3); i++)
      self->operands[n][i] = GPOINTER_TO_INT(g_hash_table_lookup(position, node->operands[i]));
    self->causes[n] = own_causes(node);
    for (int i = 0; i < MIN(node->count, 3); i++)
      self->causes[n] |= self->causes[self->operands[n][i]];
  }
  return self;
}

void bounder_free(bounder *self) {
  if (!self)
    return;
  g_ptr_array_unref(self->nodes);
  g_free(self->operands);
  g_free(self->values);
  g_free(self->causes);
  g_free(self);
}

static interval including(interval range, double value) {
  return (interval){value < range.low || isnan(range.low) ? value : range.low,
                    value > range.high || isnan(range.high) ? value : range.high};
}

static bool holds(interval range, double value) {
  return range.low <= value && value <= range.high;
}

/* Right for an operation that is monotone in each operand. Corners such as 0 times infinity, where
   it is not defined, are left out. */
static interval over_corners(const expr *node, interval a, interval b) {
  interval range = {NAN, NAN};
  const bool point = a.low == a.high && (node->count == 1 || b.low == b.high);
  for (int corner = 0; corner < (point ? 1 : 2 * node->count); corner++)
    range = including(
        range, scalar_apply(node->op,
                            (double[]){corner % 2 ? a.high : a.low, corner / 2 ? b.high : b.low, 0},
                            node->payload));
  return range;
}

/* Whether the interval holds phase + 2 k pi for some k. */
static bool reaches(interval a, double phase) {
  return ceil((a.low - phase) / (2 * G_PI)) <= floor((a.high - phase) / (2 * G_PI));
}

static interval over_wave(const expr *node, interval a) {
  const double crest = node->op == OP_SIN ? G_PI / 2 : 0;
  const interval ends = over_corners(node, a, a);
  return (interval){reaches(a, crest + G_PI) ? -1 : ends.low, reaches(a, crest) ? 1 : ends.high};
}

static interval over_table(const expr *node, interval a) {
  const expr_table *table = node->payload;
  interval range = over_corners(node, a, a);
  for (int k = table_segment(table, a.low) + 1; k < table->count && table->xs[k] <= a.high; k++)
    range = including(range, node->op == OP_TABLE
                                 ? table->ys[k]
                                 : scalar_apply(OP_SLOPE, (double[]){table->xs[k], 0, 0}, table));
  return range;
}

static interval over_variable(variable v, const box *region) {
  if (v.kind == VAR_POSITION)
    return region->position[v.index];
  if (v.kind == VAR_CELL_PART)
    return (interval){region->part, region->part};
  return v.kind == VAR_TIME ? region->time : everything;
}

static interval over_choice(interval condition, interval a, interval b) {
  if (!holds(condition, 0))
    return a;
  return condition.low == condition.high ? b : including(including(a, b.low), b.high);
}

static interval over_node(const expr *node, interval a, interval b, interval c) {
  switch (node->op) {
  case OP_ADD: /* the commonest operations need no corners */
    return (interval){a.low + b.low, a.high + b.high};
  case OP_SUBTRACT:
    return (interval){a.low - b.high, a.high - b.low};
  case OP_NEGATE:
    return (interval){-a.high, -a.low};
  case OP_MULTIPLY:
    return including(
        including(including(including((interval){NAN, NAN}, a.low * b.low), a.low * b.high),
                  a.high * b.low),
        a.high * b.high);
  case OP_DIVIDE:
    return holds(b, 0) && b.low < b.high ? everything : over_corners(node, a, b);
  case OP_SQUARE:
    return including(including((interval){a.low * a.low, a.low * a.low}, a.high * a.high),
                     holds(a, 0) ? 0 : NAN);
  case OP_ABS:
  case OP_COSH:
    return holds(a, 0) ? including(over_corners(node, a, a), node->op == OP_COSH)
                       : over_corners(node, a, a);
  case OP_POWER:
  case OP_LOG:
  case OP_SQRT:
    return over_corners(node, a.high > 0 ? (interval){MAX(a.low, 0), a.high} : a, b);
  case OP_SIN:
  case OP_COS:
    return over_wave(node, a);
  case OP_TAN:
    return reaches(a, G_PI / 2) || reaches(a, -G_PI / 2) ? everything : over_corners(node, a, a);
  case OP_WHERE:
    return over_choice(a, b, c);
  case OP_DATUM:
    return datum_bounds(node->payload, (const interval[]){a, b, c});
  case OP_TABLE:
  case OP_SLOPE:
    return over_table(node, a);
  case OP_CALL:
  case OP_REGIONS:
    return everything;
  default:
    return over_corners(node, a, b);
  }
}

static bool differ(interval a, interval b) { return a.low != b.low || a.high != b.high; }

static unsigned changes_since(const box *last, const box *region) {
  unsigned changes = ANY_RUN | (differ(last->time, region->time) ? OTHER_TIME : 0) |
                     (last->part != region->part ? OTHER_PART : 0);
  for (int axis = 0; axis < 3; axis++)
    changes |= (unsigned)differ(last->position[axis], region->position[axis]) << axis;
  return changes;
}

interval bounder_run(bounder *self, const box *region) {
  const unsigned changes = self->has_run ? changes_since(&self->last, region) : ~0U;
  interval *values = self->values;
  self->last = *region;
  self->has_run = true;
  for (guint n = 0; n < self->nodes->len; n++) {
    if (!(self->causes[n] & changes))
      continue;
    const expr *node = self->nodes->pdata[n];
    const int *at = self->operands[n];
    values[n] = node->op == OP_CONSTANT ? (interval){node->value, node->value}
                : node->op == OP_VARIABLE
                    ? over_variable(node->variable, region)
                    : over_node(node, values[at[0]], values[at[1]], values[at[2]]);
  }
  return values[self->nodes->len - 1];
}

double expr_least_value(const expr *e) {
  g_autoptr(bounder) self = bounder_new(e);
  const box all = {.position = {everything, everything, everything}, .time = everything};
  return e->uses & 1 << VAR_CELL_PART ? -INFINITY : bounder_run(self, &all).low;
}
