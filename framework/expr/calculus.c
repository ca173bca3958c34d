#include "expr/calculus.h"

#include "expr/datum.h"
#include "expr/delta.h"
#include <math.h>

static void collect(const expr *e, GHashTable *seen, GPtrArray *nodes) {
  if (!g_hash_table_add(seen, (void *)e))
    return;
  for (int i = 0; i < e->count; i++)
    collect(e->operands[i], seen, nodes);
  g_ptr_array_add(nodes, (void *)e);
}

GPtrArray *expr_nodes(int count, const expr *const *roots) {
  g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
  GPtrArray *nodes = g_ptr_array_new();
  for (int i = 0; i < count; i++)
    collect(roots[i], seen, nodes);
  return nodes;
}

GPtrArray *expr_variables(const expr *e, variable_kind kind) {
  GPtrArray *nodes = expr_nodes(1, &e);
  guint kept = 0;
  for (guint i = 0; i < nodes->len; i++) {
    const expr *node = nodes->pdata[i];
    if (node->op == OP_VARIABLE && node->variable.kind == kind)
      nodes->pdata[kept++] = (void *)node;
  }
  g_ptr_array_set_size(nodes, (int)kept);
  return nodes;
}

const expr *expr_map(const expr *e, node_map *map, const void *data) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  g_autoptr(GHashTable) image_of = g_hash_table_new(NULL, NULL);
  g_autoptr(GPtrArray) images = g_ptr_array_sized_new(EXPR_MAX_OPERANDS);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    g_ptr_array_set_size(images, node->count);
    for (int i = 0; i < node->count; i++)
      images->pdata[i] = g_hash_table_lookup(image_of, node->operands[i]);
    g_hash_table_insert(image_of, (void *)node,
                        (void *)map(node, (const expr *const *)images->pdata, data));
  }
  return g_hash_table_lookup(image_of, e);
}

typedef struct bound_rule {
  expr_rule *rule;
  const void *data;
  unsigned uses;
} bound_rule;

static const expr *rewrite_node(const expr *node, const expr *const *images, const void *data) {
  const bound_rule *bound = data;
  if (node->count == 0)
    return bound->rule(node, bound->data);
  const expr *rebuilt = expr_build(node->op, node->count, images, node->payload);
  /* A node that simplified to a leaf is already an image, and must not be replaced twice. */
  return rebuilt->count == 0 ? rebuilt : bound->rule(rebuilt, bound->data);
}

const expr *expr_rewrite(const expr *e, expr_rule *rule, const void *data) {
  return expr_map(e, rewrite_node, &(bound_rule){rule, data, 0});
}

static const expr *replace_node(const expr *node, const expr *const *images, const void *data) {
  const expr *const *pair = data;
  if (node == pair[0])
    return pair[1];
  return node->count == 0 ? node : expr_build(node->op, node->count, images, node->payload);
}

const expr *expr_replace(const expr *e, const expr *part, const expr *by) {
  return expr_map(e, replace_node, (const expr *[]){part, by});
}

typedef struct fixing {
  variable_kind kind;
  double value;
} fixing;

static const expr *fix_variable(const expr *node, const void *data) {
  const fixing *fix = data;
  return node->op == OP_VARIABLE && node->variable.kind == fix->kind ? expr_constant(fix->value)
                                                                     : node;
}

const expr *expr_fix(const expr *e, variable_kind kind, double value) {
  return expr_rewrite(e, fix_variable, &(fixing){kind, value});
}

