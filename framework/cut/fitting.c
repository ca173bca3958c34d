#include "cut/fitting.h"

#include "cut/fronts.h"
#include "cut/quadric.h"
#include "cut/separation.h"
#include "expr/calculus.h"
#include "expr/sampler.h"
#include "mesh/edit.h"
#include "mesh/slicing.h"
#include <math.h>
#include <string.h>

/* Slicing stops when the mesh has grown by this factor and then by so many cells more. */
enum { MOST_GROWTH = 3, SPARE_CELLS = 20000 };
enum { MOST_BOUNDS = 1 << 20 }; /* in the search for the roots of one front */
enum { MOST_HALVINGS = 72 };    /* of a cell; they find a ball of 1e-7 of its width */

/* A curved jump is cut along once it bends little enough in each cell. A bend is about the cell's
   width over twice the radius. */
typedef struct attempt {
  double allowed_bend, snapping_share;
} attempt;

/* If curving folds a cell, the next is tried: other vertices move, or there are more cells. */
static const attempt attempts[] = {{0.45, 0.3}, {0.45, 0.45}, {0.35, 0.3}, {0.35, 0.45},
                                   {0.25, 0.4}, {0.25, 0.2},  {0.12, 0.3}};

/* The zero set of `height`, across which `datum` may jump. */
typedef struct surface {
  const expr *height, *datum;
  bool flat;
} surface;

/* What the filters of cells know of one surface. */
typedef struct surface_view {
  sampler *height;
  bounder *datum;
  double allowed_bend;
} surface_view;

static surface_view view_of(const surface *jump, double allowed_bend) {
  return (surface_view){sampler_new(jump->height), bounder_new(jump->datum), allowed_bend};
}

