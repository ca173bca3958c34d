/* The determinant is linear in the displacement of one vertex or of the middle of one edge. So the
   sum of the squares by which the stretch falls short of a goal is convex in that displacement, and
   is lowered for one entity after another, as in Gauss and Seidel's method. */
#include "mesh/folds.h"

#include "mesh/surfaces.h"
#include "mesh/vector3.h"
#include <string.h>

enum { MAX_ROUNDS = 100, SWEEPS_IN_ROUND = 10, NEWTON_STEPS = 8 };

/* The stretches that mending aims at in turn. A high one spreads a large move over many cells, and
   a low one attends to the worst points alone. A cell is left in peace at a share of the goal. */
static const double goals[] = {0.5, 0.2, 0.05}, enough = 0.4;
/* Two faces that only approximate one surface may overlap this much along their common edge. */
static const double rim_overlap = 0.1;

/* Moves are longer than the best by this factor, which carries them through many cells sooner. */
static const double overshoot = 1.5;

/* Where cells are many they are also nearly straight, and the least lattice with an inside will do.
 */
void fold_lattice_init(fold_lattice *self, const rothe_mesh *view) {
  static const int divisions[2][4] = {
      [ROTHE_SIMPLEX] = {0, 8, 8, 6}, [ROTHE_TENSOR] = {0, 8, 6, 4}};
  const int least = view->shape == ROTHE_SIMPLEX ? view->dimension + 1 : 2;
  self->count =
      shape_lattice(view->shape, view->dimension,
                    view->cell_count > MANY_CELLS ? least : divisions[view->shape][view->dimension],
                    self->points);
  for (int k = 0; k < self->count; k++)
    self->inside[k] = shape_depth(view->shape, view->dimension, self->points[k]) > no_stretch;
}

typedef struct mender {
  const mesh *straight;
  curve_set *curves;
  fold_lattice samples;
  double goal;
  GArray *surfaces;
  vertex_lists cells_at, surfaces_at;
} mender;

/* The stretch at a point, and its derivative by a displacement. */
typedef struct stretch {
  double value, slope[3];
} stretch;

/* The displacement is that of the bulge `unit`, which may be null. False if the cell is straight
   and nothing is displaced. */
static bool measure(const mender *self, int cell, const bulge *unit, stretch *found) {
  const rothe_mesh *view = &self->straight->view;
  const double(*points)[3] = (const double(*)[3])self->samples.points;
  placed_bulge list[MOST_ENTITIES];
  cell_bulges own = {view->shape, view->dimension, 0, list};
  own.count =
      bulges_find(self->curves->bulges, own.shape, own.dimension, mesh_corners(view, cell), list);
  if (own.count == 0 && !unit)
    return false;
  jet sums[MOST_LATTICE_POINTS], blends[MOST_LATTICE_POINTS], flat;
  bulges_evaluate(&own, self->samples.count, points, sums);
  own.count = unit != NULL;
  if (unit)
    list[0] = bulge_place(unit, mesh_corners(view, cell));
  bulges_evaluate(&own, self->samples.count, points, blends);
  double cofactors[3][3], scale = 0;
  for (int k = 0; k < self->samples.count; k++) {
    if (k == 0 || view->shape == ROTHE_TENSOR) {
      mesh_place(self->straight, cell, points[k], flat);
      scale = 1 / cofactors3(flat + 1, cofactors);
    }
    for (int a = 1; a < 4; a++)
      add3(sums[k][a], 1, flat[a]);
    found[k] = (stretch){.value = scale * cofactors3(sums[k] + 1, cofactors)};
    for (int a = 0; a < view->dimension; a++)
      add3(found[k].slope, scale * blends[k][1 + a][0], cofactors[a]);
  }
  return true;
}

