#include "plan.h"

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
      *open = (front){.first = self->count, .child = -1, .sibling = -1};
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

static void link_children(plan *self, const int *parent) {
  for (int k = 0; k < self->front_count; k++)
    if (parent[k] >= 0) {
      self->fronts[k].sibling = self->fronts[parent[k]].child;
      self->fronts[parent[k]].child = k;
    }
}

/* A gap follows each run of one part's fronts, for the vector code that runs over. */
static void place_entries(plan *self, front *at) {
  at->lower = self->lower_entries;
  at->upper = self->upper_entries;
  for (int done = 0; done < at->pivots; done += PANEL) {
    const size_t pivots = MIN(PANEL, at->pivots - done), rest = at->size - done - pivots;
    self->lower_entries += pivots * (pivots + rest);
    self->upper_entries += pivots * rest;
  }
  self->lower_entries += ends_run(self, at) ? SLACK : 0;
  self->upper_entries += ends_run(self, at) ? SLACK : 0;
}

/* Returns the length of all lists of unknowns. */
static size_t measure_fronts(plan *self, const int *parent) {
  g_autofree size_t *waiting = g_new0(size_t, self->front_count);
  size_t listed = 0, stacks[MOST_PARTS + 1] = {0};
  for (int k = 0; k < self->front_count; k++) {
    front *at = &self->fronts[k];
    at->unknowns = listed;
    listed += at->size;
    place_entries(self, at);
    self->largest[at->part] = MAX(self->largest[at->part], at->size);
    stacks[at->part] += update_entries(at) - waiting[k];
    self->stack_entries[at->part] = MAX(self->stack_entries[at->part], stacks[at->part]);
    if (parent[k] >= 0 && self->fronts[parent[k]].part == at->part)
      waiting[parent[k]] += update_entries(at);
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

static void list_parts(plan *self) {
  self->by_part = g_new(int, self->front_count);
  for (int part = 0, count = 0; part <= self->parts; self->part_start[++part] = count)
    for (int k = 0; k < self->front_count; k++)
      if (self->fronts[k].part == part)
        self->by_part[count++] = k;
}

static void list_targets(plan *self, size_t listed) {
  g_autofree int *place = g_new0(int, self->count); /* in `top`, plus one */
  self->top = g_new(int, self->count);
  for (const front *at = self->fronts; at < self->fronts + self->front_count; at++)
    for (int i = at->first; at->part == self->parts && i < at->first + at->pivots; i++) {
      self->top[self->top_count++] = i;
      place[i] = self->top_count;
    }
  self->top = g_renew(int, self->top, self->top_count);
  self->targets = g_memdup2(self->unknowns, listed * sizeof(int));
  for (const front *at = self->fronts; at < self->fronts + self->front_count; at++)
    for (int i = at->part < self->parts ? at->pivots : at->size; i < at->size; i++) {
      int *target = &self->targets[at->unknowns + i];
      if (place[*target])
        *target = self->count + at->part * self->top_count + place[*target] - 1;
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
  link_children(result, parent);
  plan_divide(result, parent);
  const size_t listed = measure_fronts(result, parent) + SLACK;
  result->unknowns = g_new0(int, listed);
  list_unknowns(tree, result, front_of, parent);
  list_parts(result);
  list_targets(result, listed);
}

void plan_clear(plan *self) {
  g_free(self->position);
  g_free(self->fronts);
  g_free(self->unknowns);
  g_free(self->by_part);
  g_free(self->top);
  g_free(self->targets);
}
