/* A cell has as many rows and columns in `neighbour` as its tier has functions. The void function
   is its own only neighbour. With domains, thin_pattern.c lists all rows one by one. */
#include "fem/mixed_pattern.h"

#include "algebra/simd.h"
#include "algebra/vector.h"
#include "fem/mixed_space.h"
#include "fem/thin_pattern.h"
#include <string.h>

enum { COLUMNS, ROWS };

static const int *sizes_in(const space *functions, int cell) {
  return functions->mixed->tier_functions[functions->mixed->cell_tier[cell]];
}

/* The void function gets no places. */
static incidence find_incidence(const space *functions) {
  const int dofs = functions->view.enriched_dofs, none = space_void_dof(functions);
  incidence uses = {g_new0(int, dofs + 2), NULL};
  for (int cell = 0; cell < functions->view.mesh->cell_count; cell++) {
    const int *tests = space_test_dofs(functions, cell);
    for (int i = sizes_in(functions, cell)[ROWS]; i-- > 0;)
      uses.start[tests[i] + 2] += tests[i] != none;
  }
  for (int dof = 0; dof < dofs; dof++)
    uses.start[dof + 2] += uses.start[dof + 1];
  uses.places = g_new(int, uses.start[dofs + 1]);
  for (int cell = 0; cell < functions->view.mesh->cell_count; cell++) {
    const int *tests = space_test_dofs(functions, cell);
    for (int i = sizes_in(functions, cell)[ROWS]; i-- > 0;)
      if (tests[i] != none)
        uses.places[uses.start[tests[i] + 1]++] = cell * functions->stride + i;
  }
  return uses;
}

static void place_cells(const space *functions, pattern *shape) {
  const int cells = functions->view.mesh->cell_count;
  shape->cell_start = g_new(size_t, cells + 1);
  shape->cell_start[0] = 0;
  for (int cell = 0; cell < cells; cell++) {
    const int *sizes = sizes_in(functions, cell);
    shape->cell_start[cell + 1] = shape->cell_start[cell] + (size_t)sizes[ROWS] * sizes[COLUMNS];
  }
  shape->neighbour = NEW_LARGE(unsigned short, shape->cell_start[cells]);
}

/* Going through the columns in order numbers each row's neighbours in order, with no sorting. */
static void count_neighbours(const space *functions, const incidence *uses, pattern *shape,
                             int *counts) {
  const int none = space_void_dof(functions);
  g_autofree int *met = g_new(int, functions->view.enriched_dofs);
  memset(met, -1, functions->view.enriched_dofs * sizeof *met);
  for (int dof = 0; dof < none; dof++)
    for (int k = uses->start[dof]; k < uses->start[dof + 1]; k++) {
      const int cell = uses->places[k] / functions->stride;
      const int *rows = space_test_dofs(functions, cell), size = sizes_in(functions, cell)[ROWS];
      const int columns = sizes_in(functions, cell)[COLUMNS];
      unsigned short *neighbour =
          shape->neighbour + shape->cell_start[cell] + uses->places[k] % functions->stride;
      for (int i = 0; i < size; i++) {
        counts[rows[i]] += met[rows[i]] != dof;
        met[rows[i]] = dof;
        neighbour[i * columns] = (unsigned short)(counts[rows[i]] - 1);
      }
    }
  counts[none] = 1;
}

/* The columns of a cell that belong to u. Returns their number. */
static int list_columns(const space *functions, int cell, int list[ROTHE_MAX_FUNCTIONS]) {
  const int *dofs = space_cell_dofs(functions, cell), none = space_void_dof(functions);
  const int columns = MIN(sizes_in(functions, cell)[COLUMNS], functions->view.functions);
  int count = 0;
  for (int j = 0; j < columns; j++) {
    list[count] = j;
    count += dofs[j] != none;
  }
  return count;
}

