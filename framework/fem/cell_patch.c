#include "fem/cell_patch.h"

#include "fem/mixed_space.h"
#include "fem/pullback.h"
#include "mesh/layers.h"
#include <float.h>
#include <math.h>
#include <string.h>

/* A curved cell prepares its map once for so many points. */
enum { PLACED_AT_ONCE = 8 * LANES };

void affine_apply(const affine_map *map, const double point[3], double image[3]) {
  for (int b = 0; b < 3; b++)
    image[b] = map->origin[b] + (point[0] * map->axes[0][b] + point[1] * map->axes[1][b] +
                                 point[2] * map->axes[2][b]);
}

affine_map side_map(rothe_shape shape, int dimension, int side) {
  if (side < 0)
    return (affine_map){{0}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  double corners[4][3] = {{0}};
  const unsigned mask = shape_side_corners(shape, dimension, side);
  for (int corner = 0, found = 0; mask >> corner; corner++)
    if (mask >> corner & 1)
      shape_corner(shape, corner, corners[found++]);
  affine_map map = {0};
  memcpy(map.origin, corners[0], sizeof map.origin);
  for (int a = 0; a < dimension - 1; a++)
    for (int b = 0; b < 3; b++)
      map.axes[a][b] = corners[a + 1][b] - corners[0][b];
  return map;
}

static void position_in(const mesh *grid, const cell_patch *place, const double point[3],
                        double position[3]) {
  double reference[3];
  affine_apply(&place->to_reference, point, reference);
  rothe_mesh_to_physical(&grid->view, place->cell, reference, position);
}

void patch_position(const cell_patch *place, const double point[3], double position[3]) {
  if (place->input->functions->grid->affine)
    affine_apply(&place->to_physical, point, position);
  else
    position_in(place->input->functions->grid, place, point, position);
}

struct patch_sampler {
  program *code;
  double *memory;
  int *fields; /* of each input */
  int slots;   /* of the basis functions that are needed; 0 for none */
};

patch_sampler *patch_sampler_new(const GQuark *names, const expr *e) {
  patch_sampler *self = g_new(patch_sampler, 1);
  self->code = program_compile(1, &e, 1);
  self->memory = program_memory(self->code);
  self->fields = g_new(int, self->code->input_count + 1);
  for (int i = 0; i < self->code->input_count; i++)
    self->fields[i] = field_index(names, self->code->inputs[i].node->variable.index);
  self->slots = e->uses & USES_GRADIENT ? FIRST_SLOTS : e->uses & USES_FIELD ? 1 : 0;
  return self;
}

void patch_sampler_free(patch_sampler *self) {
  if (!self)
    return;
  lanes_free(self->memory);
  program_free(self->code);
  g_free(self->fields);
  g_free(self);
}

/* The sum of a field's coefficients times every `slots`-th number of `basis`. */
static double expand(const cell_patch *place, int field, const double *basis, int slots) {
  const kernel_input *input = place->input;
  int first = input->first;
  const int *dofs = space_lists_for(input->functions, &first, input->last) +
                    (size_t)place->cell * input->functions->stride;
  double sum = 0;
  if (field >= input->functions->view.fields) /* the hats sum to 1, and their gradients to 0 */
    for (int i = 0; i < input->functions->view.mesh->corners; i++)
      sum += input_scalar(input, VAR_FIELD, field, 0) * basis[i * slots];
  else
    for (int i = first; input->fields && i < input->last; i++)
      sum += input->fields[dofs[i] * input->functions->view.fields + field] * basis[i * slots];
  return sum;
}

static void load_fields(patch_sampler *self, const cell_patch *place, const double point[3],
                        int lane) {
  const space *functions = place->input->functions;
  double reference[3], basis[ROTHE_MAX_FUNCTIONS * FIRST_SLOTS], inverse[3][3] = {{0}};
  affine_apply(&place->to_reference, point, reference);
  element_evaluate(functions->basis, reference, self->slots, basis);
  if (self->slots > 1)
    rothe_mesh_jacobian(functions->view.mesh, place->cell, reference, inverse);
  for (int i = 0; i < self->code->input_count; i++) {
    const variable v = self->code->inputs[i].node->variable;
    if (v.kind != VAR_FIELD)
      continue;
    double value = v.slot == 0 ? expand(place, self->fields[i], basis, self->slots) : 0;
    for (int a = 0; v.slot > 0 && a < functions->view.mesh->dimension; a++)
      value += inverse[a][v.slot - 1] * expand(place, self->fields[i], basis + 1 + a, self->slots);
    self->memory[self->code->inputs[i].offset + lane] = value;
  }
}

static void load_geometry(patch_sampler *self, const cell_patch *place,
                          double positions[LANES][2 * UNBENT_AXES]) {
  const space *functions = place->input->functions;
  for (int i = 0; i < self->code->input_count; i++) {
    const variable v = self->code->inputs[i].node->variable;
    const double constant = v.kind == VAR_TIME        ? place->input->time
                            : v.kind == VAR_CELL_PART ? functions->grid->cell_part[place->cell]
                                                      : functions->diameters[place->cell];
    double *row = self->memory + self->code->inputs[i].offset;
    for (int lane = 0; v.kind != VAR_FIELD && lane < LANES; lane++)
      row[lane] = v.kind == VAR_POSITION ? positions[lane][v.index] : constant;
  }
}

/* The true positions of some points, each followed by the unbent one. */
static void find_positions(const cell_patch *place, int count, const double *points, size_t stride,
                           double (*positions)[2 * UNBENT_AXES]) {
  const mesh *grid = place->input->functions->grid;
  if (!grid->under) {
    for (int k = 0; k < count; k++)
      patch_position(place, points + k * stride, positions[k]);
    return;
  }
  double references[PLACED_AT_ONCE][3], found[2][PLACED_AT_ONCE][3];
  for (int k = 0; k < count; k++)
    affine_apply(&place->to_reference, points + k * stride, references[k]);
  mesh_positions(grid, place->cell, count, (const double(*)[3])references, found[0], found[1]);
  for (int k = 0; k < 2 * count; k++)
    memcpy(positions[k / 2] + k % 2 * UNBENT_AXES, found[k % 2][k / 2], sizeof(double[3]));
}

static void sample(const patch *base, patch_sampler *self, int count, const double *points,
                   size_t stride, double *values) {
  const cell_patch *place = (const cell_patch *)base;
  double placed[PLACED_AT_ONCE][2 * UNBENT_AXES];
  for (int first = 0; first < count; first += LANES) {
    const int used = MIN(LANES, count - first);
    if (first % PLACED_AT_ONCE == 0)
      find_positions(place, MIN(PLACED_AT_ONCE, count - first), points + first * stride, stride,
                     placed);
    double(*positions)[2 * UNBENT_AXES] = placed + first % PLACED_AT_ONCE;
    for (int lane = 0; self->slots > 0 && lane < used; lane++)
      load_fields(self, place, points + (first + lane) * stride, lane);
    for (int lane = used; lane < LANES; lane++)
      memcpy(positions[lane], positions[0], sizeof positions[0]);
    load_geometry(self, place, positions);
    program_run(self->code, self->memory);
    memcpy(values + first, program_output(self->code, self->memory, 0).data, used * sizeof *values);
  }
}

cell_patch cell_patch_of(const kernel_input *input, int cell, int side) {
  const rothe_mesh *view = input->functions->view.mesh;
  cell_patch place = {.base = {view->shape, view->dimension - (side >= 0), 0, sample},
                      .input = input,
                      .cell = cell,

                      .to_reference = side_map(view->shape, view->dimension, side)};
  affine_map *map = &place.to_physical;
  position_in(input->functions->grid, &place, (double[3]){0}, map->origin);
  for (int a = 0; a < place.base.dimension; a++) {
    position_in(input->functions->grid, &place, (double[3]){a == 0, a == 1, a == 2}, map->axes[a]);
    for (int b = 0; b < 3; b++)
      map->axes[a][b] -= map->origin[b];
  }
  const double distance = fabs(map->origin[0]) + fabs(map->origin[1]) + fabs(map->origin[2]);
  place.base.grain = DBL_EPSILON * (1 + distance / input->functions->diameters[cell]);
  return place;
}