/* The least stretch inside a cell, or on its rim with `allowance` added. */
static double least_stretch(const mender *self, int cell, double allowance) {
  stretch found[MOST_LATTICE_POINTS];
  double least = 1;
  for (int k = measure(self, cell, NULL, found) ? self->samples.count : 0; k-- > 0;) {
    const double value = found[k].value + (self->samples.inside[k] ? 0 : allowance);
    least = isfinite(value) ? MIN(least, value) : -INFINITY;
  }
  return least;
}

/* The sum to be lowered, with its gradient and its Hessian, both halved and the first negated. */
static double shortfall(const GArray *rows, double goal, const double shift[3], double descent[3],
                        double hessian[3][3]) {
  double sum = 0;
  memset(descent, 0, sizeof(double[3]));
  memset(hessian, 0, sizeof(double[3][3]));
  for (guint k = 0; k < rows->len; k++) {
    const stretch *row = &g_array_index(rows, stretch, k);
    const double lack = goal - row->value - dot3(row->slope, shift);
    if (lack <= 0)
      continue;
    sum += lack * lack;
    add3(descent, lack, row->slope);
    for (int a = 0; a < 3; a++)
      add3(hessian[a], row->slope[a], row->slope);
  }
  return sum;
}

/* Newton's method, with a step that is halved until it helps. Returns whether the gain is worth
   another look at the cells around. */
static bool find_shift(const GArray *rows, double goal, double shift[3]) {
  static const double damping = 1e-3, least_gain = 1e-5;
  double descent[3], hessian[3][3], cofactors[3][3];
  const double before = shortfall(rows, goal, shift, descent, hessian);
  double now = before;
  for (int step = 0; step < NEWTON_STEPS && now > 0; step++) {
    const double trace = hessian[0][0] + hessian[1][1] + hessian[2][2];
    for (int a = 0; a < 3; a++)
      hessian[a][a] += damping * trace;
    const double determinant = cofactors3(hessian, cofactors);
    double change[3], tried[3], then = INFINITY;
    for (int a = 0; a < 3; a++)
      change[a] = dot3(cofactors[a], descent) / determinant;
    for (int halvings = 0; halvings < NEWTON_STEPS && !(then < now); halvings++) {
      memcpy(tried, shift, sizeof tried);
      add3(tried, ldexp(1, -halvings), change);
      then = shortfall(rows, goal, tried, descent, hessian);
    }
    if (!(then < now))
      break;
    memcpy(shift, tried, sizeof tried);
    now = then;
  }
  const double longer[3] = {overshoot * shift[0], overshoot * shift[1], overshoot * shift[2]};
  if (shortfall(rows, goal, longer, descent, hessian) < (before + now) / 2)
    memcpy(shift, longer, sizeof longer);
  return now < (1 - least_gain) * before;
}

/* Whether the bulges of a face keep it in the plane of its straight self. */
static bool is_flat(const mender *self, const surface_face *surface, const double normal[3]) {
  const rothe_mesh *view = &self->straight->view;
  const int cell = surface->face.cell;
  for (const unsigned char *mask = shape_entities(view->shape, view->dimension); *mask; mask++) {
    const mesh_entity entity = entity_among(mesh_corners(view, cell), *mask);
    const bulge *own = *mask & ~surface_corners(view, surface)
                           ? NULL
                           : g_hash_table_lookup(self->curves->bulges, &entity);
    for (size_t term = 0; own && term < bulge_terms(own); term++)
      if (fabs(dot3(own->coefficients[term], normal)) >
          no_stretch * rothe_mesh_diameter(view, cell))
        return false;
  }
  return true;
}

/* The directions in which an entity must not move, orthonormal. */
typedef struct fixity {
  int count;
  double axes[3][3];
} fixity;

static void take_out(const fixity *fixed, double vector[3]) {
  for (int k = 0; k < fixed->count; k++)
    add3(vector, -dot3(vector, fixed->axes[k]), fixed->axes[k]);
}

static bool are_alike(const mesh *grid, const surface_face *a, const surface_face *b) {
  const int *parts = grid->cell_part;
  return a->neighbour < 0 && b->neighbour < 0 && a->face.part == b->face.part &&
         parts[a->face.cell] == parts[b->face.cell];
}

