#include "mesh/layers.h"

#include "base/invariant.h"
#include "expr/calculus.h"
#include "mesh/bulge_memo.h"
#include "mesh/vector3.h"
#include <string.h>

curve_set curve_set_new(void) {
  return (curve_set){.bulges = entity_set_new(), .levels = g_ptr_array_new()};
}

curve_set curve_set_copy(const curve_set *self, const int *numbers) {
  return (curve_set){bulges_copy(self->bulges, numbers), g_ptr_array_copy(self->levels, NULL, NULL),
                     self->forgiving, self->flaw};
}

void curve_set_clear(curve_set *self) {
  g_clear_pointer(&self->bulges, g_hash_table_unref);
  g_clear_pointer(&self->levels, g_ptr_array_unref);
}

void curve_set_note_flaw(curve_set *self, double size, const double place[3]) {
  if (size > self->flaw.size)
    self->flaw = (shape_flaw){size, {place[0], place[1], place[2]}};
}

static void clear_curving(void *data) {
  curving *self = data;
  curve_set_clear(&self->set);
  mesh_unref(self->root);
  g_free(self->first);
  g_free(self->placed);
}

static void clear_bending(void *data) {
  g_free(((bending *)data)->scalars);
  formula_free(((bending *)data)->values);
  formula_free(((bending *)data)->with_gradients);
}

void mesh_clear_layer(mesh *layer) {
  g_free((void *)layer->view.coordinates);
  g_free(layer->tree);
  bulge_memo_free(layer->memo);
  if (layer->curves)
    g_atomic_rc_box_release_full((curving *)layer->curves, clear_curving);
  if (layer->bend)
    g_atomic_rc_box_release_full((bending *)layer->bend, clear_bending);
  mesh_unref(layer->start);
  mesh_unref(layer->under);
}

/* It borrows all arrays but the coordinates, which are a copy for the caller to change. */
static mesh *layer_over(const mesh *under, double **coordinates) {
  mesh *layer = mesh_new(under->view.dimension, under->view.shape);
  *layer = *under;
  layer->under = mesh_ref(under);
  layer->affine = false;
  layer->curves = NULL;
  layer->memo = NULL;
  layer->start = NULL;
  layer->tree = NULL;
  layer->searches = 0;
  layer->view.coordinates = *coordinates =
      g_memdup2(under->view.coordinates, under->view.vertex_count * sizeof(double[3]));
  return layer;
}

static mesh *curved_layer(const mesh *straight, const curving *curves) {
  const rothe_mesh *view = &straight->view;
  double *coordinates = NULL, corners[MESH_MAX_CORNERS][3];
  mesh *layer = layer_over(straight, &coordinates);
  layer->curves = curves;
  layer->memo = bulge_memo_new();
  g_autofree bool *done = g_new0(bool, view->vertex_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    int vertices[MESH_MAX_CORNERS], count = 0;
    jet sums[MESH_MAX_CORNERS];
    for (int corner = 0; corner < view->corners; corner++) {
      vertices[count] = mesh_corners(view, cell)[corner];
      shape_corner(view->shape, corner, corners[count]);
      count += !done[vertices[count]];
      done[mesh_corners(view, cell)[corner]] = true;
    }
    if (count > 0 && mesh_cell_bulges(layer, cell, count, (const double(*)[3])corners, sums))
      for (int k = 0; k < count; k++)
        add3(coordinates + 3 * (size_t)vertices[k], 1, sums[k][0]);
  }
  return layer;
}

const mesh *mesh_curved(const mesh *straight, curve_set *curves) {
  const rothe_mesh *view = &straight->view;
  curving *self = g_atomic_rc_box_new(curving);
  *self = (curving){*curves, mesh_ref(straight), g_new0(int, view->cell_count + 1), NULL};
  *curves = (curve_set){0};
  GArray *placed = g_array_new(FALSE, FALSE, sizeof(placed_bulge));
  for (int cell = 0; cell < view->cell_count; cell++) {
    placed_bulge found[MOST_ENTITIES];
    const int count = bulges_find(self->set.bulges, view->shape, view->dimension,
                                  mesh_corners(view, cell), found);
    self->first[cell + 1] = (int)g_array_append_vals(placed, found, count)->len;
  }
  self->placed = (placed_bulge *)g_array_free(placed, FALSE);
  return curved_layer(straight, self);
}

static void apply_images(const bending *bend, double time, double point[3]) {
  double image[3];
  formula_run(bend->values, point, time, image);
  memcpy(point, image, sizeof image);
}

static mesh *bent_layer(const mesh *unbent, const bending *bend, double time) {
  double *coordinates = NULL;
  mesh *layer = layer_over(unbent, &coordinates);
  layer->bend = bend;
  layer->time = time;
  for (int vertex = 0; vertex < unbent->view.vertex_count; vertex++)
    apply_images(bend, time, coordinates + 3 * (size_t)vertex);
  return layer;
}

const mesh *mesh_bent(const mesh *unbent, const expr *const images[3], double time) {
  INVARIANT(!unbent->bend);
  bending *bend = g_atomic_rc_box_new(bending);
  *bend = (bending){{images[0], images[1], images[2]},
                    formula_new(3, images),
                    formula_with_gradients(3, images),
                    NULL};
  return bent_layer(unbent, bend, time);
}

