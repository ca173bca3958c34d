/* The matrices P' A P, computed only in the rows that change. */
#include "../../common/mirror.h"
#include "levels.h"

/* Makes room for a row of up to `count` entries. */
static span open_row(hierarchy *self, int count) {
  const size_t room = (size_t)self->entry_count + count;
  make_room(self->values, room * self->entry_size);
  make_room(self->columns, room);
  return (span){self->entry_count, 0};
}

static inline double *entry_for(const hierarchy *self, span *row, int dof) {
  dof_state *state = state_of(self, dof);
  if (state->place < row->first) {
    state->place = row->first + row->count++;
    ((int *)self->columns->data)[state->place] = dof;
    *entry_at(self, state->place) = 0;
    for (int i = 1; i < self->entry_size; i++)
      entry_at(self, state->place)[i] = 0;
  }
  return entry_at(self, state->place);
}

static void close_row(hierarchy *self, int dof, span row) {
  const int fields = self->fields, *columns = self->columns->data;
  const bool *constrained = self->matrix->constrained;
  for (int k = row.first; k < row.first + row.count; k++)
    for (int i = 0; i < fields; i++)
      for (int j = 0; j < fields; j++)
        if (constrained[dof * fields + i] || constrained[columns[k] * fields + j])
          for (int at = i * fields + j; at < self->entry_size; at += fields * fields)
            entry_at(self, k)[at] = 0;
  self->entry_count += row.count;
  state_of(self, dof)->row = row;
}

void copy_finest_rows(hierarchy *self) {
  const rothe_matrix *a = self->matrix;
  const int fields = self->fields;
  g_autofree int *mirror = a->symmetric ? NULL : mirror_entries(a);
  for (int dof = 0; dof < a->space->dofs; dof++) {
    if (state_of(self, dof)->vertex < 0)
      continue;
    const int *start = a->row_start + dof * fields;
    span row = open_row(self, start[rothe_space_exists(a->space) ? fields : 1] - start[0]);
    for (int i = 0; i < fields; i++)
      for (int k = start[i]; k < start[i + 1]; k++) {
        const int other = fields == 1 ? a->column[k] : a->column[k] / fields;
        if (a->space->dof_degree[other] > 1)
          continue;
        double *entry = entry_for(self, &row, other) + i * fields + a->column[k] - other * fields;
        entry[0] = a->values[k];
        if (mirror)
          entry[fields * fields] = a->values[mirror[k]];
      }
    close_row(self, dof, row);
  }
}

static inline void add_entry(int size, double weight, const double *entry, double *sum) {
  if (size == 1)
    *sum += weight * *entry;
  else
    for (int i = 0; i < size; i++)
      sum[i] += weight * entry[i];
}

/* sum += weight fine P. */
static void add_row(const hierarchy *self, span fine, double weight, span *sum) {
  const int *columns = self->columns->data;
  const descent *descents = self->descents->data;
  for (int k = fine.first; k < fine.first + fine.count; k++) {
    const span parents = state_of(self, columns[k])->descents;
    if (parents.count == 0)
      add_entry(self->entry_size, weight, entry_at(self, k), entry_for(self, sum, columns[k]));
    for (int d = parents.first; d < parents.first + parents.count; d++)
      add_entry(self->entry_size, weight * descents[d].weight, entry_at(self, k),
                entry_for(self, sum, descents[d].parent));
  }
}

void coarsen_rows(hierarchy *self, const level *fine) {
  const descent *descents = (const descent *)self->descents->data + fine->descents.first;
  g_autofree int *chain = g_new(int, fine->descents.count);
  int most_parents = 1;
  for (int d = 0; d < fine->descents.count; d++) {
    chain[d] = state_of(self, descents[d].parent)->children;
    state_of(self, descents[d].parent)->children = d;
    most_parents = MAX(most_parents, state_of(self, descents[d].child)->descents.count);
  }
  for (int k = fine->added; k < fine->nodes.count; k++) {
    const int dof = node_at(self, fine->nodes.first + k)->dof;
    dof_state *state = state_of(self, dof);
    int terms = state->row.count;
    for (int d = state->children; d >= 0; d = chain[d])
      terms += state_of(self, descents[d].child)->row.count;
    span sum = open_row(self, terms * most_parents);
    add_row(self, state->row, 1, &sum);
    for (int d = state->children; d >= 0; d = chain[d])
      add_row(self, state_of(self, descents[d].child)->row, descents[d].weight, &sum);
    state->children = -1;
    close_row(self, dof, sum);
  }
}
