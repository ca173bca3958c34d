#include "mesh/edit.h"

#include "expr/calculus.h"
#include "expr/sampler.h"
#include "mesh/bulge_fit.h"
#include "mesh/folds.h"
#include "mesh/sketch.h"
#include <string.h>

static rothe_status check_shaping(const expr *e) {
  if (e->uses & (USES_TIME | USES_FIELD | USES_RATE | USES_SURPLUS | USES_REGIONS))
    return rothe_fail(ROTHE_INVALID, "an expression that shapes a mesh may hold only x, y and z");
  return ROTHE_OK;
}

static rothe_status sample(const expr *e, const GArray *points, double **values) {
  ROTHE_TRY(check_shaping(e));
  g_autoptr(sampler) evaluate = sampler_new(e);
  *values = g_new0(double, points->len + 1);
  sampler_run(evaluate, 0, (int)points->len, (const sample_point *)points->data, *values);
  return ROTHE_OK;
}

static rothe_status sample_centres(const mesh *grid, bool faces, const expr *e, double **values) {
  const rothe_mesh *view = &grid->view;
  g_autoptr(GArray) centres = g_array_new(FALSE, TRUE, sizeof(sample_point));
  g_array_set_size(centres, faces ? grid->face_count : view->cell_count);
  ROTHE_TRY(mesh_bind(grid, e, &e));
  for (guint i = 0; i < centres->len; i++) {
    g_array_index(centres, sample_point, i).part =
        grid->cell_part[faces ? grid->faces[i].cell : (int)i];
    mesh_centre(view, faces ? grid->faces[i].cell : (int)i,
                faces ? shape_side_corners(view->shape, view->dimension, grid->faces[i].side) : ~0U,
                g_array_index(centres, sample_point, i).position);
  }
  return sample(e, centres, values);
}

static rothe_status name_items(const mesh *grid, bool faces, const char *name,
                               const expr *condition, const mesh **result) {
  if (!*name || strchr(name, '\n') || (faces && strcmp(name, "all") == 0))
    return rothe_fail(ROTHE_INVALID, "'%s' cannot be used as a name", name);
  g_autofree double *met = NULL;
  ROTHE_TRY(sample_centres(grid, faces, condition, &met));
  g_autoptr(sketch) draft = sketch_of(grid);
  GArray *items = faces ? draft->faces : draft->cells;
  const int part = part_index(faces ? draft->face_parts : draft->cell_parts, name);
  bool any = false;
  for (guint i = 0; i < items->len; i++)
    if (met[i] != 0) {
      g_array_index(items, sketch_item, i).part = part;
      any = true;
    }
  if (!any)
    return rothe_fail(ROTHE_INVALID, "the condition for '%s' holds at the centre of no %s", name,
                      faces ? "boundary face" : "cell");
  return sketch_finish(draft, result);
}

rothe_status mesh_name_boundary(const mesh *grid, const char *name, const expr *condition,
                                const mesh **result) {
  return name_items(grid, true, name, condition, result);
}

rothe_status mesh_name_region(const mesh *grid, const char *name, const expr *condition,
                              const mesh **result) {
  return name_items(grid, false, name, condition, result);
}

rothe_status mesh_without(const mesh *grid, const expr *condition, const mesh **result) {
  g_autofree double *met = NULL;
  ROTHE_TRY(sample_centres(grid, false, condition, &met));
  g_autoptr(sketch) draft = sketch_of(grid);
  sketch_item *cells = (sketch_item *)draft->cells->data;
  guint kept = 0;
  for (guint cell = 0; cell < draft->cells->len; cell++)
    if (met[cell] == 0)
      cells[kept++] = cells[cell];
  g_array_set_size(draft->cells, kept);
  return sketch_finish(draft, result);
}

typedef struct mapping {
  const mesh *old;
  sampler *images[3];
  mesh_entity entity;
} mapping;

static bool mapped_point(const void *data, const double reference[3], double point[3]) {
  const mapping *map = data;
  sample_point old = {0};
  entity_point(map->old->curves->set.bulges, map->old->under->view.coordinates, map->entity,
               reference, old.position);
  memset(point, 0, sizeof(double[3]));
  for (int axis = 0; axis < map->old->view.dimension; axis++)
    sampler_run(map->images[axis], 0, 1, &old, &point[axis]);
  return true;
}

/* Fits the bulges anew, on the draft's new points. A shift towards the origin brings the rounding
   of the old coordinates with it, hence the noise. */
static void map_curves(const mesh *grid, const expr *const *images, sketch *draft) {
  const rothe_mesh *view = &grid->view;
  const bulge_site site = {draft->curves.bulges, (const double *)draft->points->data};
  g_auto(bulge_tracer) tracer = {.noise = 1e-11};
  g_autoptr(GHashTable) done = entity_set_new();
  mapping map = {.old = grid};
  for (int axis = 0; axis < view->dimension; axis++)
    map.images[axis] = sampler_new(images[axis]);
  g_ptr_array_set_size(draft->curves.levels, 0);
  for (int cell = 0; cell < view->cell_count; cell++)
    for (const unsigned char *mask = shape_entities(view->shape, view->dimension);
         *mask && grid->curves->first[cell] < grid->curves->first[cell + 1]; mask++) {
      map.entity = entity_among(mesh_corners(view, cell), *mask);
      if (entity_is_curved(grid->curves->set.bulges, map.entity) &&
          g_hash_table_add(done, g_memdup2(&map.entity, sizeof map.entity)))
        bulge_trace(&tracer, site, map.entity, mapped_point, &map);
    }
  for (int axis = 0; axis < view->dimension; axis++)
    sampler_free(map.images[axis]);
}