static void surface_view_clear(surface_view *self) {
  sampler_free(self->height);
  bounder_free(self->datum);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(surface_view, surface_view_clear)

static box box_of(const sketch *draft, const sketch_item *cell) {
  const double(*points)[3] = (const double(*)[3])draft->points->data;
  box region = {.time = {-INFINITY, INFINITY}, .part = cell->part};
  for (int axis = 0; axis < 3; axis++) {
    interval *range = &region.position[axis];
    *range = (interval){INFINITY, -INFINITY};
    for (const int *v = cell->vertices; v < cell->vertices + cell->count; v++)
      *range = (interval){MIN(range->low, points[*v][axis]), MAX(range->high, points[*v][axis])};
  }
  return region;
}

/* The planes that bound a small box are of no concern far from it. */
static bool datum_varies(const sketch *draft, const sketch_item *cell, const void *view) {
  const box region = box_of(draft, cell);
  const interval range = bounder_run(((const surface_view *)view)->datum, &region);
  return range.low != range.high;
}

/* The caller frees the values. */
static double *heights_at(const surface_view *view, int count, const double (*points)[3]) {
  g_autofree sample_point *places = g_new(sample_point, count);
  double *heights = g_new(double, count);
  for (int v = 0; v < count; v++)
    places[v] = (sample_point){{points[v][0], points[v][1], points[v][2]}, 0};
  sampler_run(view->height, 0, count, places, heights);
  return heights;
}

static bool bends_too_much(const sketch *draft, const sketch_item *cell, const void *data) {
  const surface_view *view = data;
  simplex shape = {.dimension = draft->dimension};
  double points[MAX_STENCIL][3];
  for (int corner = 0; corner < cell->count; corner++)
    memcpy(shape.corners[corner],
           (double *)draft->points->data + 3 * (size_t)cell->vertices[corner], sizeof(double[3]));
  stencil_points(&shape, NOT_POLYNOMIAL, points);
  g_autofree double *heights =
      heights_at(view, stencil_size(shape.dimension, NOT_POLYNOMIAL), (const double(*)[3])points);
  quadric model;
  quadric_fit(&model, shape.dimension, NOT_POLYNOMIAL, heights);
  const interval range = quadric_range(&model), bends = quadric_bends(&model);
  const double bend = MAX(-bends.low, bends.high) + quadric_slope_margin(&model);
  return range.low < 0 && range.high > 0 && bend > view->allowed_bend * (range.high - range.low) &&
         datum_varies(draft, cell, view);
}

/* False if the surface has an edge or a point that no halving flattens, or takes too many cells. */
static bool resolve_bends(sketch *draft, const surface *jump, double allowed_bend,
                          guint most_cells) {
  g_auto(surface_view) view = view_of(jump, allowed_bend);
  for (int round = 0; round < MOST_HALVINGS && draft->cells->len < most_cells; round++)
    if (!sketch_halve(draft, (cell_filter){bends_too_much, &view}))
      return true;
  return false;
}

static void slice_along(sketch *draft, const surface *jump, double snapping_share, int named) {
  g_auto(surface_view) view = view_of(jump, 0);
  const cell_filter chosen = {datum_varies, &view};
  g_autofree double *heights =
      heights_at(&view, (int)draft->points->len, (const double(*)[3])draft->points->data);
  if (!jump->flat)
    sketch_snap(draft, heights, chosen, snapping_share);
  sketch_slice(draft, heights, chosen, named);
}

typedef struct root_search {
  const front *jump;
  bounder *argument;
  int budget;
  GArray *roots;
} root_search;

static int levels_below(root_search *self, double x) {
  return front_levels_below(self->jump,
                            bounder_run(self->argument, &(box){.position = {{x, x}}}).low);
}

/* Bisects down to neighbouring numbers, as long as the bounds allow a root. */
static void find_roots(root_search *self, interval span) {
  const interval range = bounder_run(self->argument, &(box){.position = {span}});
  const double middle = (span.low + span.high) / 2;
  const bool excluded =
      front_levels_below(self->jump, range.low) == front_levels_below(self->jump, range.high);
  if (excluded || --self->budget < 0)
    return;
  if (middle > span.low && middle < span.high) {
    find_roots(self, (interval){span.low, middle});
    find_roots(self, (interval){middle, span.high});
  } else if (levels_below(self, span.low) != levels_below(self, span.high)) {
    g_array_append_val(self->roots, middle);
  }
}

/* The caller frees the array. */
static GArray *roots_of(const mesh *grid, const front *jump) {
  g_autoptr(bounder) argument = bounder_new(jump->argument);
  root_search search = {jump, argument, MOST_BOUNDS, g_array_new(FALSE, FALSE, sizeof(double))};
  double range[3][2];
  mesh_extent(&grid->view, range);
  find_roots(&search, (interval){range[0][0], range[0][1]});
  return search.roots;
}

/* A surface that several data have is cut along wherever any of them varies. */
static void add_surface(GArray *surfaces, surface added) {
  for (surface *known = (surface *)surfaces->data;
       known < (surface *)surfaces->data + surfaces->len; known++)
    if (known->height == added.height) {
      known->datum = expr_add(known->datum, added.datum);
      return;
    }
  g_array_append_val(surfaces, added);
}

static void add_surfaces(const mesh *grid, const expr *datum, GArray *(*find)(const expr *),
                         GArray *surfaces) {
  g_autoptr(GArray) jumps = find(datum);
  for (guint k = 0; k < jumps->len; k++) {
    const front *jump = &g_array_index(jumps, front, k);
    if (jump->kind != FRONT_SHARP || jump->argument->uses & (USES_TIME | 1U << VAR_CELL_PART))
      continue;
    const bool flat = polynomial_degree(jump->argument, 1, 0, 0) == 1;
    const bool by_roots = !flat && grid->view.dimension == 1;
    g_autoptr(GArray) levels = by_roots ? roots_of(grid, jump) : g_array_ref(jump->levels);
    const expr *argument = by_roots ? expr_variable(VAR_POSITION, 0, 0) : jump->argument;
    for (guint at = 0; at < levels->len; at++)
      add_surface(
          surfaces,
          (surface){expr_subtract(argument, expr_constant(g_array_index(levels, double, at))),
                    datum, flat || by_roots});
  }
}

/* Planes that nearly meet can leave a cell without volume. Then the result is null. */
static const mesh *slice_flat(sketch *draft, const GArray *surfaces, guint most_cells) {
  for (guint k = 0; k < surfaces->len && draft->cells->len < most_cells; k++)
    if (g_array_index(surfaces, surface, k).flat)
      slice_along(draft, &g_array_index(surfaces, surface, k), 0, 0);
  const mesh *sliced = NULL;
  return sketch_finish(draft, &sliced) == ROTHE_OK ? sliced : NULL;
}

/* The mesh without the face parts from `count` on; null if one of them is on the boundary. */
static const mesh *without_later_parts(const mesh *grid, int count) {
  for (int face = 0; face < grid->face_count; face++)
    if (grid->faces[face].part >= count)
      return NULL;
  g_autoptr(sketch) draft = sketch_of(grid);
  for (guint k = draft->inner->len; k-- > 0;)
    if (g_array_index(draft->inner, sketch_item, k).part >= count)
      g_array_remove_index(draft->inner, k);
  g_ptr_array_set_size(draft->face_parts, count);
  const mesh *plain = NULL;
  return sketch_finish(draft, &plain) == ROTHE_OK ? plain : NULL;
}

static bool has_inner_part(const mesh *grid, int part) {
  for (int face = 0; face < grid->inner_count; face++)
    if (grid->inner[face].part == part)
      return true;
  return false;
}

/* The faces on surface k are named, for mesh_curve, by the k-th new part. Null on any failure. */
static const mesh *slice_all(const mesh *grid, const GArray *surfaces, attempt way,
                             guint most_cells) {
  const surface *list = (const surface *)surfaces->data;
  const int parts = (int)grid->face_parts->len;
  g_autoptr(sketch) draft = sketch_of(grid);
  for (guint k = 0; k < surfaces->len; k++)
    if (!list[k].flat && !resolve_bends(draft, &list[k], way.allowed_bend, most_cells))
      return NULL;
  for (guint k = 0; k < surfaces->len; k++) {
    g_autofree char *name = g_strdup_printf("\tjump %u", k); /* that no user would choose */
    const int named = part_index(draft->face_parts, name);
    if (!list[k].flat)
      slice_along(draft, &list[k], way.snapping_share, named);
  }
  g_autoptr(mesh) fitted = (mesh *)slice_flat(draft, surfaces, most_cells);
  for (int k = 0; fitted && k < (int)surfaces->len; k++) {
    if (!has_inner_part(fitted, parts + k))
      continue;
    g_autoptr(mesh) straighter = g_steal_pointer(&fitted);
    if (mesh_curve(straighter, straighter->face_parts->pdata[parts + k], false, list[k].height,
                   (const mesh **)&fitted) != ROTHE_OK)
      return NULL;
  }
  return fitted ? without_later_parts(fitted, parts) : NULL;
}

const mesh *mesh_fitted(const mesh *grid, const GPtrArray *terms) {
  g_autoptr(GPtrArray) data = g_ptr_array_new();
  g_autoptr(GArray) surfaces = g_array_new(FALSE, FALSE, sizeof(surface));
  for (guint k = 0; !grid->under && grid->view.shape == ROTHE_SIMPLEX && k < terms->len; k++)
    if (((const expr *)terms->pdata[k])->uses & USES_JUMP)
      separate_rough_data(terms->pdata[k], (resolution){0}, data);
  for (guint k = 0; k < data->len; k++)
    add_surfaces(grid, data->pdata[k], jumps_of, surfaces);
  bool curved = false;
  for (guint k = 0; k < surfaces->len; k++)
    curved |= !g_array_index(surfaces, surface, k).flat;
  const guint most_cells = MOST_GROWTH * (guint)grid->view.cell_count + SPARE_CELLS;
  g_autoptr(mesh) fitted = NULL;
  for (size_t k = 0; curved && !fitted && k < G_N_ELEMENTS(attempts); k++)
    fitted = (mesh *)slice_all(grid, surfaces, attempts[k], most_cells);
  if (!fitted && surfaces->len > 0) {
    g_autoptr(sketch) draft = sketch_of(grid);
    fitted = (mesh *)slice_flat(draft, surfaces, most_cells);
  }
  return mesh_ref(
      fitted && (fitted->under || fitted->view.cell_count > grid->view.cell_count) ? fitted : grid);
}

/* The cuts stay when the kink has long been smoothed out, so they may only double the cells. */
const mesh *mesh_on_kinks(const mesh *grid, const GPtrArray *data) {
  g_autoptr(GArray) surfaces = g_array_new(FALSE, FALSE, sizeof(surface));
  for (guint k = 0; !grid->under && grid->view.shape == ROTHE_SIMPLEX && k < data->len; k++)
    if (((const expr *)data->pdata[k])->uses & USES_KINK)
      add_surfaces(grid, data->pdata[k], kinks_of, surfaces);
  const int cells = grid->view.cell_count;
  g_autoptr(sketch) draft = surfaces->len > 0 ? sketch_of(grid) : NULL;
  g_autoptr(mesh) cut = draft ? (mesh *)slice_flat(draft, surfaces, 2 * (guint)cells) : NULL;
  return mesh_ref(cut && cut->view.cell_count > cells && cut->view.cell_count < 2 * cells ? cut
                                                                                          : grid);
}
