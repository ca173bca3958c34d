#include "cut/separation.h"

#include "expr/calculus.h"

/* A sum with more terms is kept whole, as one datum. */
enum { MAX_TERMS = 16 };

/* The sum of data[k] times factors[k]. The datum of its smooth part is 1. */
typedef struct sum {
  int count;
  const expr *data[MAX_TERMS], *factors[MAX_TERMS];
} sum;

/* The fronts below a node, as bits. */
enum { FIXED_FRONTS = 1, MOVING_FRONTS = 2, KNOWN = 4 };

typedef struct separation {
  resolution wanted;
  GHashTable *roughness, *sums; /* by node */
  int case_depth;
} separation;

static int roughness(separation *self, const expr *node) {
  int bits = GPOINTER_TO_INT(g_hash_table_lookup(self->roughness, node));
  if (bits)
    return bits & ~KNOWN;
  for (int i = 0; i < node->count; i++)
    bits |= roughness(self, node->operands[i]);
  if (makes_front(node, self->wanted.follows_fields))
    bits |= node->uses & (USES_TIME | USES_FIELD) ? MOVING_FRONTS : FIXED_FRONTS;
  g_hash_table_insert(self->roughness, (void *)node, GINT_TO_POINTER(bits | KNOWN));
  return bits;
}

/* False if the sum has no room. */
static bool add_term(sum *total, const expr *datum, const expr *factor) {
  int place = 0;
  if (expr_is(datum, 0) || expr_is(factor, 0))
    return true;
  while (place < total->count && total->data[place] != datum)
    place++;
  if (place == MAX_TERMS)
    return false;
  total->data[place] = datum;
  total->factors[place] = place < total->count ? expr_add(total->factors[place], factor) : factor;
  total->count = MAX(total->count, place + 1);
  return true;
}

static bool add_product(sum *total, const sum *a, const sum *b) {
  for (int i = 0; i < a->count; i++)
    for (int j = 0; j < b->count; j++)
      if (!add_term(total, expr_multiply(a->data[i], b->data[j]),
                    expr_multiply(a->factors[i], b->factors[j])))
        return false;
  return true;
}

static const sum *separate(separation *self, const expr *node);

static bool add_scaled(separation *self, sum *total, double scale, const expr *e) {
  return add_product(total, separate(self, expr_constant(scale)), separate(self, e));
}

static const expr *only_if(const expr *condition, bool holds, const expr *e) {
  const expr *zero = expr_constant(0);
  return expr_where(condition, holds ? e : zero, holds ? zero : e);
}

/* The factor of a branch is also evaluated beyond a rough condition, where it need not exist. */
static bool add_branch(separation *self, sum *total, const expr *condition, bool holds,
                       const expr *branch) {
  const sum *terms = separate(self, branch);
  const bool rough = roughness(self, condition);
  for (int k = 0; k < terms->count; k++)
    if (!add_term(total, rough ? only_if(condition, holds, terms->data[k]) : terms->data[k],
                  rough ? expr_unary(OP_FINITE, terms->factors[k])
                        : only_if(condition, holds, terms->factors[k])))
      return false;
  return true;
}

/* f(c) = where(c, f(1), f(0)) takes a comparison c of data out of any function. */
static bool add_cases(separation *self, sum *total, const expr *node) {
  const expr *test = last_comparison(node, false);
  bool fits = test && test != node && self->case_depth < MAX_CASE_DEPTH;
  self->case_depth++;
  for (int holds = 0; fits && holds < 2; holds++)
    fits = add_branch(self, total, test, holds, assuming(node, test, holds));
  self->case_depth--;
  return fits;
}

/* False if the node is not linear in its rough operands, or has too many terms. */
static bool distribute(separation *self, sum *total, const expr *node) {
  const expr *a = node->operands[0], *b = node->operands[MIN(1, node->count - 1)];
  switch (node->op) {
  case OP_ADD:
  case OP_SUBTRACT:
    return add_scaled(self, total, 1, a) && add_scaled(self, total, node->op == OP_ADD ? 1 : -1, b);
  case OP_NEGATE:
    return add_scaled(self, total, -1, a);
  case OP_MULTIPLY:
    return add_product(total, separate(self, a), separate(self, b));
  case OP_SQUARE:
    return self->wanted.expands_squares && roughness(self, a) == FIXED_FRONTS &&
           add_product(total, separate(self, a), separate(self, a));
  case OP_DIVIDE:
    return !expr_is(a, 1) &&
           add_product(total, separate(self, a), separate(self, expr_divide(expr_constant(1), b)));
  case OP_WHERE:
    return (makes_front(a, self->wanted.follows_fields) || !(a->uses & (USES_FIELD | USES_RATE)) ||
            !roughness(self, a)) &&
           add_branch(self, total, a, true, b) &&
           add_branch(self, total, a, false, node->operands[2]);
  default:
    return false;
  }
}

