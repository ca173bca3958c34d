#include "fem/ties.h"

#include "base/disjoint.h"
#include "fem/copies.h"
#include "fem/mixed_space.h"
#include <string.h>

/* A row that loses its balance. The others are rows too, or -1. */
typedef struct tie {
  int row;
  int balance_to; /* gets what the forms assembled in it */
  int law_to;     /* gets its part of the tied integrand */
  int equal_to;   /* the copy whose value it takes */
} tie;

struct ties {
  const model *weak;
  form *laws, *time_derivative, *jacobian;
  GArray *list;
  int unknowns;
  double *vector,
      *matrix; /* the laws are assembled here; only the rows in the list mean anything */
};

ties *ties_new(const model *weak, int rule_degree) {
  if (!weak->has_ties)
    return NULL;
  ties *self = g_new(ties, 1);
  *self =
      (ties){.weak = weak,
             .laws = form_new(weak->names, weak->grid, weak->tied, rule_degree),
             .time_derivative = form_new(weak->names, weak->grid, weak->tied_in_time, rule_degree),
             .jacobian = form_new(weak->names, weak->grid, weak->tied_jacobian, rule_degree),
             .list = g_array_new(FALSE, FALSE, sizeof(tie))};
  return self;
}

void ties_free(ties *self) {
  if (!self)
    return;
  form_free(self->laws);
  form_free(self->time_derivative);
  form_free(self->jacobian);
  g_array_unref(self->list);
  g_free(self->vector);
  g_free(self->matrix);
  g_free(self);
}

/* Of the rows in a set, the one with the highest standing speaks for the others. The law of a ratio
   is solved for the first region's value, whose factor is never zero. */
typedef enum standing { FREE, SECOND_SIDE, FOLLOWS_FIELDS, GIVEN } standing;

typedef struct survey {
  const model *weak;
  const space *functions;
  unsigned char *standings;
  int *equal, *balanced; /* sets of rows: with one value, and with one balance */
} survey;

static void survey_face(const survey *self, int index, int field) {
  const model *weak = self->weak;
  const space *functions = self->functions;
  const boundary_face *face = &functions->grid->faces[index];
  const bool joins =
      weak->where && weak->where->cut[face->part] && lives_across(weak->where, face->part, field);
  const passage *way = joins ? passage_of(weak->where, face->part, field) : NULL;
  const dirichlet_data *given = &weak->dirichlet[field * weak->parts + face->part];
  const standing rank = given->value                              ? GIVEN
                        : given->tied                             ? FOLLOWS_FIELDS
                        : way && way->law == RATIO && !way->first ? SECOND_SIDE
                                                                  : FREE;
  int list[ROTHE_MAX_FUNCTIONS];
  for (int k = rank || way ? side_functions(functions->basis, face->side, list) : 0; k-- > 0;) {
    const int dof = space_test_dofs(functions, face->cell)[list[k]];
    if (dof == space_void_dof(functions))
      continue;
    const int row = dof * weak->fields + field;
    self->standings[row] = MAX(self->standings[row], rank);
    if (!way || (way->law != CONTINUOUS && way->law != RATIO))
      continue;
    const int beyond = functions->grid->faces[functions->opposite[index]].cell;
    const int other = space_copy_in(functions, dof, beyond) * weak->fields + field;
    disjoint_join(self->balanced, row, other);
    if (way->law == CONTINUOUS)
      disjoint_join(self->equal, row, other);
  }
}

/* A field on a boundary does not jump where an interface ends on that boundary. */
static void join_along(const survey *self, int field) {
  const rothe_space *view = &self->functions->view;
  for (int dof = 0; dof < view->enriched_dofs; dof++)
    for (int copy = space_next_copy(self->functions, dof); copy != dof;
         copy = space_next_copy(self->functions, copy)) {
      const int row = dof * view->fields + field, other = copy * view->fields + field;
      if (!view->exists[row] || !view->exists[other])
        continue;
      disjoint_join(self->equal, row, other);
      disjoint_join(self->balanced, row, other);
    }
}

/* The row that speaks for each row. The caller frees the array. */
static int *speakers(const survey *self, int *sets) {
  const int count = space_enriched_unknowns(self->functions);
  int *speaker = disjoint_new(count);
  for (int row = 0; row < count; row++) {
    int *best = &speaker[disjoint_leader(sets, row)];
    *best = self->standings[row] > self->standings[*best] ? row : *best;
  }
  for (int row = 0; row < count; row++)
    speaker[row] = speaker[disjoint_leader(sets, row)];
  return speaker;
}

static void list_ties(ties *self, const survey *found, const subdomain *own_part) {
  g_autofree int *value_of = speakers(found, found->equal);
  g_autofree int *balance_of = speakers(found, found->balanced);
  for (int row = 0; row < space_enriched_unknowns(found->functions); row++) {
    const int same = value_of[row], total = balance_of[row];
    const bool keeps_balance = found->standings[total] < FOLLOWS_FIELDS;
    const bool has_law = found->standings[same] != GIVEN && !(keeps_balance && same == total);
    if (found->standings[row] == GIVEN || (keeps_balance && row == total))
      continue;
    const tie made = {subdomain_row(own_part, row),
                      keeps_balance ? subdomain_row(own_part, total) : -1,
                      has_law ? subdomain_row(own_part, same) : -1,
                      same == row ? -1 : subdomain_row(own_part, same)};
    if (made.row >= 0)
      g_array_append_val(self->list, made);
  }
}

