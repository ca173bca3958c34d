/* Decides from which side of a face each variable of an expression is read. What is read from the
   cell beyond gets another name, which forms understand; see contact_integral.h. */
#ifndef FEM_SIDES_H
#define FEM_SIDES_H

#include "fem/domains.h"

/* Where an expression is evaluated. */
typedef struct viewpoint {
  int cell_part;
  int face_part;    /* -1 inside the cells */
  bool from_beyond; /* what names no side is read there, if it lives there */
  bool impartial;   /* a field that jumps here must name its side */
} viewpoint;

static inline viewpoint in_cells(int part) { return (viewpoint){part, -1, false, false}; }

static inline viewpoint on_faces(const domains *where, int part) {
  return (viewpoint){where->kinds[part].own, part, false, false};
}

/* Both sides of an interface read its law alike, so what leaves one enters the other. */
static inline viewpoint on_interface(const domains *where, int part, int field) {
  return (viewpoint){where->kinds[part].own, part, !passage_of(where, part, field)->first, true};
}

/* Takes e as stated or bound, and leaves no regions and no rothe.side in it. Gradients of fields on
   a boundary become tangential. Refuses a field that does not live there; the message goes on from
   a subject such as "the source of u". */
rothe_status sides_resolve(const domains *where, viewpoint from, const expr *e,
                           const expr **resolved);

/* The same for an expression that has passed that check. Null domains leave it as it is. */
const expr *sides_resolved(const domains *where, viewpoint from, const expr *e);

/* A variable of a field, as read beyond the face. */
const expr *variable_beyond(const expr *own);

/* The reverse; null for any other node. */
const expr *variable_here(const expr *node);

/* Whether e holds such a variable. */
bool reads_beyond(const expr *e);

/* Whether the node is a value or derivative of a field, or of a test or trial function. */
bool is_field_variable(const expr *node);

/* A component of the gradient of a variable along the face. */
const expr *tangential(const expr *derivative);

/* e in the cells of a part, with 0 for the fields that do not live there and, if `tested`, for
   their test functions. */
const expr *without_absent(const domains *where, int cell_part, bool tested, const expr *e);

/* Gives each by_region in e a value, of no meaning, for the regions that it does not name. */
const expr *regions_completed(const expr *e);

#endif
