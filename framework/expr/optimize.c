#include "expr/optimize.h"

#include "expr/calculus.h"
#include <string.h>

static bool varies(const expr *e) { return e->uses & VARIES_IN_CELL; }

static const expr *image_in(GHashTable *images, const expr *e) {
  return g_hash_table_lookup(images, e);
}

static const expr *rebuilt(GHashTable *images, const expr *node) {
  const expr *operands[EXPR_MAX_OPERANDS];
  for (int i = 0; i < node->count; i++)
    operands[i] = image_in(images, node->operands[i]);
  return node->count ? expr_build(node->op, node->count, operands, node->payload) : node;
}

static void replace_roots(GHashTable *images, int count, const expr **roots) {
  for (int i = 0; i < count; i++)
    roots[i] = image_in(images, roots[i]);
}

/* The nodes that must round as they are written: a difference that is exactly zero has to stay so
   under a root, in a condition or in a denominator. */
static GHashTable *delicate_nodes(const GPtrArray *nodes) {
  GHashTable *delicate = g_hash_table_new(NULL, NULL);
  for (guint n = nodes->len; n-- > 0;) {
    const expr *node = nodes->pdata[n];
    const bool smooth = node->op == OP_ADD || node->op == OP_SUBTRACT || node->op == OP_MULTIPLY ||
                        node->op == OP_NEGATE || node->op == OP_SQUARE || node->op == OP_EXP ||
                        node->op == OP_FINITE;
    for (int i = 0; (!smooth || g_hash_table_contains(delicate, node)) && i < node->count; i++)
      g_hash_table_add(delicate, (void *)node->operands[i]);
  }
  return delicate;
}

enum { LONGEST_COMBINATION = 8 };

/* The sum of factors, constant in a cell, times terms that are not. */
typedef struct combination {
  int count;
  const expr *factors[LONGEST_COMBINATION], *terms[LONGEST_COMBINATION];
} combination;

static const expr *value_of(const combination *sum) {
  const expr *total = expr_constant(0);
  for (int k = 0; k < sum->count; k++)
    total = expr_add(total, expr_multiply(sum->factors[k], sum->terms[k]));
  return total;
}

/* False if the sum has no room. */
static bool add_scaled(combination *sum, const expr *scale, const combination *added) {
  for (int k = 0; k < added->count; k++) {
    int place = 0;
    while (place < sum->count && sum->terms[place] != added->terms[k])
      place++;
    if (place == LONGEST_COMBINATION)
      return false;
    const expr *factor = expr_multiply(scale, added->factors[k]);
    sum->factors[place] = place < sum->count ? expr_add(sum->factors[place], factor) : factor;
    sum->terms[place] = added->terms[k];
    sum->count = MAX(sum->count, place + 1);
  }
  return true;
}

/* False if the node is no combination. A sum with a constant, such as 1 - u, stays whole. */
static bool combine(GHashTable *sums, const expr *node, combination *sum) {
  const expr *one = expr_constant(1), *a = node->operands[0], *b = node->operands[node->count - 1];
  const combination *left = g_hash_table_lookup(sums, a), *right = g_hash_table_lookup(sums, b);
  if (!(node->uses & (USES_FIELD | USES_RATE)))
    return false;
  if (node->op == OP_NEGATE)
    return add_scaled(sum, expr_constant(-1), left);
  if (node->op == OP_MULTIPLY && !(left && right))
    return add_scaled(sum, left ? b : a, left ? left : right);
  if ((node->op == OP_ADD || node->op == OP_SUBTRACT) && left && right)
    return add_scaled(sum, one, left) &&
           add_scaled(sum, node->op == OP_ADD ? one : expr_constant(-1), right);
  return false;
}

static int work_at_points(int count, const expr *const *roots) {
  g_autoptr(GPtrArray) nodes = expr_nodes(count, roots);
  int work = 0;
  for (guint n = 0; n < nodes->len; n++)
    work += varies(nodes->pdata[n]);
  return work;
}

