#include "fem/pattern.h"

#include "algebra/vector.h"
#include "base/memory.h"
#include "fem/mixed_pattern.h"
#include "fem/thin_pattern.h"
#include <rothe/threads.h>
#include <stdatomic.h>
#include <string.h>

static void incidence_clear(incidence *uses) {
  g_free(uses->start);
  g_free(uses->places);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(incidence, incidence_clear)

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

typedef struct construction {
  const rothe_space *view;
  incidence uses;
  int *counts; /* of each function's neighbours */
  pattern *shape;
} construction;

/* Sets, for the functions whose first cell is in [first, last), that they have met no column. The
   others get G_MAXINT. Returns for each cell whether it has one of the former. */
static bool *claim_rows(const construction *job, int first, int last, int *met) {
  const rothe_space *view = job->view;
  const int size = view->enriched_functions;
  bool *concerned = g_new0(bool, view->mesh->cell_count);
  for (int dof = 0; dof < view->enriched_dofs; dof++) {
    const int place = job->uses.places[job->uses.start[dof]];
    met[dof] = place >= first * size && place < last * size ? -1 : G_MAXINT;
    for (int k = job->uses.start[dof]; met[dof] < 0 && k < job->uses.start[dof + 1]; k++)
      concerned[job->uses.places[k] / size] = true;
  }
  return concerned;
}

/* Going through the columns in order numbers each row's neighbours in order, with no sorting. */
static void count_neighbours(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const construction *job = data;
  const rothe_space *view = job->view;
  const int size = view->enriched_functions, columns = view->functions;
  g_autofree int *met = g_new(int, view->enriched_dofs);
  g_autofree bool *concerned = claim_rows(job, first, last, met);
  for (int dof = 0; dof < view->dofs; dof++)
    for (int k = job->uses.start[dof]; k < job->uses.start[dof + 1]; k++) {
      const int cell = job->uses.places[k] / size, *rows = view->cell_dofs + cell * size;
      unsigned short *neighbour =
          job->shape->neighbour + (size_t)cell * size * columns + job->uses.places[k] % size;
      for (int i = concerned[cell] ? 0 : size; i < size; i++) {
        if (met[rows[i]] > dof)
          continue;
        job->counts[rows[i]] += met[rows[i]] != dof;
        met[rows[i]] = dof;
        neighbour[i * columns] = (unsigned short)(job->counts[rows[i]] - 1);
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

rothe_status pattern_place_rows(pattern *shape) {
  for (int row = 0; row < shape->enriched_unknowns; row++) {
    shape->entries += shape->row_start[row + 1];
    if (shape->entries > G_MAXINT)
      return rothe_fail(ROTHE_FAILED, "the matrix would have more than %d entries", G_MAXINT);
    shape->row_start[row + 1] = (int)shape->entries;
  }
  shape->value_count = pattern_surplus_entry(shape, shape->enriched_unknowns, 0);
  shape->column = NEW_LARGE(int, shape->entries);
  return ROTHE_OK;
}

static rothe_status start_rows(const space *functions, const construction *job,
                               const bool *coupled) {
  pattern *shape = job->shape;
  shape->row_start = g_new0(int, shape->enriched_unknowns + 1);
  for (int dof = 0; dof < job->view->enriched_dofs; dof++)
    if (job->counts[dof] > G_MAXUSHORT)
      return rothe_fail(ROTHE_FAILED, "a row of the matrix would have more than %d neighbours",
                        G_MAXUSHORT);
  if (job->view->exists || functions->next_copy)
    return thin_pattern_start(functions, &job->uses, job->counts, coupled, shape);
  for (int row = 0; row < shape->enriched_unknowns; row++)
    shape->row_start[row + 1] =
        job->counts[row / shape->fields] * shape->width[row % shape->fields];
  return pattern_place_rows(shape);
}

/* Lists the neighbours of a function in their order, and returns their number. */
static int list_neighbours(const construction *job, int dof, int *list) {
  const rothe_space *view = job->view;
  for (int k = job->uses.start[dof]; k < job->uses.start[dof + 1]; k++) {
    const int place = job->uses.places[k];
    const int *dofs = view->cell_dofs + place - place % view->enriched_functions;
    const unsigned short *neighbour = job->shape->neighbour + (size_t)place * view->functions;
    for (int j = 0; j < view->functions; j++)
      list[neighbour[j]] = dofs[j];
  }
  return job->counts[dof];
}

static void fill_row(const pattern *shape, int dof, int field, const int *list, int count) {
  const int fields = shape->fields,
            kind = (shape->field_set ? shape->field_set[dof] : 0) * fields + field;
  const int width = shape->width[kind];
  int *columns = shape->column + shape->row_start[dof * fields + field];
  for (int other = 0; other < fields; other++) {
    const int rank = shape->rank[kind * fields + other];
    for (int k = rank < 0 ? count : 0; k < count; k++)
      columns[k * width + rank] = list[k] * fields + other;
  }
}

static void fill_columns(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const construction *job = data;
  const pattern *shape = job->shape;
  if (shape->fields == 1 && !shape->field_set) {
    for (int dof = first; dof < last; dof++)
      list_neighbours(job, dof, shape->column + shape->row_start[dof]);
    return;
  }
  g_autofree int *list = g_new0(int, MIN(job->view->dofs, G_MAXUSHORT));
  for (int dof = first; dof < last; dof++) {
    if (shape->field_set && shape->field_set[dof] == IRREGULAR)
      continue;
    const int count = list_neighbours(job, dof, list);
    for (int field = 0; field < shape->fields; field++)
      fill_row(shape, dof, field, list, count);
  }
}

rothe_status pattern_new(const space *functions, const bool *coupled, pattern **result) {
  BUILDING("the pattern of the matrices");
  static atomic_ulong serials;
  const rothe_space *view = &functions->view;
  const size_t places = (size_t)view->mesh->cell_count * view->enriched_functions;
  if (places > G_MAXINT)
    return rothe_fail(ROTHE_FAILED, "the mesh has too many cells for this degree");
  pattern *shape = g_new(pattern, 1);
  *shape = (pattern){.fields = view->fields,
                     .unknowns = space_unknowns(functions),
                     .enriched_unknowns = space_enriched_unknowns(functions),
                     .serial = ++serials};
  *result = shape;
  rank_fields(shape, coupled);
  if (functions->mixed)
    return mixed_pattern_fill(functions, coupled, shape);
  shape->neighbour = NEW_LARGE(unsigned short, places * view->functions);
  g_autofree int *counts = g_new0(int, view->enriched_dofs);
  g_auto(incidence) uses = find_incidence(functions);
  construction job = {view, uses, counts, shape};
  const double cell_cost = 2.0 * view->functions * view->enriched_functions;
  rothe_parallel(view->mesh->cell_count, cell_cost, count_neighbours, &job);
  ROTHE_TRY(start_rows(functions, &job, coupled));
  rothe_parallel(view->enriched_dofs, (double)shape->entries / view->enriched_dofs, fill_columns,
                 &job);
  return ROTHE_OK;
}

void pattern_free(pattern *shape) {
  if (!shape)
    return;
  g_free(shape->row_start);
  g_free(shape->column);
  g_free(shape->width);
  g_free(shape->rank);
  g_free(shape->field_set);
  g_free(shape->neighbour);
  g_free(shape->cell_start);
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

void pattern_add(const pattern *shape, int row, int column, double value, double *values) {
  if (column >= shape->unknowns) {
    if (row / shape->fields == column / shape->fields)
      values[pattern_surplus_entry(shape, row, column % shape->fields)] += value;
    return;
  }
  int low = shape->row_start[row], high = shape->row_start[row + 1];
  while (high - low > 1) {
    const int middle = low + (high - low) / 2;
    *(shape->column[middle] <= column ? &low : &high) = middle;
  }
  if (low < high && shape->column[low] == column)
    values[low] += value;
}

void pattern_clear_row(const pattern *shape, int row, double *values) {
  memset(values + shape->row_start[row], 0,
         (shape->row_start[row + 1] - shape->row_start[row]) * sizeof *values);
  if (row >= shape->unknowns)
    memset(values + pattern_surplus_entry(shape, row, 0), 0, shape->fields * sizeof *values);
}
