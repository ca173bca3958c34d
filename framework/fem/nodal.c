#include "fem/nodal.h"

#include "algebra/sparse.h"
#include "base/failure.h"
#include "expr/calculus.h"
#include "expr/sampler.h"
#include "fem/mixed_space.h"
#include "fem/scalars.h"
#include "mesh/layers.h"
#include <math.h>
#include <string.h>

/* A node, moved by a share of the way to the centre of its cell. */
static sample_point inside_of(const space *functions, int cell, int node, double share) {
  sample_point point = space_unbent_node(functions, cell, node);
  double centre[3];
  mesh_centre(&mesh_unbent(functions->grid)->view, cell, ~0U, centre);
  for (int axis = 0; axis < 3; axis++)
    point.position[axis] += share * (centre[axis] - point.position[axis]);
  return point;
}

/* A value that is not finite at a node, as sin(x) / x at 0, is taken from just inside the cell. */
static rothe_status mend_sample(const space *functions, int cell, int node, sampler *evaluate,
                                double time, double *value) {
  sample_point point = inside_of(functions, cell, node, 1e-6);
  sampler_run(evaluate, time, 1, &point, value);
  if (isfinite(*value))
    return ROTHE_OK;
  point = space_node(functions, cell, node);
  return fail_at("initial", "at t = %g the initial data are not finite at (%g, %g, %g)", time,
                 point.position[0], point.position[1], point.position[2]);
}

static bool reaches(const rothe_space *view, int cell, int field) {
  return !view->support || view->support[(size_t)cell * view->fields + field];
}

/* Data that jump where a field does, or at the edge of its region, are read on the right side. */
static void place_samples(const space *functions, int field, bool jumps, sample_point *points) {
  static const double beside_jump = 1e-10;
  const rothe_space *view = &functions->view;
  const bool moved = jumps && functions->where && !lives_on_boundary(functions->where, field);
  for (int cell = 0; cell < view->mesh->cell_count; cell++)
    for (int node = 0; reaches(view, cell, field) && node < view->enriched_functions; node++)
      points[space_cell_dofs(functions, cell)[node]] =
          moved ? inside_of(functions, cell, node, beside_jump)
                : space_unbent_node(functions, cell, node);
}

static rothe_status fit_cell(const space *functions, int cell, int field, sampler *evaluate,
                             double time, double *samples, double *out) {
  const rothe_space *view = &functions->view;
  const int *dofs = space_cell_dofs(functions, cell);
  double local[ROTHE_MAX_FUNCTIONS], fitted[ROTHE_MAX_FUNCTIONS];
  for (int node = 0; node < view->enriched_functions; node++) {
    const bool exists = space_has(functions, dofs[node] * view->fields + field);
    if (exists && !isfinite(samples[dofs[node]]))
      ROTHE_TRY(mend_sample(functions, cell, node, evaluate, time, &samples[dofs[node]]));
    local[node] = exists ? samples[dofs[node]] : 0;
  }
  rothe_space_fit(view, local, fitted);
  for (int i = 0; i < view->enriched_functions; i++)
    if (space_has(functions, dofs[i] * view->fields + field))
      out[dofs[i] * view->fields + field] = fitted[i];
  return ROTHE_OK;
}

/* Each node is sampled once, so that neighbours agree even where the function jumps. */
static rothe_status interpolate_uniformly(const problem *stated, const space *functions,
                                          const expr *const *values, double time, double *out) {
  const rothe_space *view = &functions->view;
  g_autofree sample_point *points = g_new0(sample_point, view->enriched_dofs);
  g_autofree double *samples = g_new(double, view->enriched_dofs);
  memset(out, 0, space_enriched_unknowns(functions) * sizeof *out);
  for (int field = 0; field < view->fields; field++) {
    g_autoptr(sampler) evaluate =
        sampler_new(problem_at_start(stated, mesh_unbend(functions->grid, values[field])));
    if (field == 0 || functions->where)
      place_samples(functions, field, values[field]->uses & USES_JUMP, points);
    sampler_run(evaluate, time, view->enriched_dofs, points, samples);
    for (int cell = 0; cell < view->mesh->cell_count; cell++)
      if (reaches(view, cell, field))
        ROTHE_TRY(fit_cell(functions, cell, field, evaluate, time, samples, out));
  }
  return ROTHE_OK;
}