const mesh *mesh_shaped_like(const mesh *straight, const mesh *model) {
  if (!model->under)
    return mesh_ref(straight);
  g_autoptr(mesh) under = (mesh *)mesh_shaped_like(straight, model->under);
  mesh *layer =
      model->bend ? bent_layer(under, g_atomic_rc_box_acquire((bending *)model->bend), model->time)
                  : curved_layer(under, g_atomic_rc_box_acquire((curving *)model->curves));
  layer->start = mesh_ref(model->start ? model->start : model);
  return layer;
}

static unsigned bend_uses(const mesh *grid) {
  const expr *const *images = grid->bend ? grid->bend->images : NULL;
  return images ? images[0]->uses | images[1]->uses | images[2]->uses : 0;
}

bool mesh_moves(const mesh *grid) { return bend_uses(grid) & (USES_TIME | USES_FIELD); }

bool mesh_follows_scalars(const mesh *grid) { return bend_uses(grid) & USES_FIELD; }

const mesh *mesh_at(const mesh *grid, double time) {
  if (!mesh_moves(grid) || time == grid->time)
    return mesh_ref(grid);
  mesh *layer = bent_layer(grid->under, g_atomic_rc_box_acquire((bending *)grid->bend), time);
  layer->start = grid->start ? mesh_at(grid->start, time) : NULL;
  return layer;
}

static const mesh *placed_by(const mesh *grid, double time, const GQuark *names,
                             const double *values) {
  size_t count = 0;
  while (names[count])
    count++;
  bending *bend = g_atomic_rc_box_dup(sizeof *bend, (bending *)grid->bend);
  bend->values = formula_with_scalars(bend->values, names, values);
  bend->with_gradients = formula_with_scalars(bend->with_gradients, names, values);
  bend->scalars = g_memdup2(names, (count + 1) * sizeof *names);
  mesh *layer = bent_layer(grid->under, bend, time);
  layer->start = grid->start ? placed_by(grid->start, time, names, values) : NULL;
  return layer;
}

const mesh *mesh_with_scalars(const mesh *grid, const GQuark *names, const double *values) {
  return placed_by(grid, grid->time, names, values);
}

const mesh *mesh_in_state(const mesh *grid, double time, const double *scalars) {
  return scalars && mesh_follows_scalars(grid) && grid->bend->scalars
             ? placed_by(grid, time, grid->bend->scalars, scalars)
             : mesh_at(grid, time);
}

static const expr *unbend_node(const expr *node, const void *bend) {
  const bool position = node->op == OP_VARIABLE && node->variable.kind == VAR_POSITION;
  return position ? ((const bending *)bend)->images[node->variable.index] : node;
}

const expr *mesh_unbend(const mesh *grid, const expr *e) {
  return grid->bend ? expr_rewrite(e, unbend_node, grid->bend) : e;
}

/* Row 0 is the first corner of a simplex in the reference coordinates of the starting cell that
   holds it, and row 1 + a the edge from there to corner 1 + a. */
