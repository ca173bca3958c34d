#include "mesh/edit.h"
#include "mesh/partition.h"

static const mesh *cube(int dimension, int cells) {
  const grid_request request = {
      dimension, ROTHE_TENSOR, {{0, 1}, {0, 1}, {0, 1}}, {cells, cells, cells}};
  const mesh *grid = NULL;
  g_assert_cmpint(mesh_generate(&request, &grid), ==, ROTHE_OK);
  return grid;
}

/* With a rank for each cell, the ranks are the places on the curve. */
static void curve_never_jumps(void) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    g_autoptr(mesh) grid = (mesh *)cube(dimension, 8);
    const int count = grid->view.cell_count;
    g_autofree int *owners = mesh_partition(&grid->view, &grid->view, (int[]){1, 0, 2}, count);
    g_autofree double *centres = g_new0(double, 3 * (size_t)count);
    for (int cell = 0; cell < count; cell++)
      mesh_centre(&grid->view, cell, ~0U, centres + 3 * (size_t)owners[cell]);
    for (int at = 3; at < 3 * count; at += 3) {
      double distance = 0;
      for (int axis = at; axis < at + 3; axis++)
        distance += ABS(centres[axis] - centres[axis - 3]);
      g_assert_cmpfloat_with_epsilon(distance, 1.0 / 8, 1e-12);
    }
  }
}

static void eight_ranks_get_octants(void) {
  g_autoptr(mesh) grid = (mesh *)cube(3, 8);
  g_autofree int *owners = mesh_partition(&grid->view, &grid->view, (int[]){1, 0, 2}, 8);
  for (int rank = 0; rank < 8; rank++) {
    int own = 0;
    g_autoptr(GArray) cells = partition_cells(&grid->view, owners, rank, &own);
    g_autoptr(mesh) part = (mesh *)mesh_extract(grid, (int)cells->len, (int *)cells->data);
    g_assert_cmpint(own, ==, 4L * 4 * 4);
    g_assert_cmpint(part->view.cell_count, ==, 5L * 5 * 5);
    g_assert_cmpint(part->view.vertex_count, ==, 6L * 6 * 6);
    g_assert_cmpint(part->face_count, ==, 3L * 5 * 5);
    g_assert_cmpfloat_with_epsilon(mesh_measure(&part->view), 125.0 / 512, 1e-12);
  }
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_test_add_func("/partition/the curve never jumps", curve_never_jumps);
  g_test_add_func("/partition/eight ranks get the octants", eight_ranks_get_octants);
  return g_test_run();
}
