/* The rows of a pattern on a space in which some unknowns do not exist, or functions have copies.

   Away from the edges of regions, a function and all its neighbours have the same set of fields,
   and a row is as regular as that of any other space. The few other rows are listed one by one.
   They take the neighbours of all copies of a function, and all copies of those, so that the rows
   of two copies can be added, and terms on a face may read both of its cells. */
#include "fem/thin_pattern.h"

#include "algebra/simd.h"
#include "fem/mixed_space.h"
#include <string.h>

typedef struct thinning {
  const space *functions;
  const incidence *uses;
  const bool *coupled;
  pattern *shape;
  GArray *sets;   /* of a flag for each field */
  GArray *listed; /* the neighbours of the function in hand, if it is not regular */
} thinning;

static int set_of(const thinning *self, int dof) {
  const rothe_space *view = &self->functions->view;
  const size_t fields = view->fields;
  guint set = 0;
  if (!view->exists)
    return 0;
  while (set < self->sets->len &&
         memcmp(self->sets->data + set * fields, view->exists + dof * fields, fields) != 0)
    set++;
  if (set == self->sets->len)
    g_array_append_vals(self->sets, view->exists + dof * fields, 1);
  return (int)set;
}

static void find_regular_rows(const thinning *self) {
  const rothe_space *view = &self->functions->view;
  g_autofree int *sets = g_new(int, view->enriched_dofs);
  for (int dof = 0; dof < view->enriched_dofs; dof++)
    sets[dof] = !self->functions->mixed && space_next_copy(self->functions, dof) == dof
                    ? set_of(self, dof)
                    : IRREGULAR;
  int *kept = self->shape->field_set = g_memdup2(sets, view->enriched_dofs * sizeof *sets);
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    const int *dofs = space_cell_dofs(self->functions, cell);
    bool alike = true;
    for (int i = 1; i < view->enriched_functions; i++)
      alike &= sets[dofs[i]] == sets[dofs[0]];
    for (int i = 0; !alike && i < view->enriched_functions; i++)
      kept[dofs[i]] = IRREGULAR;
  }
}

static void rank_sets(const thinning *self) {
  pattern *shape = self->shape;
  const int fields = shape->fields, rows = fields * (int)self->sets->len;
  if (rows == 0)
    return; /* all fields exist everywhere, and have been ranked */
  shape->width = g_renew(int, shape->width, rows);
  shape->rank = g_renew(int, shape->rank, (size_t)rows *fields);
  for (int row = 0; row < rows; row++) {
    const int f = row % fields;
    const bool *exists = (const bool *)self->sets->data + (row - f);
    shape->width[row] = 0;
    for (int g = 0; g < fields; g++)
      shape->rank[row * fields + g] =
          exists[f] && exists[g] && self->coupled[f * fields + g] ? shape->width[row]++ : -1;
  }
}

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

/* `met` is false for each function, before and after. */
static void list_neighbours(const thinning *self, int dof, bool *met) {
  const space *functions = self->functions;
  const incidence *uses = self->uses;
  g_array_set_size(self->listed, 0);
  int copy = dof;
  do {
    for (int k = uses->start[copy]; k < uses->start[copy + 1]; k++) {
      const int *dofs = space_cell_dofs(functions, uses->places[k] / functions->basis->count);
      for (int j = 0; j < functions->view.functions; j++)
        for (int other = dofs[j]; !met[other]; other = space_next_copy(functions, other)) {
          met[other] = true;
          g_array_append_val(self->listed, other);
        }
    }
    copy = space_next_copy(functions, copy);
  } while (copy != dof);
  g_array_sort(self->listed, ascending);
  for (guint k = 0; k < self->listed->len; k++)
    met[g_array_index(self->listed, int, k)] = false;
}

static void append_columns(const thinning *self, int field, GArray *columns) {
  const int fields = self->shape->fields;
  for (guint k = 0; k < self->listed->len; k++)
    for (int g = 0; g < fields; g++) {
      const int column = g_array_index(self->listed, int, k) * fields + g;
      if (self->coupled[field * fields + g] && space_has(self->functions, column))
        g_array_append_val(columns, column);
    }
}