/* An entity may slide in flat faces of the boundary, as long as no name and no corner moves with
   it. False if it cannot move at all. */
static bool find_fixity(const mender *self, mesh_entity entity, fixity *fixed) {
  const rothe_mesh *view = &self->straight->view;
  const int *range = self->surfaces_at.start + entity.vertices[0];
  const surface_face *planes[3];
  fixed->count = 0;
  for (int k = range[0]; k < range[1] && fixed->count < view->dimension; k++) {
    const surface_face *surface =
        &g_array_index(self->surfaces, surface_face, self->surfaces_at.items[k]);
    if (!surface_has(view, surface, entity))
      continue;
    double *normal = fixed->axes[fixed->count];
    surface_normal(view, surface, normal);
    if (surface->neighbour >= 0 || !is_flat(self, surface, normal))
      return false;
    take_out(fixed, normal);
    bool known = false;
    for (int plane = 0; plane < fixed->count; plane++)
      known |= are_alike(self->straight, surface, planes[plane]);
    if (normalize3(normal) > no_stretch)
      planes[fixed->count++] = surface;
    else if (!known)
      return false;
  }
  return fixed->count < view->dimension;
}

/* Moves a vertex or an edge, and flags the cells around it if that helped. */
static void relax(const mender *self, mesh_entity entity, bool *changed) {
  const rothe_mesh *view = &self->straight->view;
  const int *range = self->cells_at.start + entity.vertices[0];
  fixity fixed;
  if (!find_fixity(self, entity, &fixed))
    return;
  g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(stretch));
  g_autofree bulge *unit = bulge_new(entity, 0);
  unit->coefficients[0][0] = 1;
  for (int k = range[0]; k < range[1]; k++) {
    stretch found[MOST_LATTICE_POINTS];
    const int cell = self->cells_at.items[k];
    if (entity_corners(view, cell, entity) && measure(self, cell, unit, found))
      g_array_append_vals(rows, found, self->samples.count);
  }
  for (guint k = 0; k < rows->len; k++)
    take_out(&fixed, g_array_index(rows, stretch, k).slope);
  double shift[3] = {0};
  if (!find_shift(rows, self->goal, shift))
    return;
  if (!g_hash_table_contains(self->curves->bulges, &entity))
    g_hash_table_add(self->curves->bulges, bulge_new(entity, 0));
  add3(((bulge *)g_hash_table_lookup(self->curves->bulges, &entity))->coefficients[0], 1, shift);
  for (int k = range[0]; k < range[1]; k++)
    changed[self->cells_at.items[k]] |= entity_corners(view, self->cells_at.items[k], entity) != 0;
}

/* `pending` flags the cells to look at; `touched` gets those that are worked on. Returns the sum of
   their least stretches that are negative, negated. */
static double sweep(const mender *self, bool *pending, bool *touched) {
  const rothe_mesh *view = &self->straight->view;
  g_autoptr(GHashTable) relaxed = entity_set_new();
  double lack = 0;
  for (int cell = 0; cell < view->cell_count; cell++) {
    const double least = pending[cell] ? least_stretch(self, cell, 0) : 1;
    pending[cell] = false;
    if (least >= enough * self->goal)
      continue;
    touched[cell] = true;
    lack += MAX(-least, 0);
    for (const unsigned char *mask = shape_entities(view->shape, view->dimension); *mask; mask++) {
      const mesh_entity entity = entity_among(mesh_corners(view, cell), *mask);
      if (entity.count <= 2 && g_hash_table_add(relaxed, g_memdup2(&entity, sizeof entity)))
        relax(self, entity, pending);
    }
  }
  return lack;
}

