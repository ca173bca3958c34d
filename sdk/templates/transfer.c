/* A transfer to a new mesh: interpolates the solution, with its surplus, at the new cells' nodes.
 */
#include <rothe/transfer.h>

/* What the old mesh has at one node of a new cell. */
typedef struct sample {
  const int *dofs; /* of the old cell that holds the node */
  double basis[ROTHE_MAX_FUNCTIONS];
} sample;

typedef struct interpolation {
  rothe_array *samples;
} interpolation;

static rothe_status create(void *self, rothe_context *context) {
  ((interpolation *)self)->samples = rothe_work_array(context, sizeof(sample));
  return ROTHE_OK;
}

static sample locate(const rothe_move *move, int cell, int node) {
  const rothe_space *from = move->from, *to = move->to;
  double point[3], reference[3];
  rothe_mesh_to_physical(to->mesh, cell, to->nodes[node], point);
  const int old = rothe_mesh_locate_old(to->mesh, cell, from->mesh, point, reference);
  sample found = {.dofs = from->cell_dofs + old * from->enriched_functions};
  rothe_space_basis(from, reference, found.basis, NULL);
  return found;
}

/* `source` and `target` point at the first coefficient of one field. */
static void fit(const rothe_space *to, int cell, const sample *samples, const double *source,
                double *target) {
  const int functions = to->enriched_functions;
  double values[ROTHE_MAX_FUNCTIONS] = {0}, coefficients[ROTHE_MAX_FUNCTIONS];
  for (int node = 0; node < functions; node++)
    for (int i = 0; i < functions; i++)
      values[node] += samples[node].basis[i] * source[samples[node].dofs[i] * to->fields];
  rothe_space_fit(to, values, coefficients);
  for (int i = 0; i < functions; i++)
    target[to->cell_dofs[cell * functions + i] * to->fields] = coefficients[i];
}

/* The solution and the integrator's history all go through the same linear map. */
static rothe_status transfer(void *self, const rothe_move *move) {
  const rothe_space *to = move->to;
  sample *samples = rothe_array_resize(((interpolation *)self)->samples, to->enriched_functions);
  for (int cell = 0; cell < to->mesh->cell_count; cell++) {
    for (int node = 0; node < to->enriched_functions; node++)
      samples[node] = locate(move, cell, node);
    for (int k = 0; k < move->count; k++)
      for (int field = 0; field < to->fields; field++)
        fit(to, cell, samples, move->sources[k] + field, move->targets[k] + field);
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_transfer rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_transfer, ROTHE_TRANSFER, "my_transfer"),
               .summary = "interpolates at the nodes of the new mesh",
               .state_size = sizeof(interpolation), .create = create},
    .transfer = transfer};
