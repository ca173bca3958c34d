#include "adaptation/remesh.h"

#include "adaptation/degrees.h"
#include "ranks/team.h"
#include <math.h>

/* A cell cannot be halved if it is only some hundred rounding errors wide, which no cell is before
   FINE_LEVEL. At the origin rounding sets no such limit, so DEEPEST_LEVEL does. */
static const double least_relative_width = 1e-13;
enum { FINE_LEVEL = 20, DEEPEST_LEVEL = 200 };

static rothe_status check_resolution(const stepper *steps, const int *marks) {
  const space *functions = stepper_space(steps);
  const rothe_mesh *view = functions->view.mesh;
  for (int cell = 0; cell < view->cell_count; cell++) {
    double centre[3];
    if (marks[cell] <= 0 || view->cell_level[cell] < FINE_LEVEL)
      continue;
    mesh_centre(view, cell, ~0U, centre);
    const double size = MAX(MAX(fabs(centre[0]), fabs(centre[1])), fabs(centre[2]));
    if (functions->diameters[cell] < least_relative_width * size ||
        view->cell_level[cell] > DEEPEST_LEVEL)
      return rothe_fail(ROTHE_FAILED,
                        "at t = %.9g the mesh cannot be made fine enough near (%g, %g, %g); the "
                        "solution seems to be singular there",
                        stepper_time(steps), centre[0], centre[1], centre[2]);
  }
  return ROTHE_OK;
}

/* Checked before the space is built, from the unknowns that a cell has had so far. */
static rothe_status check_size(const stepper *steps, int cells) {
  const space *functions = stepper_space(steps);
  const int present = functions->view.mesh->cell_count,
            most = stepper_setup(steps)->chosen.max_dofs;
  if (cells <= present || cells * ((double)space_size(functions) / present) <= most)
    return ROTHE_OK;
  return rothe_fail(ROTHE_FAILED,
                    "at t = %.9g the tolerance needs more than max_dofs = %d unknowns; raise that, "
                    "the tolerance or the degree",
                    stepper_time(steps), most);
}

static rothe_status ask_refiner(stepper *steps, sizing_request wanted, rothe_draft *draft) {
  const rothe_instance refiner = stepper_setup(steps)->plugins[ROTHE_REFINER];
  const rothe_refiner *operations = refiner.descriptor;
  const rothe_mesh *view = stepper_space(steps)->view.mesh;
  if (!operations->stretch)
    return operations->adapt(refiner.self, view, wanted.marks, draft);
  g_autofree cell_metric *metrics = find_metrics(steps, wanted);
  const rothe_sizing sizing = {sizeof sizing, wanted.marks, (const cell_metric *)metrics};
  return operations->stretch(refiner.self, view, &sizing, draft);
}

rothe_status remesh(stepper *steps, const int *marks, carried what) {
  return remesh_sized(
      steps, (sizing_request){.marks = marks, .estimated = stepper_candidate(steps)}, NULL, what);
}

rothe_status remesh_sized(stepper *steps, sizing_request wanted, const unsigned char *degrees,
                          carried what) {
  const mesh *current = stepper_space(steps)->grid;
  rothe_draft draft = {.size = sizeof draft};
  ROTHE_TRY(check_resolution(steps, wanted.marks));
  ROTHE_TRY(ask_refiner(steps, wanted, &draft));
  ROTHE_TRY(check_size(steps, draft.cell_count));
  g_autofree char *size = g_strdup_printf("%d %d", draft.cell_count, draft.vertex_count);
  ROTHE_TRY(team_compare(size, "the adapted mesh"));
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(mesh_publish(stepper_model(steps)->grid, current, &draft, (const mesh **)&grid));
  if (current->shortfall)
    degrees_hand_on(stepper_space(steps), degrees, grid);
  return carry_to(steps, grid, what);
}

static rothe_status start_on(stepper *steps, const mesh *grid) {
  const rothe_instance refiner = stepper_setup(steps)->plugins[ROTHE_REFINER];
  if (refiner.self)
    ROTHE_TRY(
        OPERATIONS(rothe_refiner, refiner)->start(refiner.self, &stepper_model(steps)->grid->view));
  return carry_to(steps, grid, CARRY_NOTHING);
}

rothe_status remesh_start(stepper *steps) {
  if (!stepper_setup(steps)->chosen.adapts_degree)
    return start_on(steps, stepper_model(steps)->grid);
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(degrees_start(stepper_setup(steps), (const mesh **)&grid));
  return start_on(steps, grid);
}

static void write_mesh(const mesh *grid, archive *store) {
  const rothe_mesh *view = &grid->view;
  const size_t per_cell = view->cell_count * sizeof(int);
  archive_bytes(store, "parents", (int *)view->vertex_parents, view->vertex_count * sizeof(int[2]));
  archive_bytes(store, "cells", (int *)view->cells, per_cell * view->corners);
  archive_bytes(store, "levels", (int *)view->cell_level, per_cell);
  archive_bytes(store, "roots", (int *)view->cell_root, per_cell);
  if (grid->shortfall)
    archive_bytes(store, "degree shortfalls", grid->shortfall, view->cell_count);
}

static const int *ints_under(const archive *store, const char *key, size_t *count) {
  GBytes *block = archive_find(store, key);
  *count = block ? g_bytes_get_size(block) / sizeof(int) : 0;
  return block ? g_bytes_get_data(block, NULL) : NULL;
}

rothe_status remesh_read(const mesh *root, const archive *store, const mesh **grid) {
  size_t parents = 0, corners = 0, levels = 0, roots = 0;
  rothe_draft draft = {.size = sizeof draft,
                       .vertex_parents = ints_under(store, "parents", &parents),
                       .cells = ints_under(store, "cells", &corners),
                       .cell_level = ints_under(store, "levels", &levels),
                       .cell_root = ints_under(store, "roots", &roots)};
  draft.vertex_count = (int)(parents / 2);
  draft.cell_count = (int)levels;
  GBytes *shortfall = archive_find(store, "degree shortfalls");
  if (roots != levels || (shortfall && g_bytes_get_size(shortfall) != levels) ||
      corners != levels * root->view.corners || mesh_publish(root, NULL, &draft, grid) != ROTHE_OK)
    return rothe_fail(ROTHE_INVALID,
                      "the mesh in the checkpoint is not refined from the problem's");
  if (shortfall)
    mesh_set_shortfall((mesh *)*grid, g_memdup2(g_bytes_get_data(shortfall, NULL), levels));
  return ROTHE_OK;
}

static rothe_status read_mesh(stepper *steps, const archive *store) {
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(remesh_read(stepper_model(steps)->grid, store, (const mesh **)&grid));
  if (!grid->shortfall == stepper_setup(steps)->chosen.adapts_degree)
    return rothe_fail(ROTHE_INVALID, "the degrees in the checkpoint are not those of its method");
  return start_on(steps, grid);
}

/* A mesh that does not change is not saved. */
rothe_status remesh_serialize(stepper *steps, archive *store) {
  const bool changes = stepper_setup(steps)->adapts;
  if (archive_is_reading(store))
    return changes ? read_mesh(steps, store) : remesh_start(steps);
  if (changes)
    write_mesh(stepper_space(steps)->grid, store);
  return ROTHE_OK;
}
