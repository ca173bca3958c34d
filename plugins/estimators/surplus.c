#include "surplus.h"

#include <math.h>
#include <rothe/matrix.h>

double surplus_softening(const rothe_system *system) {
  const rothe_space *space = rothe_system_space(system);
  const bool linear = space->degree == 1 && space->mesh->shape == ROTHE_SIMPLEX;
  return linear ? 1 / sqrt(2 * space->mesh->dimension - 1) : 1;
}

static inline void multiply_blocks(int fields, int first, int last, double factor,
                                   const double *blocks, const double *restrict in,
                                   double *restrict sums) {
  for (; first < last; first += fields)
    for (int f = 0; f < fields; f++) {
      double sum = 0;
      for (int g = 0; g < fields; g++)
        sum += *blocks++ * in[first + g];
      sums[first + f] += factor * sum;
    }
}

/* sums += factor blocks in, in rows b. The common sizes get code of their own. */
static void add_blocks(const rothe_system *system, double factor, const double *blocks,
                       const double *in, double *sums) {
  const int fields = rothe_system_space(system)->fields;
  const int first = rothe_system_blocks(system)->unknowns,
            last = rothe_system_blocks(system)->enriched_unknowns;
  if (fields == 1)
    multiply_blocks(1, first, last, factor, blocks, in, sums);
  else if (fields == 2)
    multiply_blocks(2, first, last, factor, blocks, in, sums);
  else
    multiply_blocks(fields, first, last, factor, blocks, in, sums);
}

void surplus_add_product(const rothe_system *system, double factor, const double *diagonal,
                         const rothe_vector *x, rothe_vector *out) {
  if (rothe_is_linearized(system))
    add_blocks(system, factor, diagonal, rothe_const_entries(x), rothe_entries(out));
}

/* Gaussian elimination on n rows of n + 1 numbers, which leaves the solution in the last column.
   An unknown that the rows do not determine becomes zero. */
static void eliminate(int n, double *rows) {
  const int width = n + 1;
  for (int k = 0; k < n; k++) {
    int pivot = k;
    for (int i = k + 1; i < n; i++)
      pivot = fabs(rows[i * width + k]) > fabs(rows[pivot * width + k]) ? i : pivot;
    const double scale = rows[pivot * width + k] != 0 ? 1 / rows[pivot * width + k] : 0;
    for (int j = k; j < width; j++) {
      const double kept = rows[pivot * width + j];
      rows[pivot * width + j] = rows[k * width + j];
      rows[k * width + j] = kept * scale;
    }
    for (int i = 0; i < n; i++)
      for (int j = n; i != k && j > k; j--)
        rows[i * width + j] -= rows[i * width + k] * rows[k * width + j];
  }
}

typedef struct shifted_rows {
  const rothe_blocks *blocks;
  const double *alpha;
  double softening;
  int fields,
      parts; /* a complex system has two parts, and is solved as a real one of twice the size */
  const double *b[2];
  double *x[2];
} shifted_rows;

/* Writes the equations of one row, for each part: its diagonal block and its right-hand side. */
static inline void write_row(const shifted_rows *job, int row, int field, double *rows) {
  const rothe_blocks *blocks = job->blocks;
  const int fields = job->fields, width = job->parts * fields + 1;
  const bool limit = isinf(job->alpha[0]);
  const double of_mass = limit ? !blocks->algebraic[row] : job->alpha[0];
  const double of_jacobian = limit && !blocks->algebraic[row] ? 0 : -1;
  const size_t diagonal = (size_t)(row - blocks->unknowns) * fields;
  double masses[2] = {0};
  for (int part = 0; part < job->parts; part++) {
    double *equation = rows + (part * fields + field) * width, mass = 0, jacobian = 0;
    for (int k = blocks->row_start[row]; k < blocks->row_start[row + 1]; k++) {
      mass += blocks->mass[k] * job->x[part][blocks->column[k]];
      jacobian += blocks->jacobian[k] * job->x[part][blocks->column[k]];
    }
    masses[part] = mass;
    equation[width - 1] = job->b[part][row] - of_mass * mass - of_jacobian * jacobian;
    for (int g = 0; g < fields; g++)
      equation[part * fields + g] =
          of_mass * blocks->surplus_mass[diagonal + g] +
          of_jacobian * job->softening * blocks->surplus_jacobian[diagonal + g];
  }
  for (int part = 0; job->parts == 2 && part < 2; part++) {
    double *equation = rows + (part * fields + field) * width;
    const double imaginary = part == 0 ? -job->alpha[1] : job->alpha[1];
    equation[width - 1] -= imaginary * masses[1 - part];
    for (int g = 0; g < fields; g++)
      equation[(1 - part) * fields + g] = imaginary * blocks->surplus_mass[diagonal + g];
  }
}

