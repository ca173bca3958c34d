#include "../../common/bundles.h"
#include "plan.h"
#include <amd.h>
#include <string.h>

static graph compress(const rothe_matrix *a, row_choice chosen) {
  const int dofs = chosen.count;
  graph nodes = {0, g_new(int, dofs + 1), g_new(int, dofs + 1), NULL};
  g_autofree int *node_of = memset(g_new(int, a->rows), -1, a->rows * sizeof(int));
  size_t entries = 1;
  for (int dof = 0; dof < dofs; dof++) {
    const int row = chosen.rows[dof];
    if (dof == 0 || !same_columns(a, row, chosen.rows[dof - 1])) {
      nodes.first_dof[nodes.count++] = dof;
      entries += a->row_start[row + 1] - a->row_start[row];
    }
    node_of[row] = nodes.count - 1;
  }
  nodes.first_dof[nodes.count] = dofs;
  nodes.neighbours = g_new(int, entries);
  nodes.start[0] = 0;
  g_autofree int *met = g_new0(int, nodes.count + 1); /* by which node, both plus one */
  for (int node = 0, next = 0; node < nodes.count; nodes.start[++node] = next) {
    const int row = chosen.rows[nodes.first_dof[node]];
    met[0] = node + 1;
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
      const int other = nodes.neighbours[next] = node_of[a->column[k]];
      next += met[other + 1] != node + 1;
      met[other + 1] = node + 1;
    }
  }
  return nodes;
}

static void renumber(const graph *nodes, const int *order, elimination_tree *tree) {
  g_autofree int *rank = g_new(int, nodes->count);
  for (int node = 0; node < nodes->count; node++)
    rank[order[node]] = node;
  tree->start[0] = 0;
  for (int node = 0, next = 0; node < nodes->count; tree->start[++node] = next) {
    const int old = order[node];
    tree->first_dof[node] = nodes->first_dof[old];
    tree->weight[node] = nodes->first_dof[old + 1] - nodes->first_dof[old];
    for (int k = nodes->start[old]; k < nodes->start[old + 1]; k++) {
      tree->earlier[next] = rank[nodes->neighbours[k]];
      next += tree->earlier[next] < node;
    }
  }
}

/* A row of the factor is the union of the paths from its earlier neighbours up to it (Liu 1990). */
static void find_parents(elimination_tree *tree) {
  g_autofree int *visitor = g_new(int, tree->count);
  for (int node = 0; node < tree->count; node++) {
    tree->parent[node] = -1;
    tree->below[node] = 0;
    visitor[node] = node;
    for (int k = tree->start[node]; k < tree->start[node + 1]; k++)
      for (int at = tree->earlier[k]; visitor[at] != node; at = tree->parent[at]) {
        visitor[at] = node;
        tree->below[at] += tree->weight[node];
        if (tree->parent[at] < 0)
          tree->parent[at] = node;
      }
  }
}

/* The new number of each node. The child that touches most comes last, so that it may share its
   parent's front. */
static int *postorder(const elimination_tree *tree) {
  const int count = tree->count;
  g_autofree int *size = g_new0(int, count);
  g_autofree int *heir = g_new(int, count);
  g_autofree int *free_end = g_new(int, count);
  int *rank = g_new(int, count), roots_end = count;
  memset(heir, -1, count * sizeof *heir);
  for (int node = 0; node < count; node++) {
    const int parent = tree->parent[node];
    size[node]++;
    if (parent < 0)
      continue;
    size[parent] += size[node];
    if (heir[parent] < 0 || tree->below[node] >= tree->below[heir[parent]])
      heir[parent] = node;
  }
  for (int node = count - 1; node >= 0; node--) {
    const int parent = tree->parent[node];
    if (parent >= 0 && heir[parent] == node) {
      rank[node] = rank[parent] - 1;
    } else {
      int *end = parent < 0 ? &roots_end : &free_end[parent];
      rank[node] = *end - 1;
      *end -= size[node];
    }
    free_end[node] = rank[node] - (heir[node] < 0 ? 0 : size[heir[node]]);
  }
  return rank;
}

