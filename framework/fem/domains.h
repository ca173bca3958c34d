/* Where each field lives, and where it may jump, by the parts of a divided mesh (mesh/contacts.h).
   A problem whose fields are continuous and live everywhere has no domains. */
#ifndef FEM_DOMAINS_H
#define FEM_DOMAINS_H

#include "fem/problem.h"
#include "mesh/contacts.h"

/* How a field that lives on both sides of a face passes it. */
typedef struct passage {
  interface_law law; /* CONTINUOUS unless there is an interface */
  const expr *value; /* as the user stated it */
  bool first;        /* this is the side of the region that the interface names first */
} passage;

typedef struct domains {
  int fields, cell_parts, face_parts;
  GQuark *names;                        /* of the fields; ends with 0 */
  GPtrArray *region_names, *face_names; /* the mesh's parts */
  face_kind *kinds;
  bool *used;        /* for each part of the cells: there are such cells */
  bool *inside;      /* [cell part][field] */
  bool *along;       /* [face part][field], for a field on a boundary; on one side of a face only */
  passage *passages; /* [face part][field] */
  bool *on_boundary; /* for each field */
  bool *cut;         /* for each face part: a field may jump there */
  bool partial;      /* a field does not live in all cells */
  bool jumps;
} domains;

/* Whether the problem needs domains, and so a divided mesh. */
bool problem_is_divided(const problem *stated);

/* The problem's mesh, or a copy of it with other cells, with the periodic boundaries joined, and
   divided if the problem is. */
rothe_status problem_mesh(const problem *stated, const mesh *grid, const mesh **result);

/* Checks that no field is used where it does not live, and that interfaces and conditions have
   faces to act on. Then lets by_region do without the regions that its equation does not reach.
   Call it before problem_check. */
rothe_status problem_divide(problem *stated);

/* Domains are counted references. The result is set even if the problem is refused. */
rothe_status domains_new(const problem *stated, const mesh *divided, const domains **result);
const domains *domains_ref(const domains *where);
void domains_unref(const domains *where);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(domains, domains_unref)

/* These take null for a problem without domains. A part of -1 holds nothing. */
static inline bool lives_in(const domains *where, int cell_part, int field) {
  return !where || (cell_part >= 0 && where->inside[cell_part * where->fields + field]);
}

static inline bool lives_along(const domains *where, int face_part, int field) {
  return where && face_part >= 0 && where->along[face_part * where->fields + field];
}

static inline bool lives_on_boundary(const domains *where, int field) {
  return where && where->on_boundary[field];
}

static inline const passage *passage_of(const domains *where, int face_part, int field) {
  return &where->passages[face_part * where->fields + field];
}

/* Whether the field lives in the cells on both sides of these faces. */
bool lives_across(const domains *where, int face_part, int field);

/* Whether these faces may take a condition for the field: its region ends at them, or, for a field
   on a boundary, they are other faces of the mesh's boundary or of a region. */
bool bounds_field(const domains *where, int face_part, int field);

/* Whether the boundary or the faces inside called `name` hold this part. "all" is the whole
   boundary of the mesh. Of the two sides of a face inside, only one counts. */
bool boundary_holds(const domains *where, const char *name, int face_part);

/* e in the cells whose parts are flagged, and 0 in the others. */
const expr *masked_by_part(int count, const bool *flags, const expr *e);

/* e in the cells in which the field lives, and 0 in the others. */
const expr *masked_by_field(const domains *where, int field, const expr *e);

/* "region a" or the like, for messages. The caller frees it. */
char *describe_part(const domains *where, int cell_part, int face_part);

#endif
