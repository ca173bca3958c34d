/* Pulling triangulations: a cell is coned from its lowest vertex over the faces that do not hold
   it, and each face is cut from its own lowest vertex, so neighbours agree. */
#include "mesh/bulge_fit.h"
#include "mesh/entities.h"
#include "mesh/sketch.h"

/* The faces of a pyramid, a prism and a hexahedron as sets of corners, ending with 0. In every
   quadrilateral, the first and last corner are opposite. */
static const unsigned pyramid_faces[] = {0x0F, 0x13, 0x15, 0x1A, 0x1C, 0};
static const unsigned prism_faces[] = {0x07, 0x38, 0x1B, 0x2D, 0x36, 0};
static const unsigned hexahedron_faces[] = {0x0F, 0xF0, 0x33, 0xCC, 0x55, 0xAA, 0};

static int lowest(int count, const int *vertices) {
  int at = 0;
  for (int i = 1; i < count; i++)
    at = vertices[i] < vertices[at] ? i : at;
  return at;
}

/* Adds the triangles of a polygon, each joined to the vertices that `base` already has. */
static void add_polygon(GArray *simplices, sketch_item base, int count, const int *polygon) {
  const int from = count == 3 ? 0 : lowest(count, polygon);
  int *triangle = base.vertices + base.count;
  base.count += 3;
  for (int half = 1; half <= count - 2; half++) {
    triangle[0] = polygon[from];
    triangle[1] = polygon[from ^ half];
    triangle[2] = polygon[count == 3 ? 2 : from ^ 3];
    g_array_append_val(simplices, base);
  }
}

const unsigned *sketch_cell_faces(int corners) {
  static const unsigned tetrahedron_faces[] = {0x07, 0x0B, 0x0D, 0x0E, 0};
  static const unsigned *const lists[] = {
      [4] = tetrahedron_faces, [5] = pyramid_faces, [6] = prism_faces, [8] = hexahedron_faces};
  return lists[corners];
}

static void add_polyhedron(GArray *simplices, const sketch_item *cell) {
  const unsigned *faces = sketch_cell_faces(cell->count);
  const int apex = lowest(cell->count, cell->vertices);
  for (; *faces; faces++) {
    int polygon[4];
    if (*faces >> apex & 1)
      continue;
    const int count = select_vertices(cell->vertices, *faces, NULL, polygon);
    add_polygon(simplices,
                (sketch_item){.count = 1, .vertices = {cell->vertices[apex]}, .part = cell->part},
                count, polygon);
  }
}

/* A diagonal or a half of a curved quadrilateral, by the quadrilateral's corners. */
typedef struct piece {
  bulge_site site;
  mesh_entity whole;
  int corners[3];
} piece;

static bool on_whole(const void *data, const double reference[3], double point[3]) {
  const piece *part = data;
  const double shares[3] = {1 - reference[0] - reference[1], reference[0], reference[1]};
  double outer[3] = {0};
  for (int k = 0; k < 6; k++)
    outer[k % 2] += shares[k / 2] * (part->corners[k / 2] >> k % 2 & 1);
  entity_point(part->site.bulges, part->site.coordinates, part->whole, outer, point);
  return true;
}

static void split_curved(sketch *draft, bulge_tracer *tracer, mesh_entity whole) {
  const bulge_site site = {draft->curves.bulges, (const double *)draft->points->data};
  const int from = lowest(4, whole.vertices);
  for (int half = 0; half < (draft->dimension == 3 ? 3 : 1); half++) { /* 0 is the diagonal */
    const piece part = {site, whole, {from, from ^ 3, from ^ half}};
    mesh_entity entity = {.count = half ? 3 : 2};
    for (int k = 0; k < entity.count; k++)
      entity.vertices[k] = whole.vertices[part.corners[k]];
    bulge_trace(tracer, site, entity, on_whole, &part);
  }
  g_hash_table_remove(site.bulges, &whole);
}

static void split_curves(sketch *draft) {
  static const unsigned itself[] = {0x0F, 0};
  g_auto(bulge_tracer) tracer = {0};
  g_autoptr(GHashTable) done = entity_set_new();
  for (guint index = 0; index < draft->cells->len; index++) {
    const sketch_item *cell = &g_array_index(draft->cells, sketch_item, index);
    if (cell->count == draft->dimension + 1)
      continue;
    for (const unsigned *face = draft->dimension == 2 ? itself : sketch_cell_faces(cell->count);
         *face; face++) {
      const mesh_entity entity = entity_among(cell->vertices, *face);
      if (entity.count == 4 && entity_is_proper(entity) &&
          entity_is_curved(draft->curves.bulges, entity) &&
          g_hash_table_add(done, g_memdup2(&entity, sizeof entity)))
        split_curved(draft, &tracer, entity);
    }
  }
}

void sketch_split(sketch *draft) {
  if (g_hash_table_size(draft->curves.bulges) > 0)
    split_curves(draft);
  GArray *simplices = g_array_new(FALSE, FALSE, sizeof(sketch_item));
  for (guint index = 0; index < draft->cells->len; index++) {
    const sketch_item *cell = &g_array_index(draft->cells, sketch_item, index);
    if (cell->count == draft->dimension + 1)
      g_array_append_vals(simplices, cell, 1);
    else if (draft->dimension == 2)
      add_polygon(simplices, (sketch_item){.part = cell->part}, cell->count, cell->vertices);
    else
      add_polyhedron(simplices, cell);
  }
  g_array_unref(draft->cells);
  draft->cells = simplices;
}
