/* Intervals, rectangles and boxes. */
#include "base/memory.h"
#include "mesh/edit.h"
#include "mesh/entities.h"
#include "mesh/sketch.h"
#include <math.h>
#include <string.h>

static const char *const side_names[] = {"left", "right", "bottom", "top", "back", "front"};

double default_cells_along(double side, double volume, int dimension) {
  static const double across[] = {0, 16, 8, 4}; /* of a square or cube, by dimension */
  const double fitting = round(side / (pow(volume, 1.0 / dimension) / across[dimension]));
  return CLAMP(fitting, 3, 256);
}

static rothe_status count_cells(const grid_request *request, int cells[3]) {
  double volume = 1, total = request->shape == ROTHE_SIMPLEX ? tgamma(request->dimension + 1) : 1;
  for (int axis = 0; axis < request->dimension; axis++) {
    const double *range = request->range[axis];
    if (!(range[0] < range[1]) || !isfinite(range[1] - range[0]))
      return rothe_fail(ROTHE_INVALID, "%c = {%g, %g} must be finite and ascend", "xyz"[axis],
                        range[0], range[1]);
    volume *= range[1] - range[0];
  }
  for (int axis = 0; axis < request->dimension; axis++) {
    const double side = request->range[axis][1] - request->range[axis][0];
    const double count = request->cells[axis] > 0
                             ? request->cells[axis]
                             : default_cells_along(side, volume, request->dimension);
    total *= count;
    if (total > MESH_MAX_CELLS)
      return rothe_fail(ROTHE_INVALID, "a mesh may have at most %d cells", MESH_MAX_CELLS);
    cells[axis] = (int)count;
  }
  return ROTHE_OK;
}

static void add_cell(sketch *draft, const int cells[3], const int at[3]) {
  const int dimension = draft->dimension;
  sketch_item cell = {.count = 1 << dimension};
  for (int corner = 0; corner < cell.count; corner++)
    for (int axis = dimension - 1; axis >= 0; axis--)
      cell.vertices[corner] =
          cell.vertices[corner] * (cells[axis] + 1) + at[axis] + (corner >> axis & 1);
  g_array_append_val(draft->cells, cell);
  for (int side = 0; side < 2 * dimension; side++) {
    if (at[side / 2] != (side % 2 ? cells[side / 2] - 1 : 0))
      continue;
    sketch_item face = {.part = side + 1};
    face.count = select_vertices(cell.vertices, shape_side_corners(ROTHE_TENSOR, dimension, side),
                                 NULL, face.vertices);
    g_array_append_val(draft->faces, face);
  }
}

static void add_point(sketch *draft, const grid_request *request, const int cells[3],
                      const int at[3]) {
  double point[3] = {0};
  for (int axis = 0; axis < draft->dimension; axis++) {
    const double *range = request->range[axis];
    point[axis] = at[axis] == cells[axis]
                      ? range[1]
                      : range[0] + (range[1] - range[0]) * at[axis] / cells[axis];
  }
  g_array_append_vals(draft->points, point, 1);
}

rothe_status mesh_generate(const grid_request *request, const mesh **result) {
  BUILDING("a mesh");
  int cells[3] = {0}, at[3];
  ROTHE_TRY(count_cells(request, cells));
  g_autoptr(sketch) draft = sketch_new(request->dimension);
  for (int side = 0; side < 2 * request->dimension; side++)
    part_index(draft->face_parts, side_names[side]);
  for (at[2] = 0; at[2] <= cells[2]; at[2]++)
    for (at[1] = 0; at[1] <= cells[1]; at[1]++)
      for (at[0] = 0; at[0] <= cells[0]; at[0]++) {
        add_point(draft, request, cells, at);
        if (at[0] < cells[0] && at[1] < MAX(cells[1], 1) && at[2] < MAX(cells[2], 1))
          add_cell(draft, cells, at);
      }
  if (request->shape == ROTHE_SIMPLEX)
    sketch_split(draft);
  return sketch_finish(draft, result);
}

void mesh_extent(const rothe_mesh *view, double range[3][2]) {
  for (int axis = 0; axis < 3; axis++) {
    range[axis][0] = range[axis][1] = mesh_point(view, 0)[axis];
    for (int vertex = 1; vertex < view->vertex_count; vertex++) {
      range[axis][0] = MIN(range[axis][0], mesh_point(view, vertex)[axis]);
      range[axis][1] = MAX(range[axis][1], mesh_point(view, vertex)[axis]);
    }
  }
}

static grid_request default_request(const mesh *grid) {
  grid_request request = {.dimension = grid->view.dimension, .shape = grid->view.shape};
  mesh_extent(&grid->view, request.range);
  return request;
}

static bool same_parts(const GPtrArray *a, const GPtrArray *b) {
  return a->len == b->len && memcmp(a->pdata, b->pdata, a->len * sizeof *a->pdata) == 0;
}

bool mesh_is_default(const mesh *grid) {
  const grid_request request = default_request(grid);
  g_autoptr(mesh) plain = NULL;
  if (grid->under || mesh_generate(&request, (const mesh **)&plain) != ROTHE_OK)
    return false;
  const rothe_mesh *a = &grid->view, *b = &plain->view;
  bool same = a->vertex_count == b->vertex_count && a->cell_count == b->cell_count &&
              grid->face_count == plain->face_count && grid->inner_count == 0 &&
              same_parts(grid->cell_parts, plain->cell_parts) &&
              same_parts(grid->face_parts, plain->face_parts);
  for (int k = 0; same && k < 3 * a->vertex_count; k++)
    same = a->coordinates[k] == b->coordinates[k];
  for (int face = 0; same && face < grid->face_count; face++)
    same = grid->faces[face].part == plain->faces[face].part;
  return same;
}

rothe_status mesh_default_in_units(const mesh *grid, const double units[3], const mesh **result) {
  grid_request request = default_request(grid), scaled = request;
  int cells[3] = {0};
  for (int k = 0; k < 2 * request.dimension; k++)
    scaled.range[k / 2][k % 2] /= units[k / 2];
  ROTHE_TRY(count_cells(&scaled, cells));
  for (int axis = 0; axis < request.dimension; axis++)
    request.cells[axis] = cells[axis];
  return mesh_generate(&request, result);
}
