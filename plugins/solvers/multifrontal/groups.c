/* A group is ordered by basis functions, with all its fields in one dense block at each. If its
   fields are sparsely linked or exist in different places, each unknown is ordered by itself.
   Unknowns that do not exist are left out, and stay zero. */
#include "groups.h"

#include "../../common/coupling.h"

/* The order of the basis functions at which a field exists. */
typedef struct shared_tree {
  int field;
  elimination_tree tree;
} shared_tree;

typedef struct builder {
  const rothe_matrix *matrix;
  const guint8 *links;
  const field_groups *found;
  const bool *exists;
  division *result;
  int *chosen; /* room for all rows */
  shared_tree *trees;
  int tree_count;
  const shared_tree **tree_of; /* of each plan, or null */
} builder;

static bool exist_alike(const builder *self, int field, int other) {
  const int fields = self->matrix->space->fields;
  for (int first = 0; self->exists && field != other && first < self->matrix->rows; first += fields)
    if (self->exists[first + field] != self->exists[first + other])
      return false;
  return true;
}

/* Appends the existing rows of `count` fields to the `listed` chosen ones, function by function. */
static int choose_rows(const builder *self, const int *members, int count, int listed) {
  for (int first = 0; first < self->matrix->rows; first += self->matrix->space->fields)
    for (int k = 0; k < count; k++)
      if (!self->exists || self->exists[first + members[k]])
        self->chosen[listed++] = first + members[k];
  return listed;
}

static const plan *add_plan(const builder *self, const elimination_tree *tree, int count,
                            int block) {
  plan *order = &self->result->plans[self->result->plan_count++];
  plan_build(tree, count, block, order);
  return order;
}

/* The `count` chosen rows are those of `field`. Null if memory runs out. */
static const plan *plan_by_functions(builder *self, int field, int count, int block) {
  shared_tree *shared = self->trees;
  while (shared < self->trees + self->tree_count && !exist_alike(self, field, shared->field))
    shared++;
  if (shared == self->trees + self->tree_count) {
    self->tree_count++;
    shared->field = field;
    if (!tree_build(self->matrix, (row_choice){self->chosen, count}, &shared->tree))
      return NULL;
  }
  for (int k = 0; k < self->result->plan_count; k++)
    if (self->tree_of[k] == shared && self->result->plans[k].block == block)
      return &self->result->plans[k];
  self->tree_of[self->result->plan_count] = shared;
  return add_plan(self, &shared->tree, count, block);
}

static const plan *plan_by_unknowns(const builder *self, int count, int block) {
  elimination_tree tree;
  const bool ordered = tree_build(self->matrix, (row_choice){self->chosen, count}, &tree);
  const plan *order = ordered ? add_plan(self, &tree, count, block) : NULL;
  tree_clear(&tree);
  return order;
}

static bool is_unlinked(const builder *self, int field) {
  const int fields = self->matrix->space->fields;
  for (int other = 0; other < fields; other++)
    if (other != field && self->links[field * fields + other] != UNLINKED)
      return false;
  return true;
}

/* Each of the `count` chosen rows stands for those of the first `width` members. */
static void place_rows(const builder *self, const plan *order, int count, const int *members,
                       int width) {
  const rothe_matrix *a = self->matrix;
  const int index = self->result->group_count++;
  int *rows = g_new(int, order->count);
  self->result->groups[index] =
      (group){.index = index,
              .step = is_unlinked(self, members[0]) ? a->space->fields : 1,
              .order = order,
              .rows = rows};
  for (int k = 0; k < count; k++)
    for (int member = 0, unknown = order->position[k]; member < width; member++) {
      const int row = self->chosen[k] + members[member] - members[0];
      self->result->places[row] = (row_place){index, unknown, 1};
      rows[unknown++] = row;
      if (a->imaginary)
        rows[unknown++] = a->rows + row;
    }
  find_heights(a, &self->result->groups[index], self->result->places);
}

static bool add_group(builder *self, int index) {
  const int *members = self->found->members + self->found->start[index];
  const int size = group_size(self->found, index), parts = self->matrix->imaginary ? 2 : 1;
  const bool sparse = is_sparse_group(self->found, self->links, index);
  bool blocked = !sparse;
  for (int k = 1; blocked && k < size; k++)
    blocked = exist_alike(self, members[0], members[k]);
  /* Rows with the same neighbours must follow one another, to make a node. */
  int count = choose_rows(self, members, blocked || sparse ? 1 : size, 0);
  for (int k = 1; sparse && k < size; k++)
    count = choose_rows(self, members + k, 1, count);
  const plan *order = blocked ? plan_by_functions(self, members[0], count, size * parts)
                              : plan_by_unknowns(self, count, parts);
  if (order)
    place_rows(self, order, count, members, blocked ? size : 1);
  return order;
}

