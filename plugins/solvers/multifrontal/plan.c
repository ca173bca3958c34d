#include "plan.h"

/* A front costs about as much as this many entries, so it pays to store some zeros to save one. */
enum { FRONT_COST = 40 };

/* A node joins the front of its last child if that adds few zeros (Ashcraft and Grimes 1989). */
static void gather_fronts(const elimination_tree *tree, plan *self, int *front_of) {
  front *open = NULL;
  double zeros = 0;
  for (int node = 0; node < tree->count; node++) {
    const int pivots = tree->weight[node] * self->block;
    const int size = pivots + tree->below[node] * self->block;
    const double added = open ? (double)open->pivots * (open->pivots + size - open->size) : 0;
    if (open && tree->parent[node - 1] == node &&
        zeros + added <= FRONT_COST + 0.04 * open->pivots * open->size) {
      zeros += added;
    } else {
      open = &self->fronts[self->front_count++];
      *open = (front){.first = self->count};
      zeros = 0;
    }
    open->size = open->pivots + size;
    open->pivots += pivots;
    front_of[node] = self->front_count - 1;
    for (int k = 0; k < tree->weight[node]; k++, self->count += self->block)
      self->position[tree->first_dof[node] + k] = self->count;
  }
}

static size_t update_entries(const front *at) {
  return (size_t)(at->size - at->pivots) * (at->size - at->pivots);
}

/* Returns the length of all lists of unknowns. */
static size_t measure_fronts(plan *self, const int *parent) {
  g_autofree size_t *waiting = g_new0(size_t, self->front_count);
  size_t listed = 0, stack = 0;
  for (int k = 0; k < self->front_count; k++) {
    front *at = &self->fronts[k];
    at->unknowns = listed;
    listed += at->size;
    self->largest = MAX(self->largest, at->size);
    for (int done = 0; done < at->pivots; done += PANEL) {
      const size_t pivots = MIN(PANEL, at->pivots - done);
      self->inverse_entries += pivots * pivots;
      self->side_entries += pivots * (at->size - done - pivots);
    }
    stack = stack - waiting[k] + update_entries(at);
    self->stack_entries = MAX(self->stack_entries, stack);
    if (parent[k] >= 0) {
      self->fronts[parent[k]].children++;
      waiting[parent[k]] += update_entries(at);
    }
  }
  return listed;
}

/* Each node enters its own front and those on the paths up to it, so the lists come out sorted. */
static void list_unknowns(const elimination_tree *tree, plan *self, const int *front_of,
                          const int *parent) {
  g_autofree int *visitor = g_new(int, self->front_count);
  g_autofree int *filled = g_new0(int, self->front_count);
  for (int node = 0; node < tree->count; node++) {
    const int first = self->position[tree->first_dof[node]];
    const int count = tree->weight[node] * self->block;
    visitor[front_of[node]] = -1;
    for (int k = tree->start[node] - 1; k < tree->start[node + 1]; k++)
      for (int at = front_of[k < tree->start[node] ? node : tree->earlier[k]];
           at >= 0 && at <= front_of[node] && visitor[at] != node; at = parent[at]) {
        visitor[at] = node;
        for (int i = 0; i < count; i++)
          self->unknowns[self->fronts[at].unknowns + filled[at]++] = first + i;
      }
  }
}

void plan_build(const elimination_tree *tree, int dofs, int block, plan *result) {
  *result =
      (plan){.block = block, .position = g_new(int, dofs), .fronts = g_new(front, tree->count)};
  g_autofree int *front_of = g_new(int, tree->count);
  g_autofree int *parent = g_new(int, tree->count);
  gather_fronts(tree, result, front_of);
  for (int node = 0; node < tree->count; node++)
    parent[front_of[node]] = tree->parent[node] < 0 ? -1 : front_of[tree->parent[node]];
  result->unknowns = g_new0(int, measure_fronts(result, parent) + SLACK);
  list_unknowns(tree, result, front_of, parent);
}

void plan_clear(plan *self) {
  g_free(self->position);
  g_free(self->fronts);
  g_free(self->unknowns);
}
