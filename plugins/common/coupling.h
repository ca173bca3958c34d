/* Which fields of a matrix depend on which, and the groups that must be solved together. */
#ifndef COMMON_COUPLING_H
#define COMMON_COUPLING_H

#include <glib.h>
#include <rothe/matrix.h>

/* What the rows of one field hold in the columns of another. The pattern is symmetric, so a field
   that drives another one way only has entries in it that are all zero. */
typedef enum link_kind { UNLINKED, IN_PATTERN, NOT_ZERO } link_kind;

/* The link_kind of the rows of field f and the columns of field g, at f * fields + g. The caller
   frees them. */
guint8 *find_links(const rothe_matrix *a);

/* The strongly connected components of the links. A group depends only on itself and on earlier
   ones, so the matrix is block triangular in their order (Duff and Reid 1978). */
typedef struct field_groups {
  int count;
  int *group_of;        /* of each field */
  int *start, *members; /* the fields of each group, in ascending order */
} field_groups;

/* Follows the links that are at least of the kind `least`. */
field_groups group_fields(int fields, const guint8 *links, link_kind least);
void field_groups_clear(field_groups *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(field_groups, field_groups_clear)

static inline int group_size(const field_groups *self, int index) {
  return self->start[index + 1] - self->start[index];
}

/* Whether so few pairs of a group's fields are linked that dense blocks would be mostly zeros. */
bool is_sparse_group(const field_groups *self, const guint8 *links, int index);

#endif