/* The whole space is searched, so that all ranks choose the same rows. */
void ties_set_space(ties *self, const subdomain *own_part) {
  if (!self)
    return;
  const space *whole = own_part->whole;
  const int count = space_enriched_unknowns(whole), fields = whole->view.fields;
  g_autofree unsigned char *standings = g_new0(unsigned char, count);
  g_autofree int *equal = disjoint_new(count);
  g_autofree int *balanced = disjoint_new(count);
  const survey found = {self->weak, whole, standings, equal, balanced};
  for (int f = 0; f < fields; f++) {
    for (int face = 0; face < whole->grid->face_count; face++)
      survey_face(&found, face, f);
    if (lives_on_boundary(self->weak->where, f))
      join_along(&found, f);
  }
  g_array_set_size(self->list, 0);
  list_ties(self, &found, own_part);
  g_clear_pointer(&self->matrix, g_free);
  g_free(self->vector);
  self->vector = g_new0(double, space_enriched_unknowns(own_part->local));
  self->unknowns = space_unknowns(own_part->local);
}

static const tie *tie_at(const ties *self, guint k) { return &g_array_index(self->list, tie, k); }

void ties_in_load(const ties *self, double *out) {
  if (!self)
    return;
  for (guint k = 0; k < self->list->len; k++) {
    const tie *each = tie_at(self, k);
    if (each->balance_to >= 0)
      out[each->balance_to] += out[each->row];
    out[each->row] = 0;
  }
}

void ties_in_derivative(ties *self, form *laws, const kernel_input *input, double *out) {
  if (!self)
    return;
  ties_in_load(self, out);
  ties_clear_rows(self, self->vector);
  form_vector(laws, input, self->vector);
  for (guint k = 0; k < self->list->len; k++) {
    const tie *each = tie_at(self, k);
    if (each->law_to >= 0)
      out[each->law_to] += self->vector[each->row];
  }
}

void ties_in_time_derivative(ties *self, const kernel_input *input, double *out) {
  if (self)
    ties_in_derivative(self, self->time_derivative, input, out);
}

/* Rows b read only the part h of u, in which equal copies have no difference. */
void ties_in_residual(ties *self, const kernel_input *input, double *out) {
  if (!self)
    return;
  ties_in_derivative(self, self->laws, input, out);
  for (guint k = 0; k < self->list->len; k++) {
    const tie *each = tie_at(self, k);
    if (each->equal_to >= 0 && each->row < self->unknowns)
      out[each->row] = input->fields[each->equal_to] - input->fields[each->row];
  }
}

void ties_clear_rows(const ties *self, double *out) {
  if (!self)
    return;
  for (guint k = 0; k < self->list->len; k++)
    out[tie_at(self, k)->row] = 0;
}

/* The rows of two copies have the same columns. Of a diagonal block bb, only the entry of the row's
   own field belongs to another copy too. */
static void add_row(const pattern *shape, const double *from, int row, double *to, int target) {
  const int *start = shape->row_start, fields = shape->fields;
  for (int k = 0; k < start[row + 1] - start[row]; k++)
    to[start[target] + k] += from[start[row] + k];
  for (int f = 0; row >= shape->unknowns && f < fields; f++)
    if (row == target || f == row % fields)
      to[pattern_surplus_entry(shape, target, f)] += from[pattern_surplus_entry(shape, row, f)];
}

void ties_in_mass(ties *self, const pattern *shape, double *values) {
  if (!self)
    return;
  for (guint k = 0; k < self->list->len; k++) {
    const tie *each = tie_at(self, k);
    if (each->balance_to >= 0)
      add_row(shape, values, each->row, values, each->balance_to);
    pattern_clear_row(shape, each->row, values);
  }
}

void ties_in_jacobian(ties *self, const kernel_input *input, const pattern *shape, double *values) {
  if (!self)
    return;
  ties_in_mass(self, shape, values);
  if (!self->matrix)
    self->matrix = g_new0(double, shape->value_count);
  for (guint k = 0; k < self->list->len; k++)
    pattern_clear_row(shape, tie_at(self, k)->row, self->matrix);
  form_matrix(self->jacobian, input, shape, self->matrix);
  for (guint k = 0; k < self->list->len; k++) {
    const tie *each = tie_at(self, k);
    if (each->law_to >= 0)
      add_row(shape, self->matrix, each->row, values, each->law_to);
    if (each->equal_to >= 0)
      pattern_add(shape, each->row, each->equal_to, 1, values);
    /* At the rim of a subdomain a row may have lost what it is tied to. */
    double *diagonal = &values[pattern_diagonal(shape, each->row)];
    if (each->law_to != each->row || *diagonal == 0)
      *diagonal = -1;
  }
}