static void move_to_ranks(int count, const int *rank, int *values) {
  g_autofree int *old = g_memdup2(values, count * sizeof *values);
  for (int node = 0; node < count; node++)
    values[rank[node]] = old[node];
}

/* Builds the tree of an order, and returns the multiplications that it costs. */
static double try_order(const graph *nodes, const int *order, elimination_tree *tree) {
  double work = 0;
  renumber(nodes, order, tree);
  find_parents(tree);
  for (int node = 0; node < tree->count; node++)
    for (int k = 0; k < tree->weight[node]; k++)
      work += (double)(tree->below[node] + k) * (tree->below[node] + k);
  return work;
}

/* Minimum degree suits small and graded meshes, and dissection large and solid ones. The latter is
   tried only where the factorisation would take much longer than the trial. */
static void choose_order(const rothe_matrix *a, row_choice chosen, const graph *nodes, int *order,
                         elimination_tree *tree) {
  const rothe_space *space = a->space;
  const double work = try_order(nodes, order, tree);
  if (!space->cell_dofs || work < 3e4 * space->mesh->cell_count)
    return;
  g_autofree int *other = g_new(int, nodes->count);
  g_autofree int *dofs = g_new(int, nodes->count);
  for (int node = 0; node < nodes->count; node++)
    dofs[node] = chosen.rows[nodes->first_dof[node]] / space->fields;
  dissection_order(space, nodes->count, dofs, other);
  if (try_order(nodes, other, tree) < work)
    memcpy(order, other, nodes->count * sizeof *order);
  else
    try_order(nodes, order, tree);
}

static bool has_merging_order(const rothe_matrix *a, row_choice chosen, const graph *nodes,
                              int *order) {
  const rothe_space *space = a->space;
  bool whole = chosen.count == space->dofs;
  for (int dof = 0; whole && space->fields > 1 && dof < chosen.count; dof++)
    whole = chosen.rows[dof] / space->fields == dof;
  return whole && space->cell_dofs && space->mesh->dimension == 2 && space->degree > 1 &&
         merging_order(space, nodes, order);
}

bool tree_build(const rothe_matrix *matrix, row_choice chosen, elimination_tree *tree) {
  const graph nodes = compress(matrix, chosen);
  const int count = nodes.count;
  g_autofree int *order = g_new(int, count);
  *tree = (elimination_tree){.count = count,
                             .first_dof = g_new(int, count),
                             .weight = g_new(int, count),
                             .start = g_new(int, count + 1),
                             .earlier = g_new(int, nodes.start[count] / 2 + 1),
                             .parent = g_new(int, count),
                             .below = g_new(int, count)};
  const bool ordered = has_merging_order(matrix, chosen, &nodes, order) ||
                       amd_order(count, nodes.start, nodes.neighbours, order, NULL, NULL) >= AMD_OK;
  if (ordered) {
    choose_order(matrix, chosen, &nodes, order, tree);
    g_autofree int *rank = postorder(tree);
    for (int node = 0; node < count; node++)
      tree->parent[node] = tree->parent[node] < 0 ? -1 : rank[tree->parent[node]];
    move_to_ranks(count, rank, tree->parent);
    move_to_ranks(count, rank, tree->below);
    move_to_ranks(count, rank, order);
    renumber(&nodes, order, tree);
  }
  g_free(nodes.first_dof);
  g_free(nodes.start);
  g_free(nodes.neighbours);
  return ordered;
}

void tree_clear(elimination_tree *tree) {
  g_free(tree->first_dof);
  g_free(tree->weight);
  g_free(tree->start);
  g_free(tree->earlier);
  g_free(tree->parent);
  g_free(tree->below);
}