rothe_status mesh_map(const mesh *grid, const expr *const *images, const mesh **result) {
  for (int axis = 0; axis < grid->view.dimension; axis++)
    ROTHE_TRY(check_shaping(images[axis]));
  if (grid->bend)
    return mesh_bend(grid, images, result);
  g_autoptr(sketch) draft = sketch_of(grid);
  g_autoptr(GArray) vertices = g_array_new(FALSE, TRUE, sizeof(sample_point));
  g_array_set_size(vertices, draft->points->len);
  for (guint v = 0; v < vertices->len; v++)
    memcpy(g_array_index(vertices, sample_point, v).position,
           mesh_point(grid->view.straight, (int)v), sizeof(double[3]));
  for (int axis = 0; axis < draft->dimension; axis++) {
    g_autofree double *moved = NULL;
    ROTHE_TRY(sample(images[axis], vertices, &moved));
    for (guint v = 0; v < vertices->len; v++)
      g_array_index(draft->points, double, 3 * (size_t)v + axis) = moved[v];
  }
  if (grid->curves)
    map_curves(grid, images, draft);
  return sketch_finish(draft, result);
}

rothe_status mesh_bind_shape(const mesh *grid, const char *what, bool with_time, const expr *e,
                             const expr **bound) {
  if (e->uses & USES_CALL)
    return rothe_fail(ROTHE_INVALID, "%s is differentiated, so it may not call a Lua function",
                      what);
  if (e->uses & (USES_RATE | USES_SURPLUS | USES_REGIONS | USES_FUNCTIONAL | USES_DELTA |
                 (with_time ? 0 : USES_TIME | USES_FIELD)))
    return rothe_fail(ROTHE_INVALID, "%s may hold only x, y%s", what,
                      with_time ? ", z, t and scalars" : " and z");
  return mesh_bind(grid, e, bound);
}

rothe_status mesh_bend(const mesh *grid, const expr *const *images, const mesh **result) {
  const expr *whole[3] = {expr_constant(0), expr_constant(0), expr_constant(0)};
  for (int axis = 0; axis < grid->view.dimension; axis++) {
    ROTHE_TRY(mesh_bind_shape(grid, "a bend", true, images[axis], &whole[axis]));
    whole[axis] = mesh_unbend(grid, whole[axis]);
  }
  g_autoptr(mesh) bent = (mesh *)mesh_bent(mesh_unbent(grid), whole, 0);
  if (!mesh_moves(bent))
    ROTHE_TRY(bend_check(bent, 0, 0));
  *result = g_steal_pointer(&bent);
  return ROTHE_OK;
}

rothe_status mesh_facet(const mesh *grid, const mesh **result) {
  mesh model = *grid;
  model.faceted = true;
  g_autoptr(sketch) draft = sketch_of(grid);
  draft->model = &model;
  return sketch_finish(draft, result);
}

rothe_status mesh_split(const mesh *grid, const mesh **result) {
  g_autoptr(sketch) draft = sketch_of(grid);
  sketch_split(draft);
  return sketch_finish(draft, result);
}

rothe_status mesh_uniform(const mesh *grid, int cells, const mesh **result) {
  g_autoptr(sketch) draft = sketch_of(grid);
  bool plain = draft->dimension == 1 && draft->faces->len == 2;
  for (int cell = 0; cell < grid->view.cell_count; cell++)
    plain &= grid->cell_part[cell] == grid->cell_part[0];
  if (!plain)
    return rothe_fail(ROTHE_INVALID, "a uniform mesh needs one interval in one region");
  sketch_item *ends = (sketch_item *)draft->faces->data;
  const double x[2] = {mesh_point(grid->view.straight, ends[0].vertices[0])[0],
                       mesh_point(grid->view.straight, ends[1].vertices[0])[0]};
  const int right = x[1] > x[0];
  ends[!right].vertices[0] = 0;
  ends[right].vertices[0] = cells;
  g_array_set_size(draft->inner, 0);
  g_array_set_size(draft->points, 0);
  g_array_set_size(draft->cells, 0);
  for (int k = 0; k <= cells; k++)
    g_array_append_vals(draft->points,
                        (double[3]){(x[!right] * (cells - k) + x[right] * k) / cells}, 1);
  for (int k = 0; k < cells; k++)
    g_array_append_vals(
        draft->cells,
        &((sketch_item){.count = 2, .vertices = {k, k + 1}, .part = grid->cell_part[0]}), 1);
  return sketch_finish(draft, result);
}
