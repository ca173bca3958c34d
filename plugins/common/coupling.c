#include "coupling.h"

/* Dense blocks run about this many times as fast for each entry as single entries do. */
enum { DENSE_ADVANTAGE = 3 };

/* For each field, how many fields its rows may hold. Where all unknowns exist, the first basis
   function tells. */
static int *count_candidates(const rothe_matrix *a, guint8 *links) {
  const int fields = a->space->fields;
  int *counts = g_new0(int, fields);
  for (int f = 0; f < fields; f++) {
    for (int k = a->row_start[f]; k < a->row_start[f + 1]; k++) {
      guint8 *link = &links[f * fields + a->column[k] % fields];
      counts[f] += *link == UNLINKED;
      *link = IN_PATTERN;
    }
    counts[f] = rothe_space_exists(a->space) ? fields : counts[f];
  }
  return counts;
}

guint8 *find_links(const rothe_matrix *a) {
  const unsigned fields = a->space->fields;
  guint8 *links = g_new0(guint8, (size_t)fields * fields);
  g_autofree int *open = count_candidates(a, links);
  for (unsigned f = 0; f < fields; f++) {
    links[f * fields + f] = NOT_ZERO;
    open[f]--;
  }
  for (int first = 0; first < a->rows; first += (int)fields)
    for (unsigned f = 0; f < fields; f++)
      for (int k = a->row_start[first + f]; open[f] > 0 && k < a->row_start[first + f + 1]; k++) {
        guint8 *link = &links[f * fields + a->column[k] % fields];
        if (*link == NOT_ZERO)
          continue;
        *link = a->values[k] != 0 || (a->imaginary && a->imaginary[k] != 0) ? NOT_ZERO : IN_PATTERN;
        open[f] -= *link == NOT_ZERO;
      }
  return links;
}

typedef struct search {
  int fields;
  const guint8 *links;
  link_kind least;
  int *stack, height;
  int *place; /* of each field on the stack, plus one; 0 until it is reached */
  field_groups *groups;
} search;

/* Tarjan (1972). Returns the lowest place on the stack that the field reaches. */
static int visit(search *self, int field) {
  int *group_of = self->groups->group_of;
  self->stack[self->height++] = field;
  int lowest = self->place[field] = self->height;
  for (int other = 0; other < self->fields; other++) {
    if (self->links[field * self->fields + other] < self->least || group_of[other] >= 0)
      continue;
    const int reached = self->place[other] ? self->place[other] : visit(self, other);
    lowest = MIN(lowest, reached);
  }
  if (lowest < self->place[field])
    return lowest;
  while (self->height >= lowest)
    group_of[self->stack[--self->height]] = self->groups->count;
  self->groups->count++;
  return lowest;
}

field_groups group_fields(int fields, const guint8 *links, link_kind least) {
  field_groups groups = {0, g_new(int, fields), g_new0(int, fields + 2), g_new(int, fields)};
  g_autofree int *stack = g_new0(int, fields);
  g_autofree int *place = g_new0(int, fields);
  search job = {fields, links, least, stack, 0, place, &groups};
  for (int f = 0; f < fields; f++)
    groups.group_of[f] = -1;
  for (int f = 0; f < fields; f++)
    if (!place[f])
      visit(&job, f);
  for (int f = 0; f < fields; f++)
    groups.start[groups.group_of[f] + 2]++;
  for (int group = 0; group < groups.count; group++)
    groups.start[group + 2] += groups.start[group + 1];
  for (int f = 0; f < fields; f++)
    groups.members[groups.start[groups.group_of[f] + 1]++] = f;
  return groups;
}

void field_groups_clear(field_groups *self) {
  g_free(self->group_of);
  g_free(self->start);
  g_free(self->members);
}

bool is_sparse_group(const field_groups *self, const guint8 *links, int index) {
  const int fields = self->start[self->count], size = group_size(self, index);
  const int *members = self->members + self->start[index];
  int pairs = 0;
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++)
      pairs += links[members[i] * fields + members[j]] != UNLINKED;
  return DENSE_ADVANTAGE * pairs <= size * size;
}
