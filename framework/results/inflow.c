#include "results/inflow.h"

#include "expr/calculus.h"
#include "fem/pullback.h"
#include "fem/quadrature.h"
#include "ranks/team.h"
#include "system/system.h"

/* The residual needs the solution's rate. It comes from a system of the gauge's own, so that
   looking at a run does not change it. */
struct inflow_gauge {
  settings *values;
  plugin_host *host;
  tolerance tolerances;
  solver_counts counts;
  system_core core;
  system_stack stack;
  rothe_vector *rate;
  GHashTable *kernels; /* of the normal flow, by field and side */
};

enum { MAX_SIDES = 6 };

inflow_gauge *inflow_gauge_new(void) { return g_new0(inflow_gauge, 1); }

void inflow_gauge_free(inflow_gauge *self) {
  if (self && self->values) {
    g_hash_table_unref(self->kernels);
    vector_free(self->rate);
    system_core_clear(&self->core);
    tolerance_clear(&self->tolerances);
    host_free(self->host);
    g_hash_table_unref(self->values);
  }
  g_free(self);
}

static rothe_status open_system(inflow_gauge *self, const state *solution) {
  const rothe_space *view = &solution->functions->view;
  self->values = settings_new();
  settings_set(self->values, "solver", "auto");
  self->host = host_new(self->values);
  self->host->traits = solution->weak->traits;
  self->rate = vector_new(0);
  self->kernels = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)kernel_free);
  tolerance_init(&self->tolerances, model_norm_count(solution->weak), 0, 1,
                 false); /* a rate's solve asks for none */
  ROTHE_TRY(system_core_init(&self->core, self->host, solution->weak,
                             view->enriched_functions > view->functions, &self->tolerances,
                             &self->counts));
  system_stack_init(&self->stack, &self->core, NULL, NULL);
  return ROTHE_OK;
}

static rothe_status find_rate(inflow_gauge *self, const state *solution) {
  const unsigned rate_needs_matrices = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS;
  const rothe_vector u = {solution->coefficients,
                          model_vector_size(solution->weak, solution->functions)};
  if (!self->values)
    ROTHE_TRY(open_system(self, solution));
  discretization *discrete = self->core.discrete;
  if (!discrete->functions || discrete->functions->serial != solution->functions->serial) {
    discretization_set_space(discrete, solution->functions);
    host_resize_vectors(self->host, u.count);
    vector_reset(self->rate, u.count);
  }
  if (!expr_is(solution->weak->mass.cells, 0) && solution->weak->traits & rate_needs_matrices)
    ROTHE_TRY(rothe_linearize(self->stack.top, solution->data_time, &u, NULL));
  return expr_is(solution->weak->mass.cells, 0)
             ? ROTHE_OK
             : rothe_rate(self->stack.top, solution->data_time, &u, self->rate);
}

/* The component along an axis of the outward normal of a side of the reference cell. Its length is
   that which side_rule's weights leave out. */
static double reference_normal(rothe_shape shape, int side, int axis) {
  if (shape == ROTHE_TENSOR)
    return axis != side / 2 ? 0 : side % 2 ? 1 : -1;
  return side == 0 ? 1 : -(axis == side - 1);
}

/* What flows in through a side by the solution's gradient. It is the factor of the test function's
   gradient in the weak form, whose pull-back gives the components on the reference cell. */
static kernel *normal_flow(inflow_gauge *self, const state *solution, int field, int side) {
  void *key = GINT_TO_POINTER(field * MAX_SIDES + side);
  if (g_hash_table_contains(self->kernels, key))
    return g_hash_table_lookup(self->kernels, key);
  const model *weak = solution->weak;
  const rothe_mesh *view = &weak->grid->view;
  const expr *terms = pull_back(weak->grid, weak->residual.cells), *flow = expr_constant(0);
  for (int axis = 0; axis < view->dimension; axis++)
    flow = expr_subtract(
        flow, expr_scale(reference_normal(view->shape, side, axis),
                         expr_partial(terms, model_symbol(weak, VAR_TEST, field, 1 + axis))));
  g_autoptr(GPtrArray) outputs = g_ptr_array_new();
  g_ptr_array_add(outputs, (void *)expr_multiply(measure_ratio(weak->grid, -1), flow));
  kernel *made =
      kernel_new(solution->functions->basis,
                 side_rule(view->shape, view->dimension, self->core.discrete->rule_degree, side),
                 weak->names, outputs, 0, flow->uses & USES_CURVATURE);
  g_hash_table_insert(self->kernels, key, made);
  return made;
}

