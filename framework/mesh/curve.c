/* Puts faces on the zero set of an expression: first their vertices, then their edges, then their
   insides. Each point moves along the gradient, but not off any other surface that it lies on. */
#include "base/failure.h"
#include "mesh/bulge_fit.h"
#include "mesh/edit.h"
#include "mesh/sketch.h"
#include "mesh/surfaces.h"
#include "mesh/vector3.h"
#include <float.h>
#include <string.h>

enum { NO_LEVEL = -1, NEWTON_STEPS = 60 };

/* A point is on a level if it is nearer than this share of a cell. */
static const double on_level = 1e-6;
/* The sine of the angle below which two surfaces touch, so that one of them must give way. */
static const double touching = 0.05;
/* Likewise for a flat face whose vertices are on the level, and so probably samples it. */
static const double sampling = 0.5;

typedef struct curver {
  const mesh *grid; /* unbent, as it was */
  bulge_site site;
  GPtrArray *levels; /* of formula; the new one is the last */
  GArray *surfaces;
  int *level_of; /* each surface */
  vertex_lists surfaces_at;
} curver;

/* What a point must stay on: a level, or else the plane through it with a normal. */
typedef struct restraint {
  const formula *level;
  double normal[3];
} restraint;

typedef struct projection {
  const curver *owner;
  mesh_entity entity;
  double size;
  int count;
  restraint restraints[3];
} projection;

static const surface_face *surface_at(const curver *self, int index) {
  return &g_array_index(self->surfaces, surface_face, index);
}

/* The signed distance from a level, to first order, and its unit normal. */
static double level_distance(const formula *level, const double point[3], double normal[3]) {
  double values[4];
  formula_run(level, point, 0, values);
  memcpy(normal, values + 1, sizeof(double[3]));
  return values[0] / normalize3(normal);
}

/* Whether the mean of some corners of a cell is on a level. */
static bool is_on(const curver *self, const formula *level, int cell, unsigned mask) {
  double point[3], normal[3];
  mesh_centre(&self->grid->view, cell, mask, point);
  return fabs(level_distance(level, point, normal)) <=
         on_level * rothe_mesh_diameter(&self->grid->view, cell);
}

/* Gauss and Newton's method, with the shortest step that meets all restraints to first order. */
static bool project(const void *data, const double reference[3], double point[3]) {
  const projection *job = data;
  entity_point(job->owner->site.bulges, job->owner->site.coordinates, job->entity, reference,
               point);
  double length = INFINITY;
  for (int iteration = 0; iteration < NEWTON_STEPS; iteration++) {
    double step[3] = {0}, axes[3][3];
    for (int k = 0; k < job->count; k++) {
      const restraint *held = &job->restraints[k];
      memcpy(axes[k], held->normal, sizeof axes[k]);
      const double distance = held->level ? level_distance(held->level, point, axes[k]) : 0;
      const double lack = -distance - dot3(axes[k], step);
      for (int j = 0; j < k; j++)
        add3(axes[k], -dot3(axes[k], axes[j]), axes[j]);
      const double sine = normalize3(axes[k]);
      add3(step, lack / sine, axes[k]);
    }
    add3(point, 1, step);
    length = length3(step);
    if (!(length > sqrt(DBL_EPSILON) / 10 * job->size)) /* the next would be below rounding */
      break;
  }
  return length <= on_level * job->size;
}

/* Adds a restraint, unless its normal is within an angle of this sine of the earlier ones. */
static void restrain(projection *job, restraint added, double least_sine, double axes[3][3]) {
  if (job->count == job->owner->grid->view.dimension)
    return;
  double *axis = memcpy(axes[job->count], added.normal, sizeof added.normal);
  for (int j = 0; j < job->count; j++)
    add3(axis, -dot3(axis, axes[j]), axes[j]);
  if (normalize3(axis) > least_sine || job->count == 0)
    job->restraints[job->count++] = added;
}