static void place_in_root(const rothe_mesh *view, int cell, const rothe_mesh *root, jet map) {
  const int *outer = mesh_corners(root, view->cell_root[cell]), *inner = mesh_corners(view, cell);
  double edges[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, cofactors[3][3];
  for (int a = 0; a < view->dimension; a++)
    for (int b = 0; b < 3; b++)
      edges[a][b] = mesh_point(root, outer[a + 1])[b] - mesh_point(root, outer[0])[b];
  const double scale = 1 / cofactors3(edges, cofactors);
  memset(map, 0, sizeof(jet));
  for (int corner = 0; corner <= view->dimension; corner++) {
    double span[3] = {0};
    add3(span, 1, mesh_point(view, inner[corner]));
    add3(span, -1, corner ? mesh_point(view, inner[0]) : mesh_point(root, outer[0]));
    for (int a = 0; a < view->dimension; a++)
      map[corner][a] = scale * dot3(cofactors[a], span);
  }
}

/* Writes the images of points under a map like that of place_in_root. */
static void apply_affine(jet map, int dimension, int count, const double (*points)[3],
                         double (*images)[3]) {
  for (int k = 0; k < count; k++) {
    double sum[3] = {0};
    for (int a = 0; a < dimension; a++)
      add3(sum, points[k][a], map[1 + a]);
    add3(sum, 1, map[0]);
    memcpy(images[k], sum, sizeof sum);
  }
}

static void bulges_in_child(const cell_bulges *holder, jet map, int count,
                            const double (*points)[3], jet *sums) {
  double outer[MOST_LATTICE_POINTS][3];
  apply_affine(map, holder->dimension, count, points, outer);
  bulges_evaluate(holder, count, (const double(*)[3])outer, sums);
  for (int k = 0; k < count; k++) {
    double slopes[3][3] = {{0}};
    for (int a = 0; a < 3; a++)
      for (int c = 0; c < 3; c++)
        add3(slopes[a], map[1 + a][c], sums[k][1 + c]);
    memcpy(sums[k] + 1, slopes, sizeof slopes);
  }
}

static cell_bulges holder_of(const mesh *curved, int cell) {
  const int *range = curved->curves->first + curved->view.cell_root[cell];
  return (cell_bulges){curved->view.shape, curved->view.dimension, range[1] - range[0],
                       curved->curves->placed + range[0]};
}

/* Whether its cells are surely those of the starting mesh. */
static bool is_unrefined(const mesh *curved) {
  return curved->view.shape == ROTHE_TENSOR || curved->under == curved->curves->root;
}

bool mesh_cell_bulges(const mesh *curved, int cell, int count, const double (*points)[3],
                      jet *sums) {
  if (!mesh_cell_is_curved(curved, cell))
    return false;
  const cell_bulges holder = holder_of(curved, cell);
  if (is_unrefined(curved)) {
    bulges_evaluate(&holder, count, points, sums);
    return true;
  }
  jet map;
  place_in_root(&curved->under->view, cell, &curved->curves->root->view, map);
  for (int first = 0; first < count; first += MOST_LATTICE_POINTS)
    bulges_in_child(&holder, map, MIN(count - first, MOST_LATTICE_POINTS), points + first,
                    sums + first);
  return true;
}

static void straight_positions(const rothe_mesh *view, int cell, int count,
                               const double (*points)[3], double (*positions)[3]) {
  for (int k = 0; view->shape == ROTHE_TENSOR && k < count; k++)
    rothe_mesh_to_physical(view, cell, points[k], positions[k]);
  if (view->shape == ROTHE_TENSOR)
    return;
  jet map;
  for (int corner = 0; corner < view->corners; corner++)
    for (int axis = 0; axis < 3; axis++)
      map[corner][axis] =
          mesh_point(view, mesh_corners(view, cell)[corner])[axis] - (corner ? map[0][axis] : 0);
  apply_affine(map, view->dimension, count, points, positions);
}

static void displace(const mesh *curved, int cell, int count, const double (*points)[3],
                     double (*positions)[3]) {
  const cell_bulges holder = holder_of(curved, cell);
  double outer[MOST_LATTICE_POINTS][3];
  if (!is_unrefined(curved)) {
    jet map;
    place_in_root(&curved->under->view, cell, &curved->curves->root->view, map);
    apply_affine(map, holder.dimension, count, points, outer);
    points = (const double(*)[3])outer;
  }
  bulges_displace(&holder, count, points, positions);
}

void mesh_positions(const mesh *grid, int cell, int count, const double (*points)[3],
                    double (*positions)[3], double (*unbent)[3]) {
  INVARIANT(count <= MOST_LATTICE_POINTS);
  straight_positions(grid->view.straight, cell, count, points, positions);
  if (mesh_unbent(grid)->curves && mesh_cell_is_curved(mesh_unbent(grid), cell))
    displace(mesh_unbent(grid), cell, count, points, positions);
  if (unbent)
    memcpy(unbent, positions, count * sizeof *positions);
  for (int k = 0; grid->bend && k < count; k++)
    apply_images(grid->bend, grid->time, positions[k]);
}

void mesh_node_position(const mesh *grid, int cell, int count, const double (*nodes)[3], int node,
                        double position[3]) {
  const mesh *unbent = mesh_unbent(grid);
  const bool curved = unbent->curves && mesh_cell_is_curved(unbent, cell);
  const jet *known = curved ? bulge_table_get(bulge_table_of(unbent, count, nodes), cell) : NULL;
  rothe_mesh_to_physical(curved && !known ? &unbent->view : grid->view.straight, cell, nodes[node],
                         position);
  if (known)
    add3(position, 1, known[node][0]);
  if (grid->bend)
    apply_images(grid->bend, grid->time, position);
}

int mesh_cell_order(const mesh *grid, int cell, unsigned mask) {
  const curving *curves = mesh_unbent(grid)->curves;
  const int root = grid->view.cell_root[cell];
  int order = 1;
  for (int k = curves ? curves->first[root] : 0; curves && k < curves->first[root + 1]; k++) {
    const placed_bulge *placed = &curves->placed[k];
    bool within = true;
    for (int corner = 0; corner < placed->source->entity.count; corner++)
      within &= mask >> placed->corners[corner] & 1;
    order = MAX(order, within ? bulge_order(placed->source) : 1);
  }
  return order;
}

int shape_lattice(rothe_shape shape, int dimension, int divisions,
                  double points[MOST_LATTICE_POINTS][3]) {
  const int side = divisions + 1;
  int count = 0;
  for (int code = 0; code < side * (dimension > 1 ? side : 1) * (dimension > 2 ? side : 1);
       code++) {
    const int at[3] = {code % side, code / side % side, code / side / side};
    if (shape == ROTHE_SIMPLEX && at[0] + at[1] + at[2] > divisions)
      continue;
    INVARIANT(count < MOST_LATTICE_POINTS);
    for (int axis = 0; axis < 3; axis++)
      points[count][axis] = (double)at[axis] / divisions;
    count++;
  }
  return count;
}
