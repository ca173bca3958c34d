#include "survey.h"

#include <math.h>

enum { SAMPLES = 200 };

/* What some basis functions have on average. One tells all unless fields live in parts. */
typedef struct census {
  double unknowns, pairs; /* that exist, and that are coupled */
} census;

static census take_census(const rothe_matrix *a) {
  const bool *exists = rothe_space_exists(a->space);
  const int fields = a->space->fields, samples = exists ? SAMPLES : 1;
  census sum = {0, 0};
  for (int sample = 0; sample < samples; sample++) {
    const int first = (int)(fmod(0.618034 * sample, 1) * a->space->dofs) * fields;
    for (int row = first; row < first + fields; row++) {
      if (exists && !exists[row])
        continue;
      sum.unknowns++;
      for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
        sum.pairs += a->column[k] >= first && a->column[k] < first + fields;
    }
  }
  return (census){fmax(sum.unknowns, 1) / samples, fmax(sum.pairs, 1) / samples};
}

double coupled_unknowns(const rothe_matrix *a) {
  const census mean = take_census(a);
  return (a->imaginary ? 2.0 : 1.0) * mean.pairs / mean.unknowns;
}

/* The growth is that of nested dissection, and the factors are measured. */
double factor_size(const rothe_matrix *a) {
  const double dofs = a->space->dofs;
  const double per_dof = a->space->mesh->dimension == 3 ? 12 * cbrt(dofs) : 2.6 * log2(dofs + 1);
  return per_dof * dofs * take_census(a).pairs * (a->imaginary ? 4 : 1) * (a->symmetric ? 1 : 2);
}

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