static void fill_block(const space *functions, const pattern *shape, int field, int other) {
  const int fields = shape->fields, none = space_void_dof(functions);
  const int rank = shape->rank[field * fields + other], width = shape->width[field];
  int list[ROTHE_MAX_FUNCTIONS];
  shape->column[shape->row_start[none * fields + field] + rank] = none * fields + other;
  for (int cell = 0; cell < functions->view.mesh->cell_count; cell++) {
    const int *dofs = space_test_dofs(functions, cell), *sizes = sizes_in(functions, cell);
    const int count = list_columns(functions, cell, list);
    const unsigned short *neighbour = shape->neighbour + shape->cell_start[cell];
    for (int i = 0; i < sizes[ROWS]; i++, neighbour += sizes[COLUMNS]) {
      int *columns = shape->column + shape->row_start[dofs[i] * fields + field] + rank;
      for (int k = dofs[i] == none ? count : 0; k < count; k++)
        columns[neighbour[list[k]] * width] = dofs[list[k]] * fields + other;
    }
  }
}

static rothe_status fill_regular_rows(const space *functions, const incidence *uses,
                                      pattern *shape) {
  const int fields = shape->fields;
  g_autofree int *counts = g_new0(int, functions->view.enriched_dofs);
  place_cells(functions, shape);
  count_neighbours(functions, uses, shape, counts);
  for (int row = 0; row < shape->enriched_unknowns; row++) {
    if (counts[row / fields] > G_MAXUSHORT)
      return rothe_fail(ROTHE_FAILED, "a row of the matrix would have more than %d neighbours",
                        G_MAXUSHORT);
    shape->row_start[row + 1] = counts[row / fields] * shape->width[row % fields];
  }
  ROTHE_TRY(pattern_place_rows(shape));
  for (int pair = 0; pair < fields * fields; pair++)
    if (shape->rank[pair] >= 0)
      fill_block(functions, shape, pair / fields, pair % fields);
  return ROTHE_OK;
}

rothe_status mixed_pattern_fill(const space *functions, const bool *coupled, pattern *shape) {
  const incidence uses = find_incidence(functions);
  shape->row_start = g_new0(int, shape->enriched_unknowns + 1);
  const rothe_status status = functions->view.exists
                                  ? thin_pattern_start(functions, &uses, NULL, coupled, shape)
                                  : fill_regular_rows(functions, &uses, shape);
  g_free(uses.start);
  g_free(uses.places);
  return status;
}

void mixed_pattern_scatter(const pattern *shape, const space *functions, int cell,
                           const int block[2], const double *local, double *values) {
  const int rows = functions->view.enriched_functions, columns = functions->view.functions;
  const int *dofs = space_test_dofs(functions, cell), *sizes = sizes_in(functions, cell);
  const int fields = shape->fields, none = space_void_dof(functions);
  int list[ROTHE_MAX_FUNCTIONS];
  const int count = list_columns(functions, cell, list);
  for (int i = 0; i < sizes[ROWS]; i++) {
    const int row = dofs[i] * fields + block[0];
    if (dofs[i] == none || !space_has(functions, row))
      continue;
    if (dofs[i] > none && space_has(functions, dofs[i] * fields + block[1]))
      pattern_add(shape, row, dofs[i] * fields + block[1],
                  local[(i < columns ? i * rows + i : columns * (rows - 1) + i) * LANES], values);
    for (int k = shape->field_set ? 0 : count; k < count; k++)
      pattern_add(shape, row, dofs[list[k]] * fields + block[1],
                  local[(list[k] * rows + i) * LANES], values);
    if (shape->field_set)
      continue;
    const unsigned short *neighbour =
        shape->neighbour + shape->cell_start[cell] + i * sizes[COLUMNS];
    const int width = shape->width[block[0]];
    double *entries = values + shape->row_start[row] + shape->rank[block[0] * fields + block[1]];
    for (int k = 0; k < count; k++)
      entries[neighbour[list[k]] * width] += local[(list[k] * rows + i) * LANES];
  }
}