/* f'(a) for a node f(a). */
static const expr *outer_derivative(const expr *node) {
  const expr *a = node->operands[0], *one = expr_constant(1), *zero = expr_constant(0);
  switch (node->op) {
  case OP_NEGATE:
    return expr_constant(-1);
  case OP_SQUARE:
    return expr_scale(2, a);
  case OP_EXP:
    return node;
  case OP_LOG:
    return expr_divide(one, a);
  case OP_SQRT:
    return expr_divide(expr_constant(0.5), node);
  case OP_ABS:
    return expr_subtract(expr_binary(OP_LESS, zero, a), expr_binary(OP_LESS, a, zero));
  case OP_SIN:
    return expr_unary(OP_COS, a);
  case OP_COS:
    return expr_scale(-1, expr_unary(OP_SIN, a));
  case OP_TAN:
    return expr_add(one, expr_unary(OP_SQUARE, node));
  case OP_SINH:
    return expr_unary(OP_COSH, a);
  case OP_COSH:
    return expr_unary(OP_SINH, a);
  case OP_TANH:
    return expr_subtract(one, expr_unary(OP_SQUARE, node));
  case OP_ATAN:
    return expr_divide(one, expr_add(one, expr_unary(OP_SQUARE, a)));
  case OP_ERF:
  case OP_ERFC:
    return expr_scale((node->op == OP_ERF ? 2 : -2) / sqrt(G_PI),
                      expr_unary(OP_EXP, expr_scale(-1, expr_unary(OP_SQUARE, a))));
  case OP_TABLE:
    return expr_build(OP_SLOPE, 1, &a, node->payload);
  case OP_PRIMITIVE:
    return expr_replace(((const expr_primitive *)node->payload)->integrand,
                        expr_variable(VAR_POSITION, 0, 0), a);
  case OP_FINITE:
    return one;
  default:
    return zero;
  }
}

/* Central differences, with a step near the cube root of the rounding error. */
static const expr *derive_call(const expr *node, const expr *const *derivatives) {
  const expr *sum = expr_constant(0), *shifted[EXPR_MAX_OPERANDS];
  for (int i = 0; i < node->count; i++)
    shifted[i] = node->operands[i];
  for (int i = 0; i < node->count; i++) {
    const expr *a = node->operands[i];
    const expr *step = expr_scale(6e-6, expr_add(expr_unary(OP_ABS, a), expr_constant(1e-4)));
    shifted[i] = expr_add(a, step);
    const expr *above = expr_build(OP_CALL, node->count, shifted, node->payload);
    shifted[i] = expr_subtract(a, step);
    const expr *below = expr_build(OP_CALL, node->count, shifted, node->payload);
    shifted[i] = a;
    const expr *slope = expr_divide(expr_subtract(above, below), expr_scale(2, step));
    sum = expr_add(sum, expr_multiply(slope, derivatives[i]));
  }
  return sum;
}

static const expr *derive_binary(const expr *node, const expr *da, const expr *db) {
  const expr *a = node->operands[0], *b = node->operands[1];
  switch (node->op) {
  case OP_ADD:
  case OP_SUBTRACT:
    return expr_binary(node->op, da, db);
  case OP_MULTIPLY:
    return expr_add(expr_multiply(da, b), expr_multiply(a, db));
  case OP_DIVIDE:
    return expr_divide(expr_subtract(da, expr_multiply(node, db)), b);
  case OP_POWER: {
    const expr *lower = expr_binary(OP_POWER, a, expr_subtract(b, expr_constant(1)));
    return expr_add(expr_multiply(expr_multiply(b, lower), da),
                    expr_multiply(expr_multiply(node, expr_unary(OP_LOG, a)), db));
  }
  case OP_MIN:
    return expr_where(expr_binary(OP_LESS, a, b), da, db);
  case OP_MAX:
    return expr_where(expr_binary(OP_LESS, b, a), da, db);
  default:
    return expr_constant(0);
  }
}

static const expr *derive_in_space(const expr *node, const expr *const *derivatives) {
  const expr *sum = expr_constant(0);
  for (int axis = 0; axis < 3; axis++) {
    const expr *slope = (node->op == OP_DATUM ? datum_derivative : delta_derivative)(node, axis);
    sum = expr_add(sum, expr_multiply(slope, derivatives[axis]));
  }
  return sum;
}

