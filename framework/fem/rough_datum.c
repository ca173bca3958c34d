#include "fem/rough_datum.h"

#include "cut/memo.h"
#include "cut/separation.h"
#include "fem/cell_patch.h"
#include "fem/projector.h"
#include "fem/pullback.h"
#include "fem/quadrature.h"
#include "mesh/layers.h"
#include <math.h>
#include <string.h>

/* Fronts of the fields may run through every cell, as in the integral of abs(u - exact). Their
   points are costly too, so all cut cells share the effort of so many. */
static const double cells_with_full_effort = 1;

/* The foot of a peak needs fewer digits of its own than the top, but at most two fewer. */
static const double least_weight = 0.01;

struct datum {
  const expr *value;
  const GQuark *names;
  datum_plan plan;
  rothe_shape shape;
  int dimension; /* of a patch */
  GArray *fronts;
  sampled_front *sampled;

  /* The survey evaluates the fronts' arguments at a stencil on each simplex of a patch. */
  kernel *survey;
  int simplices, stencil_degree;
  double weights[MAX_SIMPLICES * MAX_STENCIL]; /* unused, but a rule has them */
  unsigned long space;                         /* the serial of the last survey's */
  double time;
  const space *moved; /* that space at that time */
  float *cut_weights; /* for each cell, the greatest front_weight */
  GArray *cut_cells;

  patch_sampler
      *evaluate; /* with the samplers of the fronts and the projector, made on first use */
  projector *projection;
  GHashTable *values; /* by cell */
};

static kernel *survey_kernel(datum *self, const space *functions) {
  const mesh *grid = functions->grid;
  const affine_map to_cell = side_map(self->shape, grid->view.dimension, self->plan.side);
  const int size = stencil_size(self->dimension, self->stencil_degree);
  double stencil[MAX_STENCIL][3], points[MAX_SIMPLICES * MAX_STENCIL][3];
  simplex parts[MAX_SIMPLICES];
  self->simplices = simplices_of(self->shape, self->dimension, parts);
  for (int part = 0; part < self->simplices; part++) {
    stencil_points(&parts[part], self->stencil_degree, stencil);
    for (int k = 0; k < size; k++)
      affine_apply(&to_cell, stencil[k], points[part * size + k]);
  }
  g_autoptr(GPtrArray) arguments = g_ptr_array_new();
  for (guint k = 0; k < self->fronts->len; k++)
    g_ptr_array_add(arguments, (void *)pull_back(grid, self->sampled[k].shape->argument));
  const rothe_quadrature rule = {self->simplices * size, (const double(*)[3])points, self->weights};
  return kernel_new(functions->basis, &rule, self->names, arguments, 0, false);
}

/* Faces that were put on a front follow it only to the accuracy of their shape. So such a front
   counts where it passes between corners, beyond this share of the cell. */
static const double face_slack = 1e-3;

static bool lies_on_faces(const mesh *grid, const front *shape) {
  bool all = grid->curves && shape->kind == FRONT_SHARP;
  for (int k = 0; all && k < (int)shape->levels->len; k++)
    all = g_ptr_array_find(grid->curves->set.levels,
                           expr_subtract(shape->argument, expr_constant(front_level(shape, k))),
                           NULL);
  return all;
}

