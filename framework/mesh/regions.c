/* by_region on a given mesh. */
#include "base/failure.h"
#include "expr/calculus.h"
#include "mesh/edit.h"
#include <string.h>

/* The position in `listed` of a part's last listed name, or else of "all", or -1. */
static int listed_position(const char *part, char **listed) {
  g_auto(GStrv) names = g_strsplit(part, "\n", -1);
  for (int k = (int)g_strv_length(names) - 1; k >= -1; k--)
    for (int position = 0; listed[position]; position++)
      if (strcmp(listed[position], k < 0 ? "all" : names[k]) == 0)
        return position;
  return -1;
}

int region_operand(const expr *node, const char *part) {
  g_auto(GStrv) listed = g_strsplit(node->payload, "\n", -1);
  return listed_position(part, listed);
}

static rothe_status check_regions(const mesh *grid, const expr *node) {
  g_auto(GStrv) listed = g_strsplit(node->payload, "\n", -1);
  g_autoptr(GPtrArray) known = mesh_region_names(grid);
  for (char **name = listed; *name; name++)
    if (strcmp(*name, "all") != 0 && !g_strv_contains(names_of(known), *name))
      return mesh_fail_unknown(grid, "region", *name, known);
  g_autofree bool *checked = g_new0(bool, grid->cell_parts->len);
  for (int cell = 0; cell < grid->view.cell_count; checked[grid->cell_part[cell++]] = true) {
    const char *part = grid->cell_parts->pdata[grid->cell_part[cell]];
    if (!checked[grid->cell_part[cell]] && listed_position(part, listed) < 0)
      return fail_at("by_region",
                     "by_region gives no value for the cells of %s%s; add it, or "
                     "`all` for every region that is not named",
                     *part ? "region " : "no region", part);
  }
  return ROTHE_OK;
}

static const expr *bind_node(const expr *node, const void *data) {
  const mesh *grid = data;
  const variable v = node->variable;
  if (node->op == OP_VARIABLE && v.kind == VAR_POSITION && (int)v.index >= grid->view.dimension)
    return expr_constant(0);
  if (node->op != OP_REGIONS)
    return node->op == OP_EXPLICIT ? node->operands[0] : node;
  g_auto(GStrv) listed = g_strsplit(node->payload, "\n", -1);
  const expr *chosen = NULL;
  for (guint part = 0; part < grid->cell_parts->len; part++) {
    const int position = listed_position(grid->cell_parts->pdata[part], listed);
    const expr *earlier =
        expr_binary(OP_LESS, expr_variable(VAR_CELL_PART, 0, 0), expr_constant(part));
    if (position >= 0)
      chosen =
          chosen ? expr_where(earlier, chosen, node->operands[position]) : node->operands[position];
  }
  return chosen;
}

rothe_status mesh_bind(const mesh *grid, const expr *e, const expr **bound) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++)
    if (((const expr *)nodes->pdata[n])->op == OP_REGIONS)
      ROTHE_TRY(check_regions(grid, nodes->pdata[n]));
  *bound = expr_rewrite(e, bind_node, grid);
  return ROTHE_OK;
}
