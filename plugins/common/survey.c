#include "survey.h"

#include <math.h>

enum { SAMPLES = 200 };

static int find_entry(const rothe_matrix *a, int row, int column) {
  int k = a->row_start[row];
  while (a->column[k] != column)
    k++;
  return k;
}

/* The number of cells over which a step spreads this unknown, or 0 if transport prevails. */
static double diffusion_reach(const rothe_matrix *a, int row) {
  const int fields = a->space->fields, diagonal = find_entry(a, row, row);
  double skew = 0, symmetric = 0;
  for (int k = a->row_start[row]; !a->symmetric && k < a->row_start[row + 1]; k++)
    if (a->column[k] % fields == row % fields && !a->constrained[a->column[k]]) {
      const double transposed = a->jacobian[find_entry(a, a->column[k], row)];
      skew += fabs(a->jacobian[k] - transposed);
      symmetric += fabs(a->jacobian[k] + transposed);
    }
  if (skew > 0.3 * symmetric)
    return 0;
  const double across = pow(a->space->mesh->vertex_count, 1.0 / a->space->mesh->dimension);
  if (a->mass[diagonal] == 0)
    return across;
  const double shift = hypot(a->alpha[0], a->alpha[1]);
  return fmin(across, sqrt(fabs(a->jacobian[diagonal] / a->mass[diagonal]) / shift));
}

bool needs_coarse_levels(const rothe_matrix *a) {
  const rothe_space *space = a->space;
  const int stride = space->mesh->vertex_count / SAMPLES + 1;
  for (int field = 0; field < space->fields; field++) {
    double reach = 0, count = 0;
    for (int vertex = 0; vertex < space->mesh->vertex_count; vertex += stride) {
      const int row = space->vertex_dof[vertex] * space->fields + field;
      reach += a->constrained[row] ? 0 : diffusion_reach(a, row);
      count += !a->constrained[row];
    }
    if (reach > 15 * count)
      return true;
  }
  return false;
}
