/* Pulling triangulations: a cell is coned from its lowest vertex over the faces that do not hold
   it, and each face is cut from its own lowest vertex, so neighbours agree. */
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

static void add_polyhedron(GArray *simplices, const sketch_item *cell) {
  const unsigned *faces = cell->count == 5   ? pyramid_faces
                          : cell->count == 6 ? prism_faces
                                             : hexahedron_faces;
  const int apex = lowest(cell->count, cell->vertices);
  for (; *faces; faces++) {
    int polygon[4];
    if (*faces >> apex & 1)
      continue;
    const int count = select_vertices(cell->vertices, *faces, NULL, polygon);
    add_polygon(simplices, (sketch_item){1, {cell->vertices[apex]}, cell->part}, count, polygon);
  }
}

void sketch_split(sketch *draft) {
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
