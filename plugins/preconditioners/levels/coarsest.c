/* The coarsest level as a matrix of its own, for a direct solver. */
#include "levels.h"
#include <string.h>

/* The pattern is symmetric, so going through the columns in order fills every row in order. */
static void fill_matrix(hierarchy *self, const level *last, int *start) {
  const int fields = self->fields, rows = last->nodes.count * fields;
  const int *columns = self->columns->data;
  int *column = rothe_array_resize(self->coarse_column, start[rows + 1]);
  double *values = rothe_array_resize(self->coarse_values, start[rows + 1]);
  for (int k = 0; k < last->nodes.count; k++) {
    const node *at = node_at(self, last->nodes.first + k);
    for (int e = at->row.first; e < at->row.first + at->row.count; e++) {
      const double *transposed = entry_at(self, e) + self->entry_size - fields * fields;
      for (int i = 0; i < fields; i++)
        for (int j = 0; j < fields; j++) {
          const int row = state_of(self, columns[e])->place * fields + i, next = start[row + 1]++;
          column[next] = k * fields + j;
          values[next] = row == column[next] && self->matrix->constrained[at->dof * fields + j]
                             ? 1
                             : transposed[j * fields + i];
        }
    }
  }
  self->coarse.column = column;
  self->coarse.values = values;
}

rothe_status prepare_coarsest(hierarchy *self) {
  const level *last = level_at(self, coarsest(self));
  const int fields = self->fields, rows = last->nodes.count * fields;
  int *start = rothe_array_resize(self->coarse_start, rows + 2);
  bool *constrained = rothe_array_resize(self->coarse_constrained, rows);
  start[0] = start[1] = 0;
  for (int row = 0; row < rows; row++) {
    const node *at = node_at(self, last->nodes.first + row / fields);
    state_of(self, at->dof)->place = row / fields;
    start[row + 2] = start[row + 1] + at->row.count * fields;
    constrained[row] = self->matrix->constrained[at->dof * fields + row % fields];
  }
  /* The direct solvers look at no more of a space than this. */
  self->coarse_space = (rothe_space){.size = sizeof(rothe_space),
                                     .mesh = self->matrix->space->mesh,
                                     .fields = fields,
                                     .degree = 1,
                                     .dofs = last->nodes.count};
  self->coarse = (rothe_matrix){.size = sizeof(rothe_matrix),
                                .rows = rows,
                                .row_start = start,
                                .symmetric = self->matrix->symmetric,
                                .pattern = self->matrix->pattern,
                                .space = &self->coarse_space,
                                .constrained = constrained};
  fill_matrix(self, last, start);
  rothe_array_resize(self->coarse_vectors, 2 * (size_t)rows);
  return ((const rothe_solver *)self->solver.descriptor)->prepare(self->solver.self, &self->coarse);
}

void solve_coarsest(const hierarchy *self, const double *damping, const double *r, double *x) {
  const node *nodes = node_at(self, level_at(self, coarsest(self))->nodes.first);
  const int fields = self->fields, rows = self->coarse.rows;
  double *b = self->coarse_vectors->data;
  rothe_linear_problem problem = {.size = sizeof problem, .b = b, .x = b + rows};
  for (int row = 0; row < rows; row++)
    b[row] = (damping ? damping[row] : 1) * r[nodes[row / fields].dof * fields + row % fields];
  memset(problem.x, 0, rows * sizeof *b);
  /* Once they have factorised, these solvers do not fail. */
  (void)((const rothe_solver *)self->solver.descriptor)
      ->solve(self->solver.self, &self->coarse, &problem);
  for (int row = 0; row < rows; row++)
    x[nodes[row / fields].dof * fields + row % fields] =
        (damping ? damping[row] : 1) * problem.x[row];
}
