#include "fem/pattern.h"

#include <stdatomic.h>
#include <string.h>

/* For each function, its places in cell_dofs. */
typedef struct incidence {
  int *start, *places;
} incidence;

static incidence find_incidence(const space *functions) {
  const rothe_space *view = &functions->view;
  const int count = view->mesh->cell_count * view->enriched_functions;
  incidence uses = {g_new0(int, view->enriched_dofs + 2), g_new(int, count)};
  for (int place = 0; place < count; place++)
    uses.start[view->cell_dofs[place] + 2]++;
  for (int dof = 0; dof < view->enriched_dofs; dof++)
    uses.start[dof + 2] += uses.start[dof + 1];
  for (int place = 0; place < count; place++)
    uses.places[uses.start[view->cell_dofs[place] + 1]++] = place;
  return uses;
}

/* Going through the columns in order numbers each row's neighbours in order, with no sorting. */
static void count_neighbours(const space *functions, const incidence *uses, int *last, int *counts,
                             unsigned short *neighbour) {
  const rothe_space *view = &functions->view;
  for (int dof = 0; dof < view->dofs; dof++)
    for (int k = uses->start[dof]; k < uses->start[dof + 1]; k++) {
      const int local = uses->places[k] % view->enriched_functions, begin = uses->places[k] - local;
      for (int place = begin; place < begin + view->enriched_functions; place++) {
        const int row = view->cell_dofs[place];
        counts[row] += last[row] != dof;
        last[row] = dof;
        neighbour[(size_t)place * view->functions + local] = (unsigned short)(counts[row] - 1);
      }
    }
}

static void rank_fields(pattern *shape, const bool *coupled) {
  const int fields = shape->fields;
  shape->width = g_new0(int, fields);
  shape->rank = g_new(int, (size_t)fields *fields);
  for (int pair = 0; pair < fields * fields; pair++)
    shape->rank[pair] = coupled[pair] ? shape->width[pair / fields]++ : -1;
}

static rothe_status start_rows(pattern *shape, const int *counts) {
  shape->row_start = g_new0(int, shape->enriched_unknowns + 1);
  for (int row = 0; row < shape->enriched_unknowns; row++) {
    shape->entries += (size_t)counts[row / shape->fields] * shape->width[row % shape->fields];
    if (shape->entries > G_MAXINT || counts[row / shape->fields] > G_MAXUSHORT)
      return rothe_fail(ROTHE_FAILED,
                        "the matrix would have more than %d entries, or a row of it "
                        "more than %d neighbours",
                        G_MAXINT, G_MAXUSHORT);
    shape->row_start[row + 1] = (int)shape->entries;
  }
  shape->value_count = pattern_surplus_entry(shape, shape->enriched_unknowns, 0);
  return ROTHE_OK;
}

static void fill_columns(const space *functions, pattern *shape) {
  const rothe_space *view = &functions->view;
  const int fields = shape->fields;
  shape->column = g_new(int, shape->entries);
  for (int place = 0; place < view->mesh->cell_count * view->enriched_functions; place++) {
    const int *dofs = view->cell_dofs + place - place % view->enriched_functions;
    const unsigned short *neighbour = shape->neighbour + (size_t)place * view->functions;
    for (int pair = 0; pair < fields * fields; pair++) {
      if (shape->rank[pair] < 0)
        continue;
      const int field = pair / fields, other = pair % fields, width = shape->width[field];
      int *columns = shape->column + shape->row_start[view->cell_dofs[place] * fields + field] +
                     shape->rank[pair];
      for (int j = 0; j < view->functions; j++)
        columns[neighbour[j] * width] = dofs[j] * fields + other;
    }
  }
}

rothe_status pattern_new(const space *functions, const bool *coupled, pattern **result) {
  static atomic_ulong serials;
  const rothe_space *view = &functions->view;
  const size_t places = (size_t)view->mesh->cell_count * view->enriched_functions;
  if (places > G_MAXINT)
    return rothe_fail(ROTHE_FAILED, "the mesh has too many cells for this degree");
  pattern *shape = g_new(pattern, 1);
  *shape = (pattern){.fields = view->fields,
                     .unknowns = space_unknowns(functions),
                     .enriched_unknowns = space_enriched_unknowns(functions),
                     .serial = ++serials,
                     .neighbour = g_new(unsigned short, places * view->functions)};
  g_autofree int *counts = g_new0(int, view->enriched_dofs);
  g_autofree int *last = g_new(int, view->enriched_dofs);
  memset(last, -1, view->enriched_dofs * sizeof(int));
  const incidence uses = find_incidence(functions);
  count_neighbours(functions, &uses, last, counts, shape->neighbour);
  g_free(uses.start);
  g_free(uses.places);
  rank_fields(shape, coupled);
  *result = shape;
  ROTHE_TRY(start_rows(shape, counts));
  fill_columns(functions, shape);
  return ROTHE_OK;
}

void pattern_free(pattern *shape) {
  if (!shape)
    return;
  g_free(shape->row_start);
  g_free(shape->column);
  g_free(shape->width);
  g_free(shape->rank);
  g_free(shape->neighbour);
  g_free(shape);
}

size_t pattern_diagonal(const pattern *shape, int row) {
  if (row >= shape->unknowns)
    return pattern_surplus_entry(shape, row, row % shape->fields);
  int at = shape->row_start[row];
  while (shape->column[at] != row)
    at++;
  return at;
}