/* Sets the length of each row, one place too high. Returns the columns of the rows that are not
   regular, one after the other. An unknown that does not exist keeps its diagonal entry. */
static GArray *measure_rows(const thinning *self, const int *counts) {
  const pattern *shape = self->shape;
  GArray *columns = g_array_new(FALSE, FALSE, sizeof(int));
  g_autofree bool *met = g_new0(bool, self->functions->view.dofs);
  for (int dof = 0, row = 0; dof < self->functions->view.enriched_dofs; dof++) {
    const int set = shape->field_set[dof];
    if (set == IRREGULAR)
      list_neighbours(self, dof, met);
    for (int f = 0; f < shape->fields; f++, row++) {
      const guint before = columns->len;
      if (!space_has(self->functions, row)) {
        shape->row_start[row + 1] = row < shape->unknowns;
      } else if (set != IRREGULAR) {
        shape->row_start[row + 1] = counts[dof] * shape->width[set * shape->fields + f];
      } else {
        append_columns(self, f, columns);
        shape->row_start[row + 1] = (int)(columns->len - before);
      }
    }
  }
  return columns;
}

static void fill_other_rows(const thinning *self, const int *columns) {
  const pattern *shape = self->shape;
  for (int row = 0; row < shape->enriched_unknowns; row++) {
    const int length = shape->row_start[row + 1] - shape->row_start[row];
    int *first = shape->column + shape->row_start[row];
    if (length > 0 && !space_has(self->functions, row)) {
      *first = row;
    } else if (length > 0 && shape->field_set[row / shape->fields] == IRREGULAR) {
      memcpy(first, columns, length * sizeof *first);
      columns += length;
    }
  }
}

rothe_status thin_pattern_start(const space *functions, const incidence *uses, const int *counts,
                                const bool *coupled, pattern *shape) {
  g_autoptr(GArray) sets = g_array_new(FALSE, FALSE, shape->fields * sizeof(bool));
  g_autoptr(GArray) listed = g_array_new(FALSE, FALSE, sizeof(int));
  const thinning self = {functions, uses, coupled, shape, sets, listed};
  find_regular_rows(&self);
  rank_sets(&self);
  g_autoptr(GArray) columns = measure_rows(&self, counts);
  ROTHE_TRY(pattern_place_rows(shape));
  fill_other_rows(&self, (const int *)columns->data);
  return ROTHE_OK;
}

void thin_pattern_scatter(const pattern *shape, const space *functions, int cell,
                          const int block[2], const double *local, double *values) {
  const int rows = functions->view.enriched_functions, columns = functions->view.functions;
  const int *dofs = space_cell_dofs(functions, cell), fields = shape->fields;
  const unsigned short *neighbour = shape->neighbour + (size_t)cell * rows * columns;
  for (int i = 0; i < rows; i++, neighbour += columns) {
    const int row = dofs[i] * fields + block[0], set = shape->field_set[dofs[i]];
    if (!space_has(functions, row))
      continue;
    if (i >= columns)
      pattern_add(shape, row, dofs[i] * fields + block[1],
                  space_has(functions, dofs[i] * fields + block[1])
                      ? local[(columns * (rows - 1) + i) * LANES]
                      : 0,
                  values);
    for (int j = 0; set == IRREGULAR && j < columns; j++)
      pattern_add(shape, row, dofs[j] * fields + block[1], local[(j * rows + i) * LANES], values);
    const int rank =
        set == IRREGULAR ? -1 : shape->rank[(set * fields + block[0]) * fields + block[1]];
    if (rank < 0)
      continue;
    const int width = shape->width[set * fields + block[0]];
    double *entries = values + shape->row_start[row] + rank;
    for (int j = 0; j < columns; j++)
      entries[neighbour[j] * width] += local[(j * rows + i) * LANES];
  }
}