void expr_collect(int count, const expr **roots) {
  g_autoptr(GPtrArray) nodes = expr_nodes(count, roots);
  g_autoptr(GHashTable) images = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) delicate = delicate_nodes(nodes);
  g_autoptr(GHashTable) sums = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    combination sum = {0};
    const bool open = node->count > 0 && !g_hash_table_contains(delicate, node);
    if (varies(node) && !(open && combine(sums, node, &sum)))
      sum = (combination){1, {expr_constant(1)}, {rebuilt(images, node)}};
    if (varies(node))
      g_hash_table_insert(sums, (void *)node, g_memdup2(&sum, sizeof sum));
    g_hash_table_insert(images, (void *)node, (void *)(varies(node) ? value_of(&sum) : node));
  }
  g_autofree const expr **collected = g_memdup2(roots, count * sizeof(void *));
  replace_roots(images, count, collected);
  if (work_at_points(count, collected) < work_at_points(count, roots))
    memcpy(roots, collected, count * sizeof(void *));
}

static bool is_steady(const expr *e) {
  return !(e->uses & (USES_TIME | USES_FIELD | USES_RATE | USES_SURPLUS | USES_GIVEN | USES_CALL));
}

static void extract(GHashTable *images, const expr *e, GPtrArray *parts) {
  if (image_in(images, e))
    return;
  const expr *stand_in = e;
  if (e->op != OP_CONSTANT) {
    stand_in = expr_variable(varies(e) ? VAR_STEADY_AT_POINTS : VAR_STEADY, parts->len, 0);
    g_ptr_array_add(parts, (void *)e);
  }
  g_hash_table_insert(images, (void *)e, (void *)stand_in);
}

GPtrArray *expr_extract_steady(int count, const expr **roots) {
  g_autoptr(GPtrArray) nodes = expr_nodes(count, roots);
  g_autoptr(GHashTable) images = g_hash_table_new(NULL, NULL);
  GPtrArray *parts = g_ptr_array_new();
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (is_steady(node))
      continue;
    for (int i = 0; i < node->count; i++)
      extract(images, node->operands[i], parts);
    g_hash_table_insert(images, (void *)node, (void *)rebuilt(images, node));
  }
  for (int i = 0; i < count; i++)
    extract(images, roots[i], parts);
  replace_roots(images, count, roots);
  return parts;
}

/* The nodes that are used more than once; a root counts as used twice. */
static GHashTable *shared_nodes(const GPtrArray *nodes, int count, const expr *const *roots) {
  g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
  GHashTable *shared = g_hash_table_new(NULL, NULL);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    for (int i = 0; i < node->count; i++)
      if (!g_hash_table_add(used, (void *)node->operands[i]))
        g_hash_table_add(shared, (void *)node->operands[i]);
  }
  for (int i = 0; i < count; i++)
    g_hash_table_add(shared, (void *)roots[i]);
  return shared;
}

static const expr *fused(GHashTable *images, GHashTable *shared, const expr *node) {
  static const operation fusions[2][4] = {
      {OP_ADD, OP_PRODUCT_PLUS, OP_PLUS_PRODUCT, OP_PRODUCT_PLUS_PRODUCT},
      {OP_SUBTRACT, OP_PRODUCT_MINUS, OP_MINUS_PRODUCT, OP_PRODUCT_MINUS_PRODUCT}};
  const expr *operands[4];
  int count = 0, products = 0;
  if (node->op != OP_ADD && node->op != OP_SUBTRACT)
    return rebuilt(images, node);
  for (int side = 0; side < 2; side++) {
    const expr *term = image_in(images, node->operands[side]);
    const bool product = term->op == OP_MULTIPLY && varies(term) &&
                         !g_hash_table_contains(shared, node->operands[side]);
    operands[count++] = product ? term->operands[0] : term;
    if (product)
      operands[count++] = term->operands[1];
    products |= product << side;
  }
  return expr_build(fusions[node->op == OP_SUBTRACT][products], count, operands, NULL);
}

void expr_fuse(int count, const expr **roots) {
  g_autoptr(GPtrArray) nodes = expr_nodes(count, roots);
  g_autoptr(GHashTable) shared = shared_nodes(nodes, count, roots);
  g_autoptr(GHashTable) images = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) delicate = delicate_nodes(nodes);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const expr *image =
        g_hash_table_contains(delicate, node) ? rebuilt(images, node) : fused(images, shared, node);
    g_hash_table_insert(images, (void *)node, (void *)image);
  }
  replace_roots(images, count, roots);
}