static const expr *derive_node(const expr *node, const expr *const *derivatives, const void *data) {
  const bound_rule *seed = data;
  if (!(node->uses & seed->uses))
    return expr_constant(0);
  switch (node->op) {
  case OP_VARIABLE:
    return seed->rule(node, seed->data);
  case OP_WHERE:
    return expr_where(node->operands[0], derivatives[1], derivatives[2]);
  case OP_REGIONS:
  case OP_EXPLICIT:
  case OP_SIDE:
    return expr_build(node->op, node->count, derivatives, node->payload);
  case OP_CALL:
    return derive_call(node, derivatives);
  case OP_DATUM:
  case OP_DELTA:
    return derive_in_space(node, derivatives);
  default:
    return node->count == 2 ? derive_binary(node, derivatives[0], derivatives[1])
                            : expr_multiply(outer_derivative(node), derivatives[0]);
  }
}

const expr *expr_derive(const expr *e, unsigned uses, expr_rule *seed, const void *data) {
  return e->uses & uses ? expr_map(e, derive_node, &(bound_rule){seed, data, uses})
                        : expr_constant(0);
}

static const expr *seed_partial(const expr *node, const void *by) {
  return expr_constant(node == by);
}

const expr *expr_partial(const expr *e, const expr *by) {
  return expr_derive(e, 1U << by->variable.kind, seed_partial, by);
}

/* Which nodes of an expression use which, by their places in expr_nodes. */
typedef struct dependence {
  GPtrArray *nodes;
  GHashTable *place_of;
  GArray **users;      /* of each node */
  const expr **slopes; /* of each node by the variable in hand; null if it does not hold that */
} dependence;

static guint place_in(const dependence *self, const expr *node) {
  return GPOINTER_TO_UINT(g_hash_table_lookup(self->place_of, node));
}

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

/* The node at `place` and all that hold it, operands first. */
static GArray *holders_of(const dependence *self, guint place) {
  GArray *found = g_array_new(FALSE, FALSE, sizeof(guint));
  g_array_append_val(found, place);
  for (guint k = 0; k < found->len; k++) {
    const GArray *users = self->users[g_array_index(found, guint, k)];
    for (guint i = 0; users && i < users->len; i++) {
      const guint user = g_array_index(users, guint, i);
      if (!self->slopes[user])
        g_array_append_val(found, user);
      self->slopes[user] = self->nodes->pdata[user];
    }
  }
  g_array_sort(found, ascending);
  return found;
}

static const expr *partial_at(const dependence *self, guint place) {
  const expr *by = self->nodes->pdata[place], *zero = expr_constant(0);
  const bound_rule seed = {seed_partial, by, 1U << by->variable.kind};
  g_autoptr(GArray) holders = holders_of(self, place);
  g_autoptr(GPtrArray) images = g_ptr_array_sized_new(EXPR_MAX_OPERANDS);
  for (guint k = 0; k < holders->len; k++) {
    const expr *node = self->nodes->pdata[g_array_index(holders, guint, k)];
    g_ptr_array_set_size(images, node->count);
    for (int i = 0; i < node->count; i++) {
      const expr *slope = self->slopes[place_in(self, node->operands[i])];
      images->pdata[i] = (void *)(slope ? slope : zero);
    }
    self->slopes[g_array_index(holders, guint, k)] =
        derive_node(node, (const expr *const *)images->pdata, &seed);
  }
  const expr *result = self->slopes[self->nodes->len - 1];
  for (guint k = 0; k < holders->len; k++)
    self->slopes[g_array_index(holders, guint, k)] = NULL;
  return result ? result : zero;
}