rothe_status interpolate_fields(const problem *stated, const space *functions,
                                const expr *const *values, double time, double *out) {
  if (!functions->mixed)
    return interpolate_uniformly(stated, functions, values, time, out);
  g_autofree double *uniform = g_new(double, space_enriched_unknowns(space_uniform(functions)));
  ROTHE_TRY(interpolate_uniformly(stated, space_uniform(functions), values, time, uniform));
  space_collect(functions, uniform, out);
  return ROTHE_OK;
}

/* A constrained row of the uniform space, the cell and node where it was met, and which Dirichlet
 * data it takes. */
typedef struct claim {
  int row, cell, node, source;
} claim;

/* A run of rows that take the same data. */
typedef struct source_run {
  int first, count;
  sampler *evaluate[2]; /* the value and its time derivative */
} source_run;

typedef struct nodal_data {
  GArray *runs;
  sample_point *points;
  GArray *fit_start, *fit_node, *fit_weight; /* from samples to coefficients, in compressed rows */
  double *samples, *values[2];
  double times[2]; /* of `values` */
  bool varies;
} nodal_data;

/* `place[row]` is the row's position in `claims`, plus one. */
static void claim_face(const model *weak, const space *functions, const boundary_face *face,
                       int field, GArray *claims, int *place) {
  const element *basis = functions->basis;
  const unsigned side = shape_side_corners(basis->shape, basis->dimension, face->side);
  const int source = field * weak->parts + face->part;
  for (int node = 0; weak->dirichlet[source].value && node < basis->count; node++) {
    if (basis->functions[node].corners & ~side)
      continue;
    const claim made = {space_cell_dofs(functions, face->cell)[node] * weak->fields + field,
                        face->cell, node, source};
    if (!space_has(functions, made.row))
      continue;
    if (!place[made.row])
      place[made.row] = (int)g_array_append_val(claims, made)->len;
    claim *held = &g_array_index(claims, claim, place[made.row] - 1);
    if (weak->dirichlet[source].priority > weak->dirichlet[held->source].priority)
      *held = made;
  }
}

static int by_source(const void *a, const void *b) {
  return ((const claim *)a)->source - ((const claim *)b)->source;
}

/* The node of a function that is not in use is sampled for the others, and its row is a void one.
 */
static void add_fit(nodal_data *data, const space *whole, const claim *c, const int *place) {
  const space *functions = space_uniform(whole);
  const element *basis = functions->basis;
  const int fields = functions->view.fields;
  const bool used = space_row_of(whole, c->row) / fields != space_void_dof(whole);
  for (int node = 0; used && node < basis->count; node++) {
    const double weight = basis->fit[c->node * basis->count + node];
    if (weight == 0)
      continue;
    g_array_append_val(data->fit_weight, weight);
    g_array_append_val(data->fit_node,
                       place[space_cell_dofs(functions, c->cell)[node] * fields + c->row % fields]);
  }
  g_array_append_val(data->fit_start, data->fit_node->len);
}

static void add_run(nodal_data *data, int first, const expr *value) {
  const expr *rate = expr_unary(OP_FINITE, expr_in_time(value));
  const source_run run = {first, 0, {sampler_new(value), sampler_new(rate)}};
  g_array_append_val(data->runs, run);
  data->varies |= (value->uses & USES_TIME) != 0;
}

static nodal_data *nodal_data_new(int count) {
  nodal_data *data = g_new(nodal_data, 1);
  *data = (nodal_data){.runs = g_array_new(FALSE, FALSE, sizeof(source_run)),
                       .points = g_new(sample_point, count),
                       .fit_start = g_array_new(FALSE, TRUE, sizeof(int)),
                       .fit_node = g_array_new(FALSE, FALSE, sizeof(int)),
                       .fit_weight = g_array_new(FALSE, FALSE, sizeof(double)),
                       .samples = g_new(double, count),
                       .values = {g_new(double, count), g_new(double, count)},
                       .times = {NAN, NAN}};
  g_array_set_size(data->fit_start, 1);
  return data;
}