static void restrain_to_plane(projection *job, const surface_face *flat, double axes[3][3]) {
  const rothe_mesh *view = &job->owner->grid->view;
  const unsigned corners = surface_corners(view, flat);
  restraint plane = {0};
  surface_normal(view, flat, plane.normal);
  bool sampled = true;
  for (int corner = 0; corner < view->corners; corner++)
    sampled &= !(corners >> corner & 1) ||
               is_on(job->owner, job->restraints[0].level, flat->face.cell, 1U << corner);
  restrain(job, plane, sampled ? sampling : touching, axes);
}

/* The levels of the surfaces that have the entity, the newest first, and then their planes. */
static void find_restraints(projection *job, const double centre[3]) {
  const curver *self = job->owner;
  const int *range = self->surfaces_at.start + job->entity.vertices[0];
  double axes[3][3];
  for (int level = (int)self->levels->len - 1; level >= NO_LEVEL; level--)
    for (const int *index = self->surfaces_at.items + range[0];
         index < self->surfaces_at.items + range[1]; index++) {
      if (self->level_of[*index] != level ||
          !surface_has(&self->grid->view, surface_at(self, *index), job->entity))
        continue;
      if (level == NO_LEVEL) {
        restrain_to_plane(job, surface_at(self, *index), axes);
        continue;
      }
      restraint curved = {.level = self->levels->pdata[level]};
      level_distance(curved.level, centre, curved.normal);
      restrain(job, curved, touching, axes);
    }
}

static rothe_status move_entity(const curver *self, bulge_tracer *tracer, int cell, unsigned mask,
                                curve_set *curves) {
  const rothe_mesh *view = &self->grid->view;
  projection job = {.owner = self,
                    .entity = entity_among(mesh_corners(view, cell), mask),
                    .size = rothe_mesh_diameter(view, cell)};
  double middle[3], centre[3];
  shape_centre(entity_shape(job.entity.count), entity_dimension(job.entity.count), middle);
  entity_point(self->site.bulges, self->site.coordinates, job.entity, middle, centre);
  find_restraints(&job, centre);
  const double miss = bulge_trace(tracer, self->site, job.entity, project, &job);
  if (isinf(miss))
    return rothe_fail(ROTHE_INVALID,
                      "no point of the curve is found from (%g, %g, %g); the level must be zero "
                      "near the faces, with a gradient that is not",
                      centre[0], centre[1], centre[2]);
  curve_set_note_flaw(curves, miss * job.size, centre);
  return ROTHE_OK;
}

/* The faces on the new level, and those on older ones that touch them and so change too. */
static bool is_moved(const curver *self, int index) {
  const rothe_mesh *view = &self->grid->view;
  const surface_face *surface = surface_at(self, index);
  const mesh_entity face =
      entity_among(mesh_corners(view, surface->face.cell), surface_corners(view, surface));
  for (const int *v = face.vertices;
       self->level_of[index] != NO_LEVEL && v < face.vertices + face.count; v++)
    for (int k = self->surfaces_at.start[*v]; k < self->surfaces_at.start[*v + 1]; k++)
      if (self->level_of[self->surfaces_at.items[k]] + 1 == (int)self->levels->len)
        return true;
  return false;
}

static rothe_status move_entities(const curver *self, curve_set *curves) {
  const rothe_mesh *view = &self->grid->view;
  g_auto(bulge_tracer) tracer = {0};
  g_autoptr(GHashTable) done = entity_set_new();
  for (int count = 1; count <= 4; count++)
    for (int index = 0; index < (int)self->surfaces->len; index++) {
      const int cell = surface_at(self, index)->face.cell;
      const unsigned corners =
          is_moved(self, index) ? surface_corners(view, surface_at(self, index)) : 0;
      for (const unsigned char *mask = shape_entities(view->shape, view->dimension); *mask;
           mask++) {
        const mesh_entity entity = entity_among(mesh_corners(view, cell), *mask);
        if (entity.count == count && !(*mask & ~corners) &&
            g_hash_table_add(done, g_memdup2(&entity, sizeof entity)))
          ROTHE_TRY(move_entity(self, &tracer, cell, *mask, curves));
      }
    }
  return ROTHE_OK;
}