/* Data that never change stay whole, and so do those that must be integrated anew at each time. */
static bool stays_whole(separation *self, const expr *node) {
  if (node->uses & (USES_FIELD | USES_RATE | USES_SURPLUS | USES_CALL))
    return false;
  for (int i = 0; node->uses & USES_TIME && i < node->count; i++)
    if (roughness(self, node->operands[i]) == FIXED_FRONTS)
      return false;
  return true;
}

static sum sum_of(separation *self, const expr *node) {
  const expr *one = expr_constant(1);
  const sum smooth = {1, {one}, {node}}, whole = {1, {node}, {one}};
  sum distributed = {0}, cases = {0};
  if (!roughness(self, node))
    return smooth;
  if (stays_whole(self, node))
    return whole;
  if (distribute(self, &distributed, node))
    return distributed;
  if (add_cases(self, &cases, node))
    return cases;
  return node->uses & (USES_RATE | USES_SURPLUS | USES_CURVATURE) ? smooth : whole;
}

static const sum *separate(separation *self, const expr *node) {
  if (!g_hash_table_contains(self->sums, node)) {
    const sum terms = sum_of(self, node);
    if (!g_hash_table_contains(self->sums, node))
      g_hash_table_insert(self->sums, (void *)node, g_memdup2(&terms, sizeof terms));
  }
  return g_hash_table_lookup(self->sums, node);
}

const expr *separate_rough_data(const expr *e, resolution wanted, GPtrArray *data) {
  g_autoptr(GHashTable) bits = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) sums = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  const sum *terms = separate(&(separation){wanted, bits, sums, 0}, e);
  const expr *total = expr_constant(0);
  for (int k = 0; k < terms->count; k++) {
    const expr *datum = terms->data[k];
    guint index = data->len;
    if (datum->op != OP_CONSTANT && !g_ptr_array_find(data, datum, &index))
      g_ptr_array_add(data, (void *)datum);
    datum = datum->op == OP_CONSTANT ? datum : expr_variable(VAR_GIVEN, index, 0);
    total = expr_add(total, expr_multiply(datum, terms->factors[k]));
  }
  return total;
}

static int degree_of_node(const expr *node, const int operands[EXPR_MAX_OPERANDS]) {
  int highest = 0;
  for (int i = 0; i < node->count; i++)
    highest = MAX(highest, operands[i]);
  switch (node->op) {
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_NEGATE:
  case OP_FINITE:
    return highest;
  case OP_MULTIPLY:
    return operands[0] + operands[1];
  case OP_SQUARE:
    return 2 * highest;
  case OP_DIVIDE:
  case OP_WHERE:
    return operands[node->op == OP_DIVIDE] == 0 ? highest : NOT_POLYNOMIAL;
  default:
    return highest == 0 ? 0 : NOT_POLYNOMIAL;
  }
}

int polynomial_degree(const expr *e, int of_position, int of_field, int of_gradient) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  g_autoptr(GHashTable) degrees = g_hash_table_new(NULL, NULL);
  int degree = 0;
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    int operands[EXPR_MAX_OPERANDS] = {0};
    for (int i = 0; i < node->count; i++)
      operands[i] = GPOINTER_TO_INT(g_hash_table_lookup(degrees, node->operands[i]));
    if (node->op != OP_VARIABLE)
      degree = MIN(degree_of_node(node, operands), NOT_POLYNOMIAL);
    else if (node->uses & (USES_FIELD | USES_RATE | USES_SURPLUS | USES_TEST | USES_TRIAL))
      degree = node->variable.slot > 0 ? of_gradient : of_field;
    else
      degree = node->uses & USES_POSITION ? of_position : 0;
    g_hash_table_insert(degrees, (void *)node, GINT_TO_POINTER(degree));
  }
  return degree;
}