/* The integrals of a kernel's output on one cell against each hat. */
static void test_by_hats(const kernel *self, const batch *cells, void *data) {
  const lane_rows flow = kernel_output(self, cells, 0);
  double *moments = data;
  for (int hat = 0; hat < MIN(MESH_MAX_CORNERS, self->table.functions); hat++)
    for (int point = 0; point < self->table.points; point++)
      moments[hat] +=
          self->table.weighted[0][hat * self->table.points + point] * flow.data[point * flow.step];
}

/* The faces with given values around a vertex, and their flows against its hat. Index 1 counts
   those that are asked for, and 0 the others. */
typedef struct vertex_faces {
  int count[2];
  double flow[2];
} vertex_faces;

static bool has_value(const model *weak, int field, const boundary_face *face) {
  return given_value(weak->dirichlet[field * weak->parts + face->part]);
}

static void count_faces(const state *solution, int field, const bool *through,
                        vertex_faces *around) {
  const mesh *grid = solution->functions->grid;
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    const unsigned corners = shape_side_corners(grid->view.shape, grid->view.dimension, face->side);
    for (int k = 0; has_value(solution->weak, field, face) && k < grid->view.corners; k++)
      around[space_cell_dofs(solution->functions, face->cell)[k]].count[through[face->part]] +=
          corners >> k & 1;
  }
}

/* Only vertices that have faces of both kinds need their flows. */
static void add_flows(inflow_gauge *self, const state *solution, const kernel_input *input,
                      int field, const bool *through, vertex_faces *around) {
  const mesh *grid = solution->functions->grid;
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    const int *dofs = space_cell_dofs(solution->functions, face->cell);
    double moments[MESH_MAX_CORNERS] = {0};
    bool shared = false;
    for (int k = 0; k < grid->view.corners; k++)
      shared |= around[dofs[k]].count[0] > 0 && around[dofs[k]].count[1] > 0;
    if (!shared || !has_value(solution->weak, field, face))
      continue;
    kernel_visit(normal_flow(self, solution, field, face->side), input, 1, &face->cell,
                 test_by_hats, moments);
    for (int k = 0; k < grid->view.corners; k++)
      around[dofs[k]].flow[through[face->part]] += moments[k];
  }
}

/* The hats sum to 1, so the rows of the vertices hold all of it. A vertex that two boundaries share
   gives each its flow by the gradient, and divides what little is left of its row. */
static rothe_status read_alone(inflow_gauge *self, const state *solution, int field,
                               const bool *through, double *value) {
  const rothe_space *view = &solution->functions->view;
  ROTHE_TRY(find_rate(self, solution));
  const kernel_input input = solution_input(solution->functions, solution->data_time,
                                            solution->coefficients, self->rate->entries);
  g_autofree double *residual = g_new0(double, self->rate->count);
  g_autofree vertex_faces *around = g_new0(vertex_faces, view->dofs);
  form_vector(self->core.discrete->residual, &input, residual);
  count_faces(solution, field, through, around);
  add_flows(self, solution, &input, field, through, around);
  *value = 0;
  for (int dof = 0; dof < view->dofs; dof++) {
    const vertex_faces *at = &around[dof];
    const double left_over = -residual[dof * view->fields + field] - at->flow[0] - at->flow[1];
    if (at->count[1] > 0)
      *value += at->flow[1] + left_over * at->count[1] / (at->count[0] + at->count[1]);
  }
  return ROTHE_OK;
}

rothe_status inflow_gauge_read(inflow_gauge *self, const state *solution, int field,
                               const bool *through, double *value) {
  const bool former = team_work_alone(true);
  const rothe_status status = read_alone(self, solution, field, through, value);
  team_work_alone(former);
  return status;
}
