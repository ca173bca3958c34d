/* A direct solver for the symmetric patterns of finite elements. It orders groups of basis
   functions once for each mesh, takes uncoupled fields apart, and factorises equal fields once.
   Pivots are exchanged within a panel only, so a trial solve checks each factorisation. */
#include "multifrontal/factor.h"
#include <math.h>
#include <rothe/solver.h>

typedef struct multifrontal {
  unsigned long pattern;
  bool is_complex, symmetric;
  int group_count, plan_count;
  group *groups;
  plan *plans; /* one for each size of group */
  workspace work;
  double *x, *trial;
} multifrontal;

static void clear_bench(const bench *work) {
  void *arrays[] = {work->front, work->stack, work->panels, work->local, work->places};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    g_free(arrays[k]);
}

static void destroy(void *state) {
  multifrontal *self = state;
  for (int k = 0; k < self->group_count; k++) {
    g_free(self->groups[k].rows);
    g_free(self->groups[k].owned);
    for (int part = 0; part <= MOST_PARTS; part++)
      g_free(self->groups[k].deliveries[part]);
    g_free(self->groups[k].delivery_ranges);
  }
  for (int k = 0; k < self->plan_count; k++)
    plan_clear(&self->plans[k]);
  const workspace *work = &self->work;
  for (int part = 0; part <= MOST_PARTS; part++)
    clear_bench(&work->benches[part]);
  const void *arrays[] = {self->groups, self->plans,    self->x,
                          self->trial,  work->position, work->updates};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    g_free((void *)arrays[k]);
  *self = (multifrontal){0};
}

/* For each field, the lowest one that it is coupled with, directly or not. */
static int *find_leaders(const rothe_matrix *a) {
  const int fields = a->space->fields;
  int *leader = g_new(int, fields);
  for (int field = 0; field < fields; field++)
    leader[field] = field;
  const int telling = rothe_space_exists(a->space) ? a->rows : fields;
  g_autofree bool *coupled = g_new0(bool, (size_t)fields *fields);
  for (int row = 0; row < telling; row++)
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
      coupled[row % fields * fields + a->column[k] % fields] = true;
  for (int turn = 0; turn < fields * fields * fields; turn++) {
    const int pair = turn % (fields * fields);
    if (coupled[pair])
      leader[pair / fields] = MIN(leader[pair / fields], leader[pair % fields]);
  }
  return leader;
}

static const plan *plan_for(multifrontal *self, const elimination_tree *tree, int dofs, int block) {
  for (int k = 0; k < self->plan_count; k++)
    if (self->plans[k].block == block)
      return &self->plans[k];
  plan_build(tree, dofs, block, &self->plans[self->plan_count]);
  return &self->plans[self->plan_count++];
}

static void add_group(multifrontal *self, const rothe_matrix *a, const elimination_tree *tree,
                      const int *leader, int first, int *position) {
  const int fields = a->space->fields, dofs = a->rows / fields, parts = a->imaginary ? 2 : 1;
  int block = 0;
  for (int field = first; field < fields; field++)
    block += leader[field] == first ? parts : 0;
  const plan *order = plan_for(self, tree, dofs, block);
  int *rows = g_new(int, order->count);
  self->groups[self->group_count++] = (group){.order = order, .rows = rows};
  for (int dof = 0; dof < dofs; dof++)
    for (int field = first, unknown = order->position[dof]; field < fields; field++) {
      if (leader[field] != first)
        continue;
      position[dof * fields + field] = unknown;
      for (int part = 0; part < parts; part++)
        rows[unknown++] = part * a->rows + dof * fields + field;
    }
}

/* Each group of fields that live in parts of the mesh has an order of its own. The unknowns that do
   not exist are left out, and stay zero. */
