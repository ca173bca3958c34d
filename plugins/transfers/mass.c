/* A factorisation, since hierarchical bases of high degree make the matrix ill conditioned, and
   since an iteration would not apply quite the same map to every right-hand side. */
#include "mass.h"

#include "../common/suitesparse.h"
#include <cholmod.h>
#include <glib.h>
#include <rothe/transfer.h>

extern const rothe_transfer rothe_plugin_entry;

static double *reference_mass(const rothe_space *space) {
  const int count = space->enriched_functions;
  const rothe_quadrature *rule =
      rothe_gauss_rule(ROTHE_SIMPLEX, space->mesh->dimension, 2 * space->enriched_degree);
  double *mass = g_new0(double, (size_t)count *count), basis[ROTHE_MAX_FUNCTIONS];
  for (int q = 0; q < rule->count; q++) {
    rothe_space_basis(space, rule->points[q], basis, NULL);
    for (int i = 0; i < count; i++)
      for (int j = 0; j < count; j++)
        mass[i * count + j] += rule->weights[q] * basis[i] * basis[j];
  }
  return mass;
}

/* The upper triangle of each cell's matrix; CHOLMOD sums repeated entries. */
static void list_entries(const rothe_space *space, const bool *fixed, cholmod_triplet *entries) {
  const int count = space->enriched_functions, fields = space->fields;
  g_autofree double *mass = reference_mass(space);
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    const int *dofs = space->cell_dofs + (size_t)cell * count;
    double inverse[3][3];
    const double scale =
        rothe_mesh_jacobian(space->mesh->straight, cell, (const double[3]){0}, inverse);
    for (int i = 0; i < count; i++)
      for (int j = i; j < count; j++) {
        if (i != j && (fixed[dofs[i] * fields] || fixed[dofs[j] * fields]))
          continue;
        ((int *)entries->i)[entries->nnz] = MIN(dofs[i], dofs[j]);
        ((int *)entries->j)[entries->nnz] = MAX(dofs[i], dofs[j]);
        ((double *)entries->x)[entries->nnz++] = scale * mass[i * count + j];
      }
  }
}

/* Null if memory runs out. */
static cholmod_factor *factorize(const rothe_space *space, const bool *fixed,
                                 cholmod_common *common) {
  const size_t count = space->enriched_functions, rows = space->enriched_dofs;
  cholmod_triplet *entries = cholmod_allocate_triplet(
      rows, rows, space->mesh->cell_count * count * (count + 1) / 2, 1, CHOLMOD_REAL, common);
  if (!entries)
    return NULL;
  list_entries(space, fixed, entries);
  cholmod_sparse *matrix = cholmod_triplet_to_sparse(entries, 0, common);
  cholmod_free_triplet(&entries, common);
  const library_call call = enter_library(&rothe_plugin_entry.plugin);
  cholmod_factor *factor = matrix ? cholmod_analyze(matrix, common) : NULL;
  if (factor && (!cholmod_factorize(matrix, factor, common) || factor->minor < rows))
    cholmod_free_factor(&factor, common);
  leave_library(&call);
  cholmod_free_sparse(&matrix, common);
  return factor;
}

rothe_status mass_solve(const rothe_space *space, const bool *fixed, int count, double *columns) {
  const size_t rows = space->enriched_dofs;
  cholmod_common common;
  cholmod_start(&common);
  common.print = 0;
  cholmod_dense right = {.nrow = rows,
                         .ncol = count,
                         .nzmax = rows * count,
                         .d = rows,
                         .x = columns,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE};
  cholmod_factor *factor = factorize(space, fixed, &common);
  cholmod_dense *solution = factor ? cholmod_solve(CHOLMOD_A, factor, &right, &common) : NULL;
  const bool solved = solution != NULL;
  for (size_t at = 0; solved && at < rows * count; at++)
    columns[at] = fixed[at % rows * space->fields] ? 0 : ((const double *)solution->x)[at];
  const bool exhausted = common.status == CHOLMOD_OUT_OF_MEMORY;
  const double needed = common.lnz * sizeof(double);
  cholmod_free_dense(&solution, &common);
  cholmod_free_factor(&factor, &common);
  cholmod_finish(&common);
  if (exhausted)
    return rothe_lack_memory(&rothe_plugin_entry.plugin, needed);
  return solved ? ROTHE_OK
                : rothe_fail(ROTHE_FAILED,
                             "CHOLMOD cannot factorise the mass matrix of %zu unknowns for the "
                             "projection; another transfer needs less memory",
                             rows);
}