static void solve_afresh(const rothe_system *system, const double alpha[2],
                         const rothe_vector *const b[2], rothe_vector *const x[2],
                         rothe_array *scratch) {
  const int fields = rothe_system_space(system)->fields, parts = b[1] ? 2 : 1, n = fields * parts;
  const shifted_rows job = {.blocks = rothe_system_blocks(system),
                            .alpha = alpha,
                            .softening = surplus_softening(system),
                            .fields = fields,
                            .parts = parts,
                            .b = {rothe_const_entries(b[0]), rothe_const_entries(b[parts - 1])},
                            .x = {rothe_entries(x[0]), rothe_entries(x[parts - 1])}};
  double *rows = rothe_array_resize(scratch, (size_t)n * (n + 1));
  for (int first = job.blocks->unknowns; first < job.blocks->enriched_unknowns; first += fields) {
    for (int f = 0; f < fields; f++)
      write_row(&job, first + f, f, rows);
    eliminate(n, rows);
    for (int i = 0; i < n; i++)
      job.x[i / fields][first + i % fields] = rows[i * (n + 1) + n];
  }
}

void surplus_solver_create(surplus_solver *self, rothe_context *context) {
  rothe_array **arrays[] = {&self->scratch, &self->values, &self->inverses, &self->defect};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    *arrays[i] = rothe_work_array(context, sizeof(double));
  self->starts = rothe_work_array(context, sizeof(int));
}

/* Column by column. */
static inline void invert_blocks(const rothe_system *system, double alpha, int fields, double *rows,
                                 double *inverses) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const double softening = surplus_softening(system);
  const size_t count = (size_t)(blocks->enriched_unknowns - blocks->unknowns) * fields;
  for (size_t at = 0; at < count; at += (size_t)fields * fields)
    for (int column = 0; column < fields; column++) {
      for (int k = 0; k < fields * fields; k++)
        rows[k + k / fields] =
            alpha * blocks->surplus_mass[at + k] - softening * blocks->surplus_jacobian[at + k];
      for (int f = 0; f < fields; f++)
        rows[f * (fields + 1) + fields] = f == column;
      eliminate(fields, rows);
      for (int f = 0; f < fields; f++)
        inverses[at + f * fields + column] = rows[f * (fields + 1) + fields];
    }
}

__attribute__((flatten)) static void keep_matrix(surplus_solver *self, const rothe_system *system) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int fields = rothe_system_space(system)->fields;
  const int count = blocks->enriched_unknowns - blocks->unknowns;
  const int *row_start = blocks->row_start + blocks->unknowns, first = row_start[0];
  const double alpha = self->alpha;
  int *starts = rothe_array_resize(self->starts, count + 1);
  double *values = rothe_array_resize(self->values, row_start[count] - first);
  double *inverses = rothe_array_resize(self->inverses, (size_t)count * fields), small[6];
  for (int row = 0; row <= count; row++)
    starts[row] = row_start[row] - first;
  for (int k = 0; k < starts[count]; k++)
    values[k] = alpha * blocks->mass[first + k] - blocks->jacobian[first + k];
  if (fields == 1)
    invert_blocks(system, alpha, 1, small, inverses);
  else if (fields == 2)
    invert_blocks(system, alpha, 2, small, inverses);
  else
    invert_blocks(system, alpha, fields,
                  rothe_array_resize(self->scratch, (size_t)fields * (fields + 1)), inverses);
}

static void solve_with_kept(surplus_solver *self, const rothe_system *system, const double *b,
                            double *x) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int first = blocks->unknowns, last = blocks->enriched_unknowns;
  const rothe_matrix rows = {.size = sizeof rows,
                             .rows = last - first,
                             .row_start = self->starts->data,
                             .column = blocks->column + blocks->row_start[first],
                             .values = self->values->data};
  double *defect = rothe_array_resize(self->defect, last);
  rothe_matrix_apply(&rows, x, defect + first);
  for (int row = first; row < last; row++) {
    defect[row] = b[row] - defect[row];
    x[row] = 0;
  }
  add_blocks(system, 1, self->inverses->data, defect, x);
}

void surplus_solve(surplus_solver *self, const rothe_system *system, const double alpha[2],
                   const rothe_vector *const b[2], rothe_vector *const x[2]) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  if (b[1] || isinf(alpha[0])) {
    solve_afresh(system, alpha, b, x, self->scratch);
    return;
  }
  if (self->version != blocks->version || !(fabs(alpha[0] - self->alpha) <= 1e-11 * alpha[0])) {
    self->version = blocks->version;
    self->alpha = alpha[0];
    keep_matrix(self, system);
  }
  solve_with_kept(self, system, rothe_const_entries(b[0]), rothe_entries(x[0]));
}
