#include "levels.h"

#include "../../common/invert.h"
#include <glib.h>

rothe_status hierarchy_create(hierarchy *self, rothe_context *context) {
  static const char *const solvers[] = {"multifrontal", "klu", "umfpack"};
  rothe_array **integers[] = {&self->columns, &self->swaps, &self->coarse_start,
                              &self->coarse_column};
  rothe_array **reals[] = {&self->values, &self->inverses, &self->coarse_values,
                           &self->coarse_vectors, &self->residual};
  for (size_t i = 0; i < sizeof integers / sizeof *integers; i++)
    *integers[i] = rothe_work_array(context, sizeof(int));
  for (size_t i = 0; i < sizeof reals / sizeof *reals; i++)
    *reals[i] = rothe_work_array(context, sizeof(double));
  self->jumps = rothe_traits(context) & ROTHE_JUMPS;
  self->levels = rothe_work_array(context, sizeof(level));
  self->nodes = rothe_work_array(context, sizeof(node));
  self->descents = rothe_work_array(context, sizeof(descent));

  self->coarse_constrained = rothe_work_array(context, sizeof(bool));
  return rothe_open(context, ROTHE_SOLVER, solvers[self->coarse_solver], &self->solver);
}

static dof_state *first_states(const rothe_space *space) {
  dof_state *states = g_new(dof_state, space->dofs);
  for (int dof = 0; dof < space->dofs; dof++)
    states[dof] = (dof_state){.vertex = -1, .children = -1, .place = -1};
  for (int vertex = 0; vertex < space->mesh->vertex_count; vertex++)
    if (space->mesh->vertex_master[vertex] == vertex)
      states[space->vertex_dof[vertex]].vertex = vertex;
  return states;
}

/* Where a field jumps, each side of a vertex has a hat of its own. */
static void find_copies(const hierarchy *self) {
  const rothe_space *space = self->matrix->space;
  const rothe_mesh *mesh = space->mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int corner = 0; corner < mesh->corners; corner++) {
      const int vertex = mesh->cells[(size_t)cell * mesh->corners + corner];
      const int dof = space->cell_dofs[(size_t)cell * space->enriched_functions + corner];
      dof_state *state = state_of(self, dof);
      state->vertex = state->vertex < 0 ? vertex : state->vertex;
      state->region = state->vertex == vertex ? mesh->cell_region[cell] : state->region;
      if (dof != space->vertex_dof[vertex])
        g_hash_table_insert(self->copies, hat_key(vertex, mesh->cell_region[cell]),
                            GINT_TO_POINTER(dof));
    }
}

/* Coarse levels of a transport problem have large skew parts, on which Gauss-Seidel diverges unless
   the diagonal outweighs them. The inverse is zero for Dirichlet unknowns. */
static bool invert_diagonal(const hierarchy *self, int k) {
  const node *at = node_at(self, k);
  const int fields = self->fields, square = fields * fields, *columns = self->columns->data;
  const bool *constrained = self->matrix->constrained + at->dof * fields;
  double *block = node_inverse(self, k);
  for (int e = at->row.first; e < at->row.first + at->row.count; e++)
    for (int i = 0; columns[e] == at->dof && i < square; i++)
      block[i] = entry_at(self, e)[i];
  for (int f = 0, i = 0; f < fields; f++, i += fields + 1) {
    double skew = 0;
    for (int e = at->row.first; self->entry_size > square && e < at->row.first + at->row.count; e++)
      skew += fabs(entry_at(self, e)[i] - entry_at(self, e)[square + i]) / 2;
    block[i] = constrained[f] ? 1
               : skew == 0    ? block[i]
                              : copysign(hypot(block[i], skew), block[i]);
  }
  const bool regular = invert_block(fields, fields, block, self->swaps->data);
  for (int f = 0; f < fields; f++)
    block[f * (fields + 1)] *= !constrained[f];
  return regular;
}

rothe_status hierarchy_prepare(hierarchy *self, const rothe_matrix *matrix) {
  g_autofree dof_state *states = first_states(matrix->space);
  rothe_array_resize(self->levels, 0);
  make_room(self->descents, 1);
  self->node_count = self->descent_count = self->entry_count = 0;
  const int fields = self->fields = matrix->space->fields;
  self->matrix = matrix;
  self->entry_size = fields * fields * (matrix->symmetric ? 1 : 2);
  self->states = states;
  g_autoptr(GHashTable) copies = g_hash_table_new(NULL, NULL);
  self->copies = copies;
  if (self->jumps)
    find_copies(self);
  copy_finest_rows(self);
  build_levels(self);
  rothe_array_resize(self->residual, matrix->rows);
  rothe_array_resize(self->swaps, fields);
  rothe_array_resize(self->inverses, (size_t)self->node_count * fields * fields);
  for (int k = 0; k < self->node_count; k++)
    if (!invert_diagonal(self, k))
      return rothe_fail(ROTHE_RETRY, "the diagonal of a level's matrix is singular");
  return prepare_coarsest(self);
}

void restrict_residual(const hierarchy *self, const level *from, double *r) {
  const descent *first = (const descent *)self->descents->data + from->descents.first;
  const bool *constrained = self->matrix->constrained;
  const int fields = self->fields;
  for (int f = 0; f < fields; f++)
    for (const descent *at = first; at < first + from->descents.count; at++)
      if (!constrained[at->parent * fields + f])
        r[at->parent * fields + f] += at->weight * r[at->child * fields + f];
}

/* x must be zero at the added nodes. */
void prolong_solution(const hierarchy *self, const level *to, double *x) {
  const descent *first = (const descent *)self->descents->data + to->descents.first;
  const bool *constrained = self->matrix->constrained;
  const int fields = self->fields;
  for (int f = 0; f < fields; f++)
    for (const descent *at = first; at < first + to->descents.count; at++)
      if (!constrained[at->child * fields + f])
        x[at->child * fields + f] += at->weight * x[at->parent * fields + f];
}
