#include "expr/expr.h"

#include "expr/datum.h"
#include "expr/functional.h"
#include "expr/scalar.h"
#include <math.h>
#include <string.h>

enum { MAX_EXPANDED_POWER = 64 };

G_LOCK_DEFINE_STATIC(interned);
static GHashTable *nodes;
static GSList *tables;

static guint64 bits_of(double value) {
  guint64 bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static guint hash_node(const void *key) {
  const expr *e = key;
  guint64 hash = bits_of(e->value) ^ (guintptr)e->payload;
  hash = hash * 31 + e->op +
         64 * (e->variable.kind + 16 * (e->variable.slot + 16 * e->variable.index));
  for (int i = 0; i < e->count; i++)
    hash = hash * 1000003 + e->operands[i]->serial;
  return (guint)((hash * 0x9E3779B97F4A7C15U) >> 32) ^ (guint)(hash >> 32);
}

static gboolean same_node(const void *first, const void *second) {
  const expr *a = first, *b = second;
  return a->op == b->op && a->count == b->count && bits_of(a->value) == bits_of(b->value) &&
         a->payload == b->payload && a->variable.kind == b->variable.kind &&
         a->variable.index == b->variable.index && a->variable.slot == b->variable.slot &&
         (a->count == 0 || memcmp(a->operands, b->operands, a->count * sizeof(void *)) == 0);
}

static const expr *intern(const expr *wanted) {
  G_LOCK(interned);
  if (!nodes)
    nodes = g_hash_table_new(hash_node, same_node);
  expr *node = g_hash_table_lookup(nodes, wanted);
  if (!node) {
    node = g_memdup2(wanted, sizeof *wanted);
    node->operands = g_memdup2(wanted->operands, wanted->count * sizeof(void *));
    node->serial = g_hash_table_size(nodes);
    for (int i = 0; i < node->count; i++) {
      node->uses |= node->operands[i]->uses;
      node->depth = MAX(node->depth, node->operands[i]->depth + 1);
    }
    if (is_functional(node->op))
      node->uses &= USES_FUNCTIONAL | USES_CALL | USES_RATE;
    g_hash_table_add(nodes, node);
  }
  G_UNLOCK(interned);
  return node;
}

const expr *expr_constant(double value) {
  return intern(&(expr){.op = OP_CONSTANT, .value = value == 0 ? 0 : value});
}

const expr *expr_variable(variable_kind kind, unsigned index, int slot) {
  const unsigned order = slot >= FIRST_SLOTS ? USES_CURVATURE : slot > 0 ? USES_GRADIENT : 0;
  return intern(
      &(expr){.op = OP_VARIABLE, .variable = {kind, index, slot}, .uses = 1U << kind | order});
}

bool expr_is(const expr *e, double value) { return e->op == OP_CONSTANT && e->value == value; }

static const expr *negated(const expr *a) { return expr_unary(OP_NEGATE, a); }

/* The simplifiers return null when no rule applies. Signs move outwards and constants to the
   left, so that terms which are equal on paper tend to become the same node. */

static const expr *simplify_sum(const expr *a, const expr *b) {
  if (expr_is(a, 0))
    return b;
  if (expr_is(b, 0))
    return a;
  if (b->op == OP_NEGATE)
    return expr_subtract(a, b->operands[0]);
  if (a->op == OP_NEGATE)
    return expr_subtract(b, a->operands[0]);
  return a->serial > b->serial ? expr_add(b, a) : NULL;
}

static const expr *simplify_difference(const expr *a, const expr *b) {
  if (expr_is(b, 0))
    return a;
  if (expr_is(a, 0))
    return negated(b);
  if (a == b)
    return expr_constant(0);
  if (b->op == OP_NEGATE)
    return expr_add(a, b->operands[0]);
  return a->op == OP_NEGATE ? negated(expr_add(a->operands[0], b)) : NULL;
}

static const expr *simplify_scaling(const expr *constant, const expr *b) {
  if (constant->value == 0)
    return constant;
  if (constant->value == 1)
    return b;
  if (constant->value < 0)
    return negated(expr_scale(-constant->value, b));
  if (b->op == OP_MULTIPLY && b->operands[0]->op == OP_CONSTANT)
    return expr_scale(constant->value * b->operands[0]->value, b->operands[1]);
  return NULL;
}

static const expr *simplify_product(const expr *a, const expr *b) {
  if (a->op == OP_NEGATE)
    return negated(expr_multiply(a->operands[0], b));
  if (b->op == OP_NEGATE)
    return negated(expr_multiply(a, b->operands[0]));
  if (a->op == OP_CONSTANT)
    return simplify_scaling(a, b);
  if (a == b)
    return expr_unary(OP_SQUARE, a);
  return b->op == OP_CONSTANT || a->serial > b->serial ? expr_multiply(b, a) : NULL;
}

static const expr *simplify_quotient(const expr *a, const expr *b) {
  if (expr_is(a, 0) || expr_is(b, 1))
    return a;
  return a->op == OP_NEGATE ? negated(expr_divide(a->operands[0], b)) : NULL;
}

static const expr *simplify_power(const expr *base, const expr *exponent) {
  const double n = exponent->value;
  if (exponent->op != OP_CONSTANT || fabs(n) > MAX_EXPANDED_POWER)
    return NULL;
  if (n == 0.5)
    return expr_unary(OP_SQRT, base);
  if (n != rint(n))
    return NULL;
  if (n == 0)
    return expr_constant(1);
  if (n == 1)
    return base;
  if (n < 0)
    return expr_divide(expr_constant(1), simplify_power(base, expr_constant(-n)));
  const expr *even = expr_unary(OP_SQUARE, simplify_power(base, expr_constant(floor(n / 2))));
  return (int)n % 2 ? expr_multiply(even, base) : even;
}

static const expr *simplify(operation op, int count, const expr *const *operands) {
  const expr *a = operands[0], *b = operands[MIN(1, count - 1)];
  switch (op) {
  case OP_ADD:
    return simplify_sum(a, b);
  case OP_SUBTRACT:
    return simplify_difference(a, b);
  case OP_MULTIPLY:
    return simplify_product(a, b);
  case OP_DIVIDE:
    return simplify_quotient(a, b);
  case OP_POWER:
    return simplify_power(a, b);
  case OP_NEGATE:
    return a->op == OP_NEGATE ? a->operands[0] : NULL;
  case OP_WHERE:
    if (a->op == OP_CONSTANT)
      return operands[a->value != 0 ? 1 : count - 1];
    return b == operands[count - 1] ? b : NULL;
  default:
    return NULL;
  }
}

/* The constant that an operation on constants gives, or null. */
static const expr *fold(operation op, int count, const expr *const *operands, const void *payload) {
  double values[3] = {0};
  bool zeros = true;
  for (int i = 0; i < count; i++) {
    if (operands[i]->op != OP_CONSTANT)
      return NULL;
    values[MIN(i, 2)] = operands[i]->value;
    zeros &= operands[i]->value == 0;
  }
  if (op == OP_REGIONS || op == OP_EXPLICIT)
    return zeros ? expr_constant(0) : NULL;
  return op == OP_CALL || is_functional(op) ? NULL
                                            : expr_constant(scalar_apply(op, values, payload));
}

static unsigned own_uses(operation op, const void *payload) {
  switch (op) {
  case OP_DATUM:
    return ((const datum *)payload)->source->uses;
  case OP_DELTA:
    return USES_DELTA;
  case OP_CALL:
    return USES_CALL | USES_JUMP;
  case OP_REGIONS:
    return USES_REGIONS | USES_JUMP;
  case OP_LESS:
  case OP_LESS_EQUAL:
  case OP_TABLE:
  case OP_SLOPE:
    return USES_JUMP;
  case OP_MIN:
  case OP_MAX:
  case OP_ABS:
    return USES_KINK;
  case OP_INTEGRAL:
  case OP_AT:
  case OP_INFLOW:
    return USES_FUNCTIONAL;
  case OP_SIDE:
    return USES_SIDE;
  case OP_EXPLICIT:
    return USES_EXPLICIT;
  default:
    return 0;
  }
}

const expr *expr_build(operation op, int count, const expr *const *operands, const void *payload) {
  const expr *simpler = fold(op, count, operands, payload);
  if (!simpler && count > 0)
    simpler = simplify(op, count, operands);
  if (simpler)
    return simpler;
  return intern(&(expr){.op = op,
                        .count = count,
                        .operands = operands,
                        .payload = payload,
                        .uses = own_uses(op, payload)});
}

const expr *expr_unary(operation op, const expr *a) { return expr_build(op, 1, &a, NULL); }

const expr *expr_binary(operation op, const expr *a, const expr *b) {
  return expr_build(op, 2, (const expr *[]){a, b}, NULL);
}

const expr *expr_where(const expr *condition, const expr *a, const expr *b) {
  return expr_build(OP_WHERE, 3, (const expr *[]){condition, a, b}, NULL);
}

const expr *expr_add(const expr *a, const expr *b) { return expr_binary(OP_ADD, a, b); }
const expr *expr_subtract(const expr *a, const expr *b) { return expr_binary(OP_SUBTRACT, a, b); }
const expr *expr_multiply(const expr *a, const expr *b) { return expr_binary(OP_MULTIPLY, a, b); }
const expr *expr_divide(const expr *a, const expr *b) { return expr_binary(OP_DIVIDE, a, b); }

const expr *expr_scale(double factor, const expr *a) {
  return expr_multiply(expr_constant(factor), a);
}

const expr_table *expr_table_new(int count, const double *xs, const double *ys) {
  expr_table *table = g_new(expr_table, 1);
  *table =
      (expr_table){count, g_memdup2(xs, count * sizeof *xs), g_memdup2(ys, count * sizeof *ys)};
  G_LOCK(interned);
  tables = g_slist_prepend(tables, table);
  G_UNLOCK(interned);
  return table;
}

static const int second_axes[SLOTS - FIRST_SLOTS][2] = {{0, 0}, {0, 1}, {1, 1},
                                                        {0, 2}, {1, 2}, {2, 2}};

int slot_derivative(int slot, int axis) {
  if (slot == 0)
    return 1 + axis;
  const int high = MAX(slot - 1, axis), low = MIN(slot - 1, axis);
  return FIRST_SLOTS + high * (high + 1) / 2 + low;
}

void slot_axes(int slot, int axes[2]) {
  memcpy(axes, second_axes[slot - FIRST_SLOTS], sizeof second_axes[0]);
}
