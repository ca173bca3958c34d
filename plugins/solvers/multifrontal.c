/* A direct solver for the symmetric patterns of finite elements. It orders groups of basis
   functions once for each mesh, solves for fields that do not depend on one another in turn, and
   factorises equal fields once. Pivots are exchanged within a panel only, so a trial solve checks
   each factorisation. */
#include "../common/bundles.h"
#include "../common/coupling.h"
#include "multifrontal/groups.h"
#include <math.h>
#include <rothe/solver.h>

typedef struct multifrontal {
  unsigned long pattern;
  bool is_complex, symmetric;
  guint8 *links; /* for which the fields were divided */
  division parts;
  workspace work;
  double *x, *trial;
} multifrontal;

static void clear_bench(const bench *work) {
  void *arrays[] = {work->front, work->stack,  work->panels,
                    work->local, work->places, work->strips};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    g_free(arrays[k]);
}

static void destroy(void *state) {
  multifrontal *self = state;
  division_clear(&self->parts);
  const workspace *work = &self->work;
  for (int part = 0; part <= MOST_PARTS; part++)
    clear_bench(&work->benches[part]);
  const void *arrays[] = {self->links, self->x, self->trial, work->updates};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    g_free((void *)arrays[k]);
  *self = (multifrontal){0};
}

static bool allocate_bench(multifrontal *self, int part, size_t count) {
  size_t largest = 0, stack = 0;
  for (const plan *order = self->parts.plans; order < self->parts.plans + self->parts.plan_count;
       order++) {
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
                  .places = g_new(int, largest),
                  .strips = g_new(int, largest + 1)};
  return true;
}

static bool allocate_work(multifrontal *self, const rothe_matrix *a) {
  size_t count = 1;
  for (const plan *order = self->parts.plans; order < self->parts.plans + self->parts.plan_count;
       order++)
    count = MAX(count, order->count + (size_t)order->parts * order->top_count);
  self->work.updates = g_new(double *, count);
  self->x = g_new(double, count);
  self->trial = g_new0(double, (size_t)a->rows *(a->imaginary ? 5 : 3));
  for (int part = 0; part <= MOST_PARTS; part++)
    if (!allocate_bench(self, part, count))
      return false;
  return true;
}

/* Takes the links. */
static bool analyze(multifrontal *self, const rothe_matrix *a, guint8 *links) {
  destroy(self);
  self->links = links;
  if (!division_build(a, links, &self->parts) || !allocate_work(self, a))
    return false;
  self->work.places = self->parts.places;
  self->pattern = a->pattern;
  self->is_complex = a->imaginary;
  self->symmetric = a->symmetric;
  return true;
}

/* The first entry of a row from k on that is in the row's own group. */
static int next_own(const row_place *places, const rothe_matrix *a, int row, int k) {
  while (k < a->row_start[row + 1] && places[a->column[k]].group != places[row].group)
    k++;
  return k;
}

/* Whether one row is the other with all its columns moved as far as the row itself. */
static bool is_shifted_row(const rothe_matrix *a, int row, int other) {
  const int length = row_length(a, row), first = a->row_start[row], second = a->row_start[other];
  if (length != row_length(a, other) || a->imaginary ||
      memcmp(a->values + first, a->values + second, length * sizeof(double)) != 0)
    return false;
  int differences = 0;
  for (int k = 0; k < length; k++)
    differences |= (a->column[first + k] - row) ^ (a->column[second + k] - other);
  return differences == 0;
}

static bool same_row(const row_place *places, const rothe_matrix *a, int row, int other) {
  for (int k = a->row_start[row], j = a->row_start[other];; k++, j++) {
    k = next_own(places, a, row, k);
    j = next_own(places, a, other, j);
    if (k == a->row_start[row + 1] || j == a->row_start[other + 1])
      return k == a->row_start[row + 1] && j == a->row_start[other + 1];
    if (a->values[k] != a->values[j] || (a->imaginary && a->imaginary[k] != a->imaginary[j]) ||
        places[a->column[k]].unknown != places[a->column[j]].unknown)
      return false;
  }
}

/* Goes through the rows in the order of memory. */
static bool same_matrix(const row_place *places, const rothe_matrix *a, const group *fields,
                        const group *other) {
  const int shift = other->rows[0] - fields->rows[0];
  for (int row = 0; row < a->rows; row++) {
    if (places[row].group != fields->index)
      continue;
    if (other->rows[places[row].unknown] != row + shift ||
        !(is_shifted_row(a, row, row + shift) || same_row(places, a, row, row + shift)))
      return false;
  }
  return true;
}

/* The factor of an earlier group with the same matrix, or null. */
static const double *equal_factor(const multifrontal *self, const rothe_matrix *a,
                                  const group *fields) {
  for (const group *other = self->parts.groups; other < fields; other++)
    if (other->order == fields->order && other->factor == other->owned &&
        fields->order->count > 0 && same_matrix(self->parts.places, a, fields, other))
      return other->factor;
  return NULL;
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
  division_solve(&self->parts, a, job.b, job.x, self->x);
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
  g_autofree guint8 *links = find_links(a);
  const bool known = self->pattern == a->pattern && self->symmetric == a->symmetric &&
                     self->is_complex == (a->imaginary != NULL) &&
                     memcmp(links, self->links, (size_t)a->space->fields * a->space->fields) == 0;
  if (!known && !analyze(self, a, g_steal_pointer(&links)))
    return rothe_fail(ROTHE_FAILED, "too little memory to factorise %d unknowns", a->rows);
  g_autofree int *mirror = NULL;
  for (group *fields = self->parts.groups; fields < self->parts.groups + self->parts.group_count;
       fields++) {
    fields->factor = equal_factor(self, a, fields);
    if (fields->factor)
      continue;
    const size_t bytes = factor_entries(fields->order, a->symmetric) * sizeof(double);
    if (!fields->owned)
      fields->owned = rothe_advise_large(g_malloc(bytes), bytes);
    fields->factor = fields->owned;
    if (!fields->delivery_ranges) {
      mirror = mirror || a->symmetric ? mirror : mirror_blocks(a, self->parts.places);
      list_deliveries(a, &self->work, mirror, fields);
    }
    if (!factorize(a, fields, &self->work))
      return rothe_fail(ROTHE_RETRY, "the matrix is singular, or needs a solver that pivots");
  }
  return passes_trial(self, a)
             ? ROTHE_OK
             : rothe_fail(ROTHE_RETRY, "the factorisation is inaccurate without pivoting");
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  const multifrontal *self = state;
  division_solve(&self->parts, matrix, problem->b, problem->x, self->x);
  return ROTHE_OK;
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "multifrontal"),
               .summary = "sparse block elimination for finite elements, the fastest in 2D",
               .source = "Duff and Reid 1983; Amestoy, Davis and Duff 1996",
               .state_size = sizeof(multifrontal), .destroy = destroy},
    .prepare = prepare,
    .solve = solve};
