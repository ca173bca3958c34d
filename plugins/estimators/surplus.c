#include "surplus.h"

#include <math.h>

void surplus_add_product(const rothe_system *system, double factor, const double *diagonal,
                         const rothe_vector *x, rothe_vector *out) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int fields = rothe_system_space(system)->fields;
  const double *in = rothe_const_entries(x);
  double *sums = rothe_entries(out);
  if (!rothe_is_linearized(system))
    return;
  for (int first = blocks->unknowns; first < blocks->enriched_unknowns; first += fields)
    for (int f = 0; f < fields; f++)
      for (int g = 0; g < fields; g++)
        sums[first + f] += factor * *diagonal++ * in[first + g];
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
      equation[part * fields + g] = of_mass * blocks->surplus_mass[diagonal + g] +
                                    of_jacobian * blocks->surplus_jacobian[diagonal + g];
  }
  for (int part = 0; job->parts == 2 && part < 2; part++) {
    double *equation = rows + (part * fields + field) * width;
    const double imaginary = part == 0 ? -job->alpha[1] : job->alpha[1];
    equation[width - 1] -= imaginary * masses[1 - part];
    for (int g = 0; g < fields; g++)
      equation[(1 - part) * fields + g] = imaginary * blocks->surplus_mass[diagonal + g];
  }
}

static inline void solve_functions(shifted_rows job, int fields, int parts, double *rows) {
  const int n = fields * parts;
  job.fields = fields;
  job.parts = parts;
  for (int first = job.blocks->unknowns; first < job.blocks->enriched_unknowns; first += fields) {
    for (int f = 0; f < fields; f++)
      write_row(&job, first + f, f, rows);
    eliminate(n, rows);
    for (int i = 0; i < n; i++)
      job.x[i / fields][first + i % fields] = rows[i * (n + 1) + n];
  }
}

/* The common sizes get code of their own, with the loops unrolled. */
__attribute__((flatten)) void surplus_solve(const rothe_system *system, const double alpha[2],
                                            const rothe_vector *const b[2],
                                            rothe_vector *const x[2], rothe_array *scratch) {
  const int fields = rothe_system_space(system)->fields, parts = b[1] ? 2 : 1;
  const shifted_rows job = {.blocks = rothe_system_blocks(system),
                            .alpha = alpha,
                            .b = {rothe_const_entries(b[0]), rothe_const_entries(b[parts - 1])},
                            .x = {rothe_entries(x[0]), rothe_entries(x[parts - 1])}};
  double small[6];
  if (fields == 1 && parts == 1)
    solve_functions(job, 1, 1, small);
  else if (fields == 2 && parts == 1)
    solve_functions(job, 2, 1, small);
  else
    solve_functions(job, fields, parts,
                    rothe_array_resize(scratch, (size_t)fields * parts * (fields * parts + 1)));
}