/* Goes on while some cell is folded and a round of sweeps makes that much better. */
static void relax_all(const mender *self, bool *pending, bool *touched) {
  static const double progress = 0.9;
  double lack = G_MAXDOUBLE, before = INFINITY;
  for (int round = 0; round < MAX_ROUNDS && lack > 0 && lack < progress * before; round++) {
    before = lack;
    lack = 0;
    for (int k = 0; k < SWEEPS_IN_ROUND; k++)
      lack += sweep(self, pending, touched);
  }
  for (int cell = 0; cell < self->straight->view.cell_count; cell++)
    touched[cell] |= pending[cell];
}

/* Takes the bulges off a cell, and flags its neighbours, which share them. */
static void straighten(const mender *self, int cell, bool *pending) {
  const rothe_mesh *view = &self->straight->view;
  double centre[3];
  mesh_centre(view, cell, ~0U, centre);
  for (const unsigned char *mask = shape_entities(view->shape, view->dimension); *mask; mask++) {
    const mesh_entity entity = entity_among(mesh_corners(view, cell), *mask);
    const bulge *own = g_hash_table_lookup(self->curves->bulges, &entity);
    if (own && !find_fixity(self, entity,
                            &(fixity){0})) /* the blend is at most 1 / 4 on an edge or a face */
      curve_set_note_flaw(self->curves, length3(own->coefficients[0]) / 4, centre);
    g_hash_table_remove(self->curves->bulges, &entity);
  }
  for (const int *v = mesh_corners(view, cell); v < mesh_corners(view, cell + 1); v++)
    for (int k = self->cells_at.start[*v]; k < self->cells_at.start[*v + 1]; k++)
      pending[self->cells_at.items[k]] = true;
}

static double allowed_overlap(const mender *self, int cell) {
  const rothe_mesh *view = &self->straight->view;
  bool all_on_surfaces = true;
  for (const int *v = mesh_corners(view, cell); v < mesh_corners(view, cell + 1); v++)
    all_on_surfaces &= self->surfaces_at.start[*v] < self->surfaces_at.start[*v + 1];
  return all_on_surfaces && self->curves->forgiving ? rim_overlap : 2 * no_stretch;
}

static rothe_status settle(const mender *self, bool *pending, int *straightened) {
  const rothe_mesh *view = &self->straight->view;
  for (int before = -1; before < *straightened;) {
    before = *straightened;
    for (int cell = 0; cell < view->cell_count; cell++) {
      const bool folded =
          pending[cell] && least_stretch(self, cell, allowed_overlap(self, cell)) <= no_stretch;
      pending[cell] = false;
      if (folded && !self->curves->forgiving)
        return mesh_refuse_cell(view, cell,
                                "is turned inside out by its curved side, and cannot be mended; "
                                "start with vertices that lie evenly along the curve, or use bend");
      if (folded)
        straighten(self, cell, pending);
      *straightened += folded;
    }
  }
  return ROTHE_OK;
}

rothe_status curves_unfold(const mesh *straight, curve_set *curves, int *straightened) {
  const rothe_mesh *view = &straight->view;
  mender self = {.straight = straight, .curves = curves};
  fold_lattice_init(&self.samples, view);
  g_autofree bool *pending = g_new(bool, view->cell_count);
  bool any = false;
  for (int cell = 0; cell < view->cell_count; cell++)
    any |= pending[cell] = least_stretch(&self, cell, 2 * no_stretch) <= no_stretch;
  *straightened = 0;
  if (!any)
    return ROTHE_OK;
  g_autoptr(GArray) surfaces = self.surfaces = mesh_surfaces(straight);
  g_auto(vertex_lists) cells_at = vertex_lists_new(view, NULL);
  g_auto(vertex_lists) surfaces_at = vertex_lists_new(view, surfaces);
  self.cells_at = cells_at;
  self.surfaces_at = surfaces_at;
  g_autofree bool *touched = g_new0(bool, view->cell_count);
  for (size_t turn = 0; turn < G_N_ELEMENTS(goals); turn++) {
    self.goal = goals[turn];
    relax_all(&self, pending, touched);
    memcpy(pending, touched, view->cell_count * sizeof *pending);
  }
  return settle(&self, touched, straightened);
}