/* The whole boundary is searched, since a face outside the subdomain may constrain its rim. */
static GArray *find_claims(const model *weak, const subdomain *own_part, int *place) {
  const mesh *grid = own_part->whole->grid;
  GArray *claims = g_array_new(FALSE, FALSE, sizeof(claim));
  for (int at = 0; at < grid->face_count * weak->fields; at++)
    claim_face(weak, space_uniform(own_part->whole), &grid->faces[at / weak->fields],
               at % weak->fields, claims, place);
  guint kept = 0;
  for (guint k = 0; k < claims->len; k++)
    if (subdomain_row(own_part, g_array_index(claims, claim, k).row) >= 0)
      g_array_index(claims, claim, kept++) = g_array_index(claims, claim, k);
  g_array_sort(g_array_set_size(claims, kept), by_source);
  return claims;
}

/* With nothing to fit, these rows are held at zero. Incomplete ones might grow without bound. */
static void pin_rim(constraints *self, const GArray *rim) {
  for (guint k = 0; k < rim->len; k++) {
    const int row = g_array_index(rim, int, k);
    if (self->constrained[row])
      continue;
    self->constrained[row] = true;
    self->rows[self->count++] = row;
    g_array_append_val(self->data->fit_start, self->data->fit_node->len);
  }
}

constraints *constraints_new(const model *weak, const subdomain *own_part) {
  const space *functions = own_part->whole;
  g_autofree int *place = g_new0(int, space_enriched_unknowns(space_uniform(functions)));
  g_autoptr(GArray) claims = find_claims(weak, own_part, place);
  const claim *list = (const claim *)claims->data;
  g_autoptr(GArray) rim = subdomain_rim(own_part);
  for (int row = 0; functions->view.exists && row < space_enriched_unknowns(own_part->local); row++)
    if (!space_has(own_part->local, row))
      g_array_append_val(rim, row);
  for (int f = 0; functions->mixed && f < weak->fields; f++)
    g_array_append_vals(rim, &(int){space_void_dof(functions) * weak->fields + f}, 1);
  const int room = (int)(claims->len + rim->len);
  constraints *self = g_new(constraints, 1);
  *self = (constraints){g_new0(bool, space_enriched_unknowns(own_part->local)), (int)claims->len,
                        g_new(int, room), nodal_data_new(room)};
  for (int k = 0; k < self->count; k++)
    place[list[k].row] = k;
  for (int k = 0; k < self->count; k++) {
    self->rows[k] = subdomain_row(own_part, space_row_of(functions, list[k].row));
    self->constrained[self->rows[k]] = true;
    self->data->points[k] = space_unbent_node(functions, list[k].cell, list[k].node);
    add_fit(self->data, functions, &list[k], place);
    if (k == 0 || list[k].source != list[k - 1].source)
      add_run(self->data, k, mesh_unbend(weak->grid, weak->dirichlet[list[k].source].value));
    g_array_index(self->data->runs, source_run, self->data->runs->len - 1).count++;
  }
  pin_rim(self, rim);
  return self;
}

void constraints_free(constraints *self) {
  if (!self)
    return;
  nodal_data *data = self->data;
  for (guint k = 0; k < 2 * data->runs->len; k++)
    sampler_free(g_array_index(data->runs, source_run, k / 2).evaluate[k % 2]);
  GArray *arrays[] = {data->runs, data->fit_start, data->fit_node, data->fit_weight};
  for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
    g_array_unref(arrays[i]);
  void *blocks[] = {data->points, data->samples,     data->values[0], data->values[1],
                    data,         self->constrained, self->rows,      self};
  for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++)
    g_free(blocks[i]);
}

const double *constraints_values(constraints *self, double time, bool derivative) {
  nodal_data *data = self->data;
  if (data->times[derivative] == time || (!data->varies && !isnan(data->times[derivative])))
    return data->values[derivative];
  for (guint k = 0; k < data->runs->len; k++) {
    const source_run *run = &g_array_index(data->runs, source_run, k);
    sampler_run(run->evaluate[derivative], time, run->count, data->points + run->first,
                data->samples + run->first);
  }
  sparse_apply(self->count, (const int *)data->fit_start->data, (const int *)data->fit_node->data,
               (const double *)data->fit_weight->data, data->samples, data->values[derivative]);
  data->times[derivative] = time;
  return data->values[derivative];
}