static bool has_name(const mesh *grid, const surface_face *surface, const char *name, bool region) {
  if (region)
    return surface->neighbour >= 0 &&
           part_has_name(grid->cell_parts->pdata[grid->cell_part[surface->face.cell]], name) !=
               part_has_name(grid->cell_parts->pdata[grid->cell_part[surface->neighbour]], name);
  return part_has_name(grid->face_parts->pdata[surface->face.part], name) ||
         (surface->neighbour < 0 && strcmp(name, "all") == 0);
}

/* Returns how many faces have the name. */
static int assign_levels(const curver *self, const char *name, bool region) {
  const int newest = (int)self->levels->len - 1;
  int named = 0;
  for (int index = 0; index < (int)self->surfaces->len; index++) {
    const surface_face *surface = surface_at(self, index);
    int level = newest - !has_name(self->grid, surface, name, region);
    while (level < newest && level > NO_LEVEL &&
           !is_on(self, self->levels->pdata[level], surface->face.cell,
                  surface_corners(&self->grid->view, surface)))
      level--;
    self->level_of[index] = level;
    named += level == newest;
  }
  return named;
}

static rothe_status check_name(const mesh *grid, const char *name, bool *region) {
  g_autoptr(GPtrArray) names = mesh_boundary_names(grid);
  part_index(names, "all");
  g_ptr_array_extend_and_steal(names, mesh_inner_names(grid));
  *region = *region || !g_strv_contains(names_of(names), name);
  g_ptr_array_extend_and_steal(names, mesh_region_names(grid));
  return g_strv_contains(names_of(names), name) ? ROTHE_OK
                                                : mesh_fail_unknown(grid, "boundary", name, names);
}

rothe_status mesh_curve(const mesh *grid, const char *name, bool region, const expr *level,
                        const mesh **result) {
  if (grid->view.dimension == 1)
    return rothe_fail(ROTHE_INVALID, "a 1D mesh has no sides to curve; map or bend moves its ends");
  if (mesh_moves(grid))
    return rothe_fail(ROTHE_INVALID,
                      "a mesh that moves cannot be curved; curve it first, and then bend it");
  ROTHE_TRY(check_name(grid, name, &region));
  ROTHE_TRY(mesh_bind_shape(grid, "the level of a curve", false, level, &level));
  g_autoptr(sketch) draft = sketch_of(grid);
  g_ptr_array_add(draft->curves.levels, (void *)mesh_unbend(grid, level));
  g_autoptr(GPtrArray) levels = g_ptr_array_new_with_free_func((GDestroyNotify)formula_free);
  for (guint k = 0; k < draft->curves.levels->len; k++)
    g_ptr_array_add(levels,
                    formula_with_gradients(1, (const expr **)&draft->curves.levels->pdata[k]));
  g_autoptr(GArray) surfaces = mesh_surfaces(grid);
  g_autofree int *level_of = g_new(int, surfaces->len);
  g_auto(vertex_lists) surfaces_at = vertex_lists_new(&grid->view, surfaces);
  const curver self = {mesh_unbent(grid),
                       {draft->curves.bulges, grid->view.straight->coordinates},
                       levels,
                       surfaces,
                       level_of,
                       surfaces_at};
  if (assign_levels(&self, name, region) == 0)
    return fail_at(name,
                   "the region '%s' touches no other, so it has no side to curve; name a boundary",
                   name);
  ROTHE_TRY(move_entities(&self, &draft->curves));
  draft->curves.forgiving = false;
  return sketch_finish(draft, result);
}
