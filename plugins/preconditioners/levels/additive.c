#include "additive.h"

#include <string.h>

const rothe_option additive_options[] = {HIERARCHY_OPTIONS, {0}};

rothe_status additive_create(void *state, rothe_context *context) {
  additive *self = state;
  blocks_create(&self->blocks, context);
  self->damping = rothe_work_array(context, sizeof(double));
  self->terms = rothe_work_array(context, sizeof(double));
  return hierarchy_create(&self->linear, context);
}

rothe_status additive_prepare(void *state, const rothe_matrix *matrix) {
  additive *self = state;
  ROTHE_TRY(hierarchy_prepare(&self->linear, matrix));
  rothe_array_resize(self->terms, (size_t)self->linear.node_count * self->linear.fields);
  return matrix->space->degree > 1 ? blocks_prepare(&self->blocks, matrix) : ROTHE_OK;
}

static span counted_nodes(const additive *self, int k) {
  const level *at = level_at(&self->linear, k);
  return (span){at->nodes.first, self->with_parents ? at->changed : at->added};
}

void additive_apply(void *state, const rothe_matrix *matrix, const double *residual, double *out) {
  const additive *self = state;
  const hierarchy *linear = &self->linear;
  const int fields = linear->fields;
  double *r = memcpy(linear->residual->data, residual, matrix->rows * sizeof *r);
  double *terms = memset(self->terms->data, 0, self->terms->count * sizeof *terms);
  memset(out, 0, matrix->rows * sizeof *out);
  for (int k = 0; k <= coarsest(linear); k++) {
    const span nodes = counted_nodes(self, k);
    for (int i = nodes.first; i < nodes.first + nodes.count; i++)
      add_block_product(fields, 1, node_inverse(linear, i), r + node_at(linear, i)->dof * fields,
                        terms + (size_t)i * fields);
    restrict_residual(linear, level_at(linear, k), r);
  }
  solve_coarsest(linear, self->damping->count ? self->damping->data : NULL, r, out);
  for (int k = coarsest(linear); k >= 0; k--) {
    const span nodes = counted_nodes(self, k);
    prolong_solution(linear, level_at(linear, k), out);
    for (int f = 0; f < fields; f++)
      for (int i = nodes.first; i < nodes.first + nodes.count; i++)
        out[node_at(linear, i)->dof * fields + f] += terms[(size_t)i * fields + f];
  }
  for (int dof = 0; matrix->space->degree > 1 && dof < matrix->space->dofs; dof++)
    if (matrix->space->dof_degree[dof] > 1)
      add_block_product(fields, 1, inverse_of(&self->blocks, dof), residual + dof * fields,
                        out + dof * fields);
}
