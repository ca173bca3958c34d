#include "mesh/thin_body.h"

#include "mesh/edit.h"
#include "mesh/vector3.h"

/* A cell's length over its height. Diffusion across it is then a hundred times as fast as along it,
   which is about where estimators that look at single cells fail. */
static const double thin_cell = 10;

/* A side this much shorter than the longest is below half a cell of any default mesh. */
static const double thin_side = 32;

/* The gradient of a barycentric coordinate is one over the height. */
static bool is_thin_cell(const rothe_mesh *view, int cell, const double units[3]) {
  const int *corners = mesh_corners(view, cell);
  double inverse[3][3], last[3] = {0}, steepest = 0, longest = 0;
  rothe_mesh_jacobian(view, cell, (const double[3]){0}, inverse);
  for (int k = 0; k < view->dimension; k++) {
    const double slope[3] = {inverse[k][0] * units[0], inverse[k][1] * units[1],
                             inverse[k][2] * units[2]};
    add3(last, 1, slope);
    steepest = fmax(steepest, length3(slope));
  }
  for (int j = 1; j < view->corners; j++)
    for (int i = 0; i < j; i++) {
      double edge[3];
      for (int a = 0; a < 3; a++)
        edge[a] = (mesh_point(view, corners[j])[a] - mesh_point(view, corners[i])[a]) / units[a];
      longest = fmax(longest, length3(edge));
    }
  return longest * fmax(steepest, length3(last)) > thin_cell;
}

bool is_thin_body(const rothe_mesh *view) {
  double balance = 0;
  for (int cell = 0; view->shape == ROTHE_SIMPLEX && cell < view->cell_count; cell++)
    balance += (is_thin_cell(view->straight, cell, view->units) ? 1 : -1) *
               rothe_mesh_volume(view->straight, cell);
  return balance > 0;
}

rothe_status mesh_for_thin_body(const mesh *grid, int across, const mesh **result) {
  grid_request request = {.dimension = grid->view.dimension, .shape = grid->view.shape};
  double sides[3], longest = 0, product = 1;
  int long_sides = 0;
  mesh_extent(&grid->view, request.range);
  for (int a = 0; a < request.dimension; a++)
    longest = fmax(longest, sides[a] = request.range[a][1] - request.range[a][0]);
  for (int a = 0; a < request.dimension; a++) {
    request.cells[a] = sides[a] * thin_side < longest ? across : 0;
    product *= request.cells[a] > 0 ? 1 : sides[a];
    long_sides += request.cells[a] == 0;
  }
  if (long_sides == request.dimension || !mesh_is_default(grid)) {
    *result = mesh_ref(grid);
    return ROTHE_OK;
  }
  for (int a = 0; a < request.dimension; a++)
    if (request.cells[a] == 0)
      request.cells[a] = default_cells_along(sides[a], product, long_sides);
  g_autoptr(mesh) lean = NULL;
  ROTHE_TRY(mesh_generate(&request, (const mesh **)&lean));
  *result = mesh_ref(is_thin_body(&lean->view) ? lean : grid);
  return ROTHE_OK;
}
