/* A V-cycle of Gauss-Seidel on the linear elements, which smooths each level only where it differs
   from the next. Above degree 1, an incomplete factorisation of the whole matrix stands between two
   such cycles: point smoothers fail on a hierarchical mass matrix, and in this order the result is
   positive definite even where the factorisation overshoots. */
#include "incomplete.h"
#include "levels/levels.h"
#include <rothe/preconditioner.h>
#include <string.h>

enum { LOOK_AHEAD = 16 };

typedef struct multigrid {
  hierarchy linear;
  int sweeps;
  incomplete_factors factors;
  rothe_array *saved; /* for each node, its residual and then its correction on the way down */
  rothe_array *step, *correction;
} multigrid;

static const rothe_option options[] = {{"sweeps", ROTHE_INTEGER, offsetof(multigrid, sweeps), "1",
                                        "of Gauss-Seidel, before and after the coarse correction",
                                        .least = 1, .most = 20},
                                       HIERARCHY_OPTIONS,
                                       {0}};

static rothe_status create(void *state, rothe_context *context) {
  multigrid *self = state;
  ROTHE_TRY(incomplete_create(&self->factors, context));
  self->saved = rothe_work_array(context, sizeof(double));
  self->step = rothe_work_array(context, sizeof(double));
  self->correction = rothe_work_array(context, sizeof(double));
  return hierarchy_create(&self->linear, context);
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  multigrid *self = state;
  ROTHE_TRY(hierarchy_prepare(&self->linear, matrix));
  rothe_array_resize(self->saved, 2 * (size_t)self->linear.node_count * self->linear.fields);
  rothe_array_resize(self->step, self->linear.fields);
  if (matrix->space->degree == 1)
    return ROTHE_OK;
  rothe_array_resize(self->correction, matrix->rows);
  return incomplete_prepare(&self->factors, matrix);
}

static inline double *saved_at(const multigrid *self, int fields, int k) {
  return (double *)self->saved->data + 2 * (size_t)k * fields;
}

/* The rows of a level lie scattered, so they are fetched some nodes in advance. */
static inline void fetch_row(const hierarchy *linear, span nodes, int k, const double *vector) {
  if (k < nodes.first || k >= nodes.first + nodes.count)
    return;
  const node *at = node_at(linear, k);
  const int *columns = (const int *)linear->columns->data + at->row.first;
  __builtin_prefetch(columns);
  __builtin_prefetch(columns + at->row.count - 1);
  __builtin_prefetch(entry_at(linear, at->row.first));
  __builtin_prefetch(entry_at(linear, at->row.first + at->row.count) - 1);
  __builtin_prefetch(vector + at->dof * linear->fields);
}

/* Works by columns, which keeps the residual up to date at no further cost. */
static inline __attribute__((always_inline)) void smooth_down(const multigrid *self, int fields,
                                                              span nodes, double *r) {
  const hierarchy *linear = &self->linear;
  const int *columns = linear->columns->data, transposed = linear->entry_size - fields * fields;
  double scalar, *step = fields == 1 ? &scalar : self->step->data;
  for (int k = nodes.first; k < nodes.first + nodes.count; k++)
    for (int f = 0; f < fields; f++) {
      saved_at(self, fields, k)[f] = r[node_at(linear, k)->dof * fields + f];
      saved_at(self, fields, k)[fields + f] = 0;
    }
  for (int sweep = 0; sweep < self->sweeps; sweep++)
    for (int k = nodes.first + nodes.count - 1; k >= nodes.first; k--) {
      const node at = *node_at(linear, k);
      fetch_row(linear, nodes, k - LOOK_AHEAD, r);
      memset(step, 0, fields * sizeof *step);
      add_block_product(fields, 1, node_inverse(linear, k), r + at.dof * fields, step);
      for (int f = 0; f < fields; f++)
        saved_at(self, fields, k)[fields + f] += step[f];
      const double *entry = entry_at(linear, at.row.first) + transposed;
      for (int e = at.row.first; e < at.row.first + at.row.count; e++, entry += linear->entry_size)
        for (int j = 0; j < fields; j++)
          for (int i = 0; i < fields; i++)
            r[columns[e] * fields + i] -= entry[j * fields + i] * step[j];
    }
}

static inline __attribute__((always_inline)) void smooth_up(const multigrid *self, int fields,
                                                            span nodes, double *x) {
  const hierarchy *linear = &self->linear;
  const int *columns = linear->columns->data;
  double scalar, *defect = fields == 1 ? &scalar : self->step->data;
  for (int k = nodes.first; k < nodes.first + nodes.count; k++)
    for (int f = 0; f < fields; f++)
      x[node_at(linear, k)->dof * fields + f] += saved_at(self, fields, k)[fields + f];
  for (int sweep = 0; sweep < self->sweeps; sweep++)
    for (int k = nodes.first; k < nodes.first + nodes.count; k++) {
      const node at = *node_at(linear, k);
      fetch_row(linear, nodes, k + LOOK_AHEAD, x);
      memcpy(defect, saved_at(self, fields, k), fields * sizeof *defect);
      for (int e = at.row.first; e < at.row.first + at.row.count; e++)
        add_block_product(fields, -1, entry_at(linear, e), x + columns[e] * fields, defect);
      add_block_product(fields, 1, node_inverse(linear, k), defect, x + at.dof * fields);
    }
}

/* Overwrites r. One field gets code of its own. */
static void cycle(const multigrid *self, double *r, double *x) {
  const hierarchy *linear = &self->linear;
  memset(x, 0, linear->matrix->rows * sizeof *x);
  for (int k = 0; k < coarsest(linear); k++) {
    if (linear->fields == 1)
      smooth_down(self, 1, level_at(linear, k)->nodes, r);
    else
      smooth_down(self, linear->fields, level_at(linear, k)->nodes, r);
    restrict_residual(linear, level_at(linear, k), r);
  }
  solve_coarsest(linear, NULL, r, x);
  for (int k = coarsest(linear) - 1; k >= 0; k--) {
    prolong_solution(linear, level_at(linear, k), x);
    if (linear->fields == 1)
      smooth_up(self, 1, level_at(linear, k)->nodes, x);
    else
      smooth_up(self, linear->fields, level_at(linear, k)->nodes, x);
  }
}

static void find_defect(const rothe_matrix *matrix, const double *b, const double *x, double *r) {
  rothe_matrix_apply(matrix, x, r);
  for (int row = 0; row < matrix->rows; row++)
    r[row] = b[row] - r[row];
}

static void apply(void *state, const rothe_matrix *matrix, const double *residual, double *out) {
  multigrid *self = state;
  double *r = self->linear.residual->data, *correction = self->correction->data;
  cycle(self, memcpy(r, residual, matrix->rows * sizeof *r), out);
  for (int stage = 0; matrix->space->degree > 1 && stage < 2; stage++) {
    find_defect(matrix, residual, out, r);
    if (stage == 0)
      incomplete_apply(&self->factors, matrix, r, correction);
    else
      cycle(self, r, correction);
    for (int row = 0; row < matrix->rows; row++)
      out[row] += correction[row];
  }
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "multigrid"),
               .summary = "a V-cycle over the degree and the mesh, with local smoothing",
               .options = options, .state_size = sizeof(multigrid), .create = create},
    .prepare = prepare,
    .apply = apply};