void expr_partials(const expr *e, variable_kind kind, partial_taker *take, void *data) {
  if (!(e->uses & 1U << kind))
    return;
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  g_autoptr(GHashTable) place_of = g_hash_table_new(NULL, NULL);
  g_autofree GArray **users = g_new0(GArray *, nodes->len);
  g_autofree const expr **slopes = g_new0(const expr *, nodes->len);
  const dependence self = {nodes, place_of, users, slopes};
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    g_hash_table_insert(place_of, (void *)node, GUINT_TO_POINTER(n));
    for (int i = 0; i < node->count; i++) {
      if (!(node->operands[i]->uses & 1U << kind))
        continue;
      GArray **list = &users[place_in(&self, node->operands[i])];
      *list = *list ? *list : g_array_new(FALSE, FALSE, sizeof(guint));
      g_array_append_val(*list, n);
    }
  }
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op == OP_VARIABLE && node->variable.kind == kind)
      take(node, partial_at(&self, n), data);
  }
  for (guint n = 0; n < nodes->len; n++)
    g_clear_pointer(&users[n], g_array_unref);
}

static const expr *seed_along(const expr *node, const void *data) {
  const int axis = *(const int *)data;
  const variable v = node->variable;
  if (v.kind == VAR_POSITION)
    return expr_constant(v.index == (unsigned)axis);
  return expr_variable(v.kind, v.index, slot_derivative(v.slot, axis));
}

const expr *expr_along(const expr *e, int axis) {
  return expr_derive(e, USES_POSITION | USES_FIELD | USES_TRIAL | USES_SURPLUS, seed_along, &axis);
}

static const expr *seed_time(const expr *node, const void *data G_GNUC_UNUSED) {
  const variable v = node->variable;
  return v.kind == VAR_TIME ? expr_constant(1) : expr_variable(VAR_RATE, v.index, v.slot);
}

const expr *expr_in_time(const expr *e) {
  return expr_derive(e, USES_TIME | USES_FIELD, seed_time, NULL);
}

static const expr *seed_trial(const expr *node, const void *data G_GNUC_UNUSED) {
  return expr_variable(VAR_TRIAL, node->variable.index, node->variable.slot);
}

const expr *expr_linearize(const expr *e, variable_kind kind) {
  return expr_derive(e, 1U << kind, seed_trial, NULL);
}

/* Whether the node is linear in each operand that may hold one of `uses`. */
static bool distributes(const expr *node, unsigned uses) {
  return node->op == OP_ADD || node->op == OP_SUBTRACT || node->op == OP_NEGATE ||
         node->op == OP_MULTIPLY || node->op == OP_REGIONS || node->op == OP_SIDE ||
         (node->op == OP_DIVIDE && !(node->operands[1]->uses & uses)) ||
         (node->op == OP_WHERE && !(node->operands[0]->uses & uses));
}

static const expr *keep_without(const expr *node, const expr *const *kept, const void *data) {
  const unsigned uses = *(const unsigned *)data;
  if (!(node->uses & uses))
    return node;
  return distributes(node, uses) ? expr_build(node->op, node->count, kept, node->payload)
                                 : expr_constant(0);
}

const expr *expr_terms_without(const expr *e, unsigned uses) {
  return expr_map(e, keep_without, &uses);
}

static const expr *keep_with(const expr *node, const expr *const *kept, const void *data) {
  const unsigned uses = *(const unsigned *)data;
  if (!(node->uses & uses))
    return expr_constant(0);
  if (!distributes(node, uses))
    return node;
  const expr *const *given = node->operands;
  switch (node->op) {
  case OP_MULTIPLY:
    return expr_add(expr_multiply(kept[0], given[1]),
                    expr_multiply(expr_terms_without(given[0], uses), kept[1]));
  case OP_DIVIDE:
    return expr_divide(kept[0], given[1]);
  case OP_WHERE:
    return expr_where(given[0], kept[1], kept[2]);
  default:
    return expr_build(node->op, node->count, kept, node->payload);
  }
}

const expr *expr_terms_with(const expr *e, unsigned uses) { return expr_map(e, keep_with, &uses); }

const expr *expr_field_free_terms(const expr *e) {
  return expr_terms_without(e, USES_FIELD | USES_RATE);
}
