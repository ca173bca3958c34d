#include "expr/affine.h"

#include "expr/calculus.h"

static dependence of_node(const expr *node, GHashTable *known) {
  int most = INDEPENDENT, sum = 0, first = 0, last = 0;
  for (int i = 0; i < node->count; i++) {
    last = GPOINTER_TO_INT(g_hash_table_lookup(known, node->operands[i]));
    first = i == 0 ? last : first;
    most = MAX(most, last);
    sum += last;
  }
  switch (node->op) {
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_NEGATE:
  case OP_REGIONS:
  case OP_EXPLICIT:
    return most;
  case OP_MULTIPLY:
    return MIN(sum, NOT_AFFINE);
  case OP_DIVIDE:
    return last ? NOT_AFFINE : most;
  case OP_WHERE:
    return first ? NOT_AFFINE : most;
  default:
    return most ? NOT_AFFINE : INDEPENDENT;
  }
}

dependence expr_dependence(const expr *e, expr_test *test, const void *data) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  g_autoptr(GHashTable) known = g_hash_table_new(NULL, NULL);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const dependence found = test(node, data) ? AFFINE : of_node(node, known);
    g_hash_table_insert(known, (void *)node, GINT_TO_POINTER(found));
  }
  return GPOINTER_TO_INT(g_hash_table_lookup(known, e));
}