static bool add_partial_group(multifrontal *self, const rothe_matrix *a, const int *leader,
                              int first, int *position) {
  const int parts = a->imaginary ? 2 : 1;
  g_autofree int *chosen = g_new(int, a->rows);
  int count = 0;
  for (int row = 0; row < a->rows; row++)
    if (a->space->exists[row] && leader[row % a->space->fields] == first)
      chosen[count++] = row;
  elimination_tree tree;
  const bool ordered = tree_build(a, (row_choice){chosen, count}, &tree);
  if (ordered) {
    plan *order = &self->plans[self->plan_count++];
    plan_build(&tree, count, parts, order);
    int *rows = g_new(int, order->count);
    self->groups[self->group_count++] = (group){.order = order, .rows = rows};
    for (int k = 0; k < count; k++) {
      position[chosen[k]] = order->position[k];
      for (int part = 0; part < parts; part++)
        rows[order->position[k] + part] = part * a->rows + chosen[k];
    }
  }
  tree_clear(&tree);
  return ordered;
}

static bool add_groups(multifrontal *self, const rothe_matrix *a, int *position) {
  const int fields = a->space->fields;
  g_autofree int *leader = find_leaders(a);
  const bool partial = rothe_space_exists(a->space);
  elimination_tree tree = {0};
  bool ordered = partial || tree_build(a, (row_choice){NULL, a->rows / fields}, &tree);
  for (int field = 0; ordered && field < fields; field++)
    if (leader[field] == field && partial)
      ordered = add_partial_group(self, a, leader, field, position);
    else if (leader[field] == field)
      add_group(self, a, &tree, leader, field, position);
  tree_clear(&tree);
  return ordered;
}

static bool allocate_bench(multifrontal *self, int part, size_t count) {
  size_t largest = 0, stack = 0;
  for (const plan *order = self->plans; order < self->plans + self->plan_count; order++) {
    largest = MAX(largest, (size_t)order->largest[part]);
    stack = MAX(stack, order->stack_entries[part]);
  }
  if (largest == 0 || largest * stride_for(largest) > G_MAXINT)
    return largest == 0;
  bench *work = &self->work.benches[part];
  *work = (bench){.front = g_new0(double, (largest + 4) * stride_for(largest)),
                  .stack = g_new(double, stack + SLACK),
                  .panels = g_new0(double, stride_for(largest) * 2 * PANEL),
                  .local = g_new(int, count),
                  .places = g_new(int, largest)};
  return true;
}

static bool allocate_work(multifrontal *self, const rothe_matrix *a) {
  size_t count = 0;
  for (const plan *order = self->plans; order < self->plans + self->plan_count; order++)
    count = MAX(count, order->count + (size_t)order->parts * order->top_count);
  self->work.updates = g_new(double *, count);
  self->x = g_new(double, count);
  self->trial = g_new0(double, (size_t)a->rows *(a->imaginary ? 5 : 3));
  for (int part = 0; part <= MOST_PARTS; part++)
    if (!allocate_bench(self, part, count))
      return false;
  return true;
}

static bool analyze(multifrontal *self, const rothe_matrix *a) {
  const int fields = a->space->fields;
  destroy(self);
  int *position = g_new(int, a->rows);
  self->work.position = position;
  self->groups = g_new(group, fields);
  self->plans = g_new(plan, fields);
  if (!add_groups(self, a, position) || !allocate_work(self, a))
    return false;
  self->pattern = a->pattern;
  self->is_complex = a->imaginary;
  self->symmetric = a->symmetric;
  return true;
}

static bool same_row(const multifrontal *self, const rothe_matrix *a, int row, int other) {
  const int length = a->row_start[row + 1] - a->row_start[row];
  if (length != a->row_start[other + 1] - a->row_start[other])
    return false;
  for (int k = a->row_start[row], j = a->row_start[other]; k < a->row_start[row + 1]; k++, j++)
    if (a->values[k] != a->values[j] || (a->imaginary && a->imaginary[k] != a->imaginary[j]) ||
        self->work.position[a->column[k]] != self->work.position[a->column[j]])
      return false;
  return true;
}

/* The factor of an earlier group with the same matrix, or null. */
static const double *equal_factor(const multifrontal *self, const rothe_matrix *a,
                                  const group *fields) {
  for (const group *other = self->groups; other < fields; other++) {
    bool same = other->order == fields->order;
    for (int i = 0; same && i < fields->order->count; i += a->imaginary ? 2 : 1)
      same = same_row(self, a, fields->rows[i], other->rows[i]);
    if (same)
      return other->factor;
  }
  return NULL;
}