static bool reads_earlier_groups(const builder *self, int index) {
  const field_groups *found = self->found;
  const int fields = self->matrix->space->fields;
  for (int k = found->start[index]; k < found->start[index + 1]; k++)
    for (int other = 0; other < fields; other++)
      if (found->group_of[other] != index &&
          self->links[found->members[k] * fields + other] == NOT_ZERO)
        return true;
  return false;
}

static void list_inputs(const builder *self, group *fields) {
  const rothe_matrix *a = self->matrix;
  const int parts = a->imaginary ? 2 : 1, count = fields->order->count / parts;
  size_t most = 1;
  for (int i = 0; i < count; i++)
    most += a->row_start[fields->rows[i * parts] + 1] - a->row_start[fields->rows[i * parts]];
  int *inputs = g_new(int, most), listed = 0;
  fields->input_start = g_new0(int, count + 1);
  for (int i = 0; i < count; fields->input_start[++i] = listed) {
    const int row = fields->rows[i * parts];
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
      inputs[listed] = k;
      listed += self->result->places[a->column[k]].group < fields->index;
    }
  }
  fields->inputs = g_renew(int, inputs, listed);
}

bool division_build(const rothe_matrix *a, const guint8 *links, division *result) {
  g_auto(field_groups) found = group_fields(a->space->fields, links, NOT_ZERO);
  g_autofree int *chosen = g_new(int, a->rows);
  g_autofree shared_tree *trees = g_new(shared_tree, found.count);
  g_autofree const shared_tree **tree_of = g_new0(const shared_tree *, found.count);
  *result = (division){.groups = g_new(group, found.count),
                       .plans = g_new(plan, found.count),
                       .places = g_new(row_place, a->rows)};
  for (int row = 0; row < a->rows; row++)
    result->places[row] = (row_place){.group = found.count, .height = 1};
  builder self = {a,     links, &found, rothe_space_exists(a->space), result, chosen,
                  trees, 0,     tree_of};
  bool ordered = true;
  for (int index = 0; ordered && index < found.count; index++) {
    ordered = add_group(&self, index);
    if (ordered && reads_earlier_groups(&self, index))
      list_inputs(&self, &result->groups[index]);
  }
  for (int k = 0; k < self.tree_count; k++)
    tree_clear(&trees[k].tree);
  return ordered;
}

void division_clear(division *self) {
  for (int k = 0; k < self->group_count; k++) {
    const group *fields = &self->groups[k];
    void *arrays[] = {fields->rows, fields->owned, fields->delivery_ranges, fields->input_start,
                      fields->inputs};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
      g_free(arrays[i]);
    for (int part = 0; part <= MOST_PARTS; part++)
      g_free(fields->deliveries[part]);
  }
  for (int k = 0; k < self->plan_count; k++)
    plan_clear(&self->plans[k]);
  g_free(self->groups);
  g_free(self->plans);
  g_free(self->places);
}

/* Moves what the earlier groups give to the right-hand side. */
static void subtract_inputs(const group *fields, const rothe_matrix *a, const double *x,
                            double *right) {
  const int parts = a->imaginary ? 2 : 1;
  for (int i = 0; i < fields->order->count / parts; i++) {
    double real = 0, imaginary = 0;
    for (int at = fields->input_start[i]; at < fields->input_start[i + 1]; at++) {
      const int k = fields->inputs[at];
      const double *known = x + a->column[k];
      real += a->values[k] * known[0];
      if (a->imaginary) {
        real -= a->imaginary[k] * known[a->rows];
        imaginary += a->values[k] * known[a->rows] + a->imaginary[k] * known[0];
      }
    }
    right[i * parts] -= real;
    right[i * parts + parts - 1] -= imaginary;
  }
}

void division_solve(const division *self, const rothe_matrix *a, const double *b, double *x,
                    double *scratch) {
  for (const group *fields = self->groups; fields < self->groups + self->group_count; fields++) {
    const int count = fields->order->count;
    for (int i = 0; i < count; i++)
      scratch[i] = b[fields->rows[i]];
    if (fields->input_start)
      subtract_inputs(fields, a, x, scratch);
    substitute(fields, a->symmetric, scratch);
    for (int i = 1; a->imaginary && i < count; i += 2)
      scratch[i] = -scratch[i];
    for (int i = 0; i < count; i++)
      x[fields->rows[i]] = scratch[i];
  }
}