datum *datum_new(const GQuark *names, const space *functions, const expr *e,
                 const datum_plan *plan) {
  datum *self = g_new(datum, 1);
  *self = (datum){.value = e,
                  .names = names,
                  .plan = *plan,
                  .shape = functions->basis->shape,
                  .dimension = functions->basis->dimension - (plan->side >= 0),
                  .fronts = fronts_of(e, plan->wanted, plan->plain_degree),
                  .time = NAN,
                  .cut_cells = g_array_new(FALSE, FALSE, sizeof(int)),
                  .values = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
  self->sampled = g_new0(sampled_front, self->fronts->len + 1);
  for (guint k = 0; k < self->fronts->len; k++) {
    const front *shape = &g_array_index(self->fronts, front, k);
    const int degree =
        polynomial_degree(shape->argument, functions->grid->affine ? 1 : NOT_POLYNOMIAL,
                          NOT_POLYNOMIAL, NOT_POLYNOMIAL);
    self->sampled[k] = (sampled_front){shape, NULL, degree, lies_on_faces(functions->grid, shape)};
    self->stencil_degree = MAX(self->stencil_degree, degree);
  }
  self->survey = self->fronts->len > 0 ? survey_kernel(self, functions) : NULL;
  return self;
}

void datum_free(datum *self) {
  if (!self)
    return;
  for (guint k = 0; k < self->fronts->len; k++)
    patch_sampler_free(self->sampled[k].argument);
  g_free(self->sampled);
  g_array_unref(self->fronts);
  kernel_free(self->survey);
  space_unref(self->moved);
  g_free(self->cut_weights);
  g_array_unref(self->cut_cells);
  patch_sampler_free(self->evaluate);
  projector_free(self->projection);
  g_hash_table_unref(self->values);
  g_free(self);
}

static void mark_cut_cells(const kernel *survey, const batch *cells, void *data) {
  const datum *self = data;
  const size_t size = stencil_size(self->dimension, self->stencil_degree);
  for (guint k = 0; k < self->fronts->len; k++) {
    const lane_rows values = kernel_output(survey, cells, (int)k);
    for (int part = 0; part < self->simplices; part++) {
      interval ranges[LANES];
      const bool on_faces = self->sampled[k].on_faces;
      quadric_ranges(self->dimension, on_faces ? 1 : self->sampled[k].degree,
                     (lane_rows){values.data + part * size * values.step, values.step}, ranges);
      for (int lane = 0; lane < cells->count; lane++) {
        float *weight = &self->cut_weights[cells->cells[lane]];
        const double slack = on_faces ? face_slack * (ranges[lane].high - ranges[lane].low) : 0;
        const float own =
            (float)front_weight(self->sampled[k].shape,
                                (interval){ranges[lane].low + slack, ranges[lane].high - slack});
        *weight = MAX(*weight, own);
      }
    }
  }
}

static bool is_fixed(const datum *self) {
  return !(self->value->uses & (USES_TIME | USES_FIELD | USES_CALL)) &&
         !mesh_moves(self->moved->grid);
}

bool datum_survey(datum *self, const kernel_input *input, const GArray *cells) {
  const int count = input->functions->view.mesh->cell_count;
  const bool same_space = self->cut_weights && self->space == input->functions->serial;
  const bool same_time = self->time == input->time &&
                         !mesh_follows_scalars(input->functions->grid) &&
                         !(self->value->uses & (USES_FIELD | USES_CALL));
  if (same_space && (is_fixed(self) || same_time))
    return false;
  self->space = input->functions->serial;
  self->time = input->time;
  space_unref(self->moved);
  self->moved = space_in_state(input->functions, input->time, input->scalars);
  self->cut_weights =
      memset(g_renew(float, self->cut_weights, count + 1), 0, count * sizeof(float));
  if (self->survey && cells)
    kernel_visit(self->survey, input, (int)cells->len, (const int *)cells->data, mark_cut_cells,
                 self);
  else if (self->survey)
    kernel_sweep(self->survey, input, (consumer){mark_cut_cells, self, 0, false, NULL});
  g_array_set_size(self->cut_cells, 0);
  for (int cell = 0; cell < count; cell++)
    if (self->cut_weights[cell] > 0)
      g_array_append_val(self->cut_cells, cell);
  g_hash_table_remove_all(self->values);
  return true;
}

const GArray *datum_cut_cells(const datum *self) { return self->cut_cells; }

static const rothe_quadrature *rule_of(const datum *self) {
  return rothe_gauss_rule(self->shape, self->dimension, self->plan.rule_degree);
}

static void prepare_sampling(datum *self) {
  self->evaluate = patch_sampler_new(self->names, self->value);
  for (guint k = 0; k < self->fronts->len; k++)
    self->sampled[k].argument = patch_sampler_new(self->names, self->sampled[k].shape->argument);
  self->projection =
      projector_new(self->shape, self->dimension, self->plan.moment_degree, rule_of(self));
}

static void project(datum *self, const cell_patch *place, double *values) {
  const bool shared = self->plan.wanted.follows_fields && self->value->uses & USES_FIELD;
  const composite_request request = {
      .datum = self->evaluate,
      .front_count = (int)self->fronts->len,
      .fronts = self->sampled,
      .degree = self->plan.moment_degree * (self->shape == ROTHE_TENSOR ? self->dimension : 1),
      .accuracy = self->plan.wanted.accuracy / MAX(self->cut_weights[place->cell], least_weight),
      .effort = shared ? MIN(cells_with_full_effort / self->cut_cells->len, 1) : 1};
  g_autoptr(GArray) masses = composite_rule(&request, &place->base);
  projector_apply(self->projection, masses, values);
}

/* All that the projection of a fixed datum depends on. The centre tells curved cells apart. */
static GBytes *key_of(const datum *self, const cell_patch *place) {
  const space *functions = place->input->functions;
  const datum_plan *plan = &self->plan;
  struct {
    double numbers[8], corners[MESH_MAX_CORNERS][3], centre[3];
  } key = {.numbers = {self->value->serial, plan->wanted.accuracy, plan->side, plan->plain_degree,
                       plan->moment_degree, plan->rule_degree,
                       functions->grid->cell_part[place->cell], functions->grid->affine}};
  const rothe_mesh *view = functions->view.mesh;
  for (int corner = 0; corner < view->corners; corner++)
    memcpy(key.corners[corner], mesh_point(view, mesh_corners(view, place->cell)[corner]),
           sizeof key.corners[corner]);
  double centre[3];
  shape_centre(self->shape, self->dimension, centre);
  patch_position(place, centre, key.centre);
  return g_bytes_new(&key, sizeof key);
}

const double *datum_values(datum *self, const kernel_input *input, int cell) {
  double *values = g_hash_table_lookup(self->values, GINT_TO_POINTER(cell));
  if (values)
    return values;
  if (!self->evaluate)
    prepare_sampling(self);
  const rothe_quadrature *rule = rule_of(self);
  kernel_input now = *input;
  now.functions = self->moved;
  const cell_patch place = cell_patch_of(&now, cell, self->plan.side);
  values = g_new(double, rule->count);
  g_hash_table_insert(self->values, GINT_TO_POINTER(cell), values);
  if (self->cut_weights[cell] == 0) {
    place.base.sample(&place.base, self->evaluate, rule->count, rule->points[0], 3, values);
    return values;
  }
  g_autoptr(GBytes) key = is_fixed(self) ? key_of(self, &place) : NULL;
  if (key && memo_recall(key, rule->count, values))
    return values;
  project(self, &place, values);
  if (key)
    memo_keep(key, rule->count, values);
  return values;
}