static void solve_groups(const multifrontal *self, const rothe_matrix *a, const double *b,
                         double *x) {
  for (const group *fields = self->groups; fields < self->groups + self->group_count; fields++) {
    const int count = fields->order->count;
    for (int i = 0; i < count; i++)
      self->x[i] = b[fields->rows[i]];
    substitute(fields, self->symmetric, self->x);
    for (int i = 0; i < count; i++)
      x[fields->rows[i]] = self->x[i];
  }
  for (int row = 0; a->imaginary && row < a->rows; row++)
    x[a->rows + row] = -x[a->rows + row];
}

typedef struct trial {
  const rothe_matrix *matrix;
  double *b, *x, *sizes;
} trial;

/* Turns b into the real part of the residual, and sums the sizes of the terms that make it. */
static void find_residuals(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const trial job = *(const trial *)data;
  const rothe_matrix a = *job.matrix;
  for (int row = first; row < last; row++) {
    double residual = job.b[row], size = 0;
    for (int k = a.row_start[row]; k < a.row_start[row + 1]; k++) {
      const double real = a.values[k] * job.x[a.column[k]];
      const double other = a.imaginary ? a.imaginary[k] * job.x[a.rows + a.column[k]] : 0;
      residual -= real - other;
      size += fabs(real - other);
    }
    job.b[row] = residual;
    job.sizes[row] = size;
  }
}

/* Whether each field's residual is negligible beside its terms. */
static bool passes_trial(const multifrontal *self, const rothe_matrix *a) {
  const int fields = a->space->fields, length = a->rows * (a->imaginary ? 2 : 1);
  trial job = {a, self->trial, self->trial + length, self->trial + 2 * (size_t)length};
  for (int row = 0; row < length; row++)
    job.b[row] = row < a->rows && a->constrained[row] ? 0 : 1 + row % 7;
  solve_groups(self, a, job.b, job.x);
  rothe_parallel(a->rows, 3.0 * a->row_start[a->rows] / a->rows, find_residuals, &job);
  for (int field = 0; field < fields; field++) {
    double residuals = 0, terms = 0;
    for (int row = field; row < a->rows; row += fields) {
      residuals += fabs(job.b[row]);
      terms += job.sizes[row];
    }
    if (!(residuals <= 1e-10 * terms && isfinite(terms)))
      return false;
  }
  return true;
}

static rothe_status prepare(void *state, const rothe_matrix *a) {
  multifrontal *self = state;
  const bool known = self->pattern == a->pattern && self->symmetric == a->symmetric &&
                     self->is_complex == (a->imaginary != NULL);
  if (!known && !analyze(self, a))
    return rothe_fail(ROTHE_FAILED, "too little memory to factorise %d unknowns", a->rows);
  for (group *fields = self->groups; fields < self->groups + self->group_count; fields++) {
    fields->factor = equal_factor(self, a, fields);
    if (fields->factor)
      continue;
    const size_t bytes = factor_entries(fields->order, a->symmetric) * sizeof(double);
    if (!fields->owned)
      fields->owned = rothe_advise_large(g_malloc(bytes), bytes);
    fields->factor = fields->owned;
    if (!fields->delivery_ranges)
      list_deliveries(a, &self->work, fields);
    if (!factorize(a, fields, &self->work))
      return rothe_fail(ROTHE_RETRY, "the matrix is singular, or needs a solver that pivots");
  }
  return passes_trial(self, a)
             ? ROTHE_OK
             : rothe_fail(ROTHE_RETRY, "the factorisation is inaccurate without pivoting");
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  solve_groups(state, matrix, problem->b, problem->x);
  return ROTHE_OK;
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "multifrontal"),
               .summary = "sparse block elimination for finite elements, the fastest in 2D",
               .source = "Duff and Reid 1983; Amestoy, Davis and Duff 1996",
               .state_size = sizeof(multifrontal), .destroy = destroy},
    .prepare = prepare,
    .solve = solve};
