/* This rank's portion of a space; see share.h. In a team of one it is the whole space.

   The rank that owns a basis function is the lowest that owns a cell of it. All cells of such a
   function are in the portion, so its row is assembled with no messages. */
#ifndef FEM_PORTION_H
#define FEM_PORTION_H

#include "fem/model.h"

typedef struct portion {
  rothe_share share;
  const space *whole, *local;
  int own_surplus; /* own functions of the next degree; they follow the plain ones */

  /* Null in a team of one. */
  int *cells, *dofs;            /* the whole space's number for each local one */
  int *local_dofs;              /* the reverse, or -1 */
  int *sent;                    /* the own functions that others hold, by rank */
  int *send_start, *copy_start; /* each rank's entries among those, and among the copies here */
  double *outgoing;
} portion;

portion *portion_new(const model *weak, const space *whole);
void portion_free(portion *self);

/* rothe_share_update. */
void portion_update(const portion *self, double *entries);

/* Each of these takes over an array and returns another, which the caller frees. */
double *portion_gather(const portion *self, double *local_entries);
double *portion_restrict(const portion *self, double *whole_entries);
/* For a value of each field in each cell. */
double *portion_gather_cells(const portion *self, double *local_values);

/* portion_gather of a copy. */
double *portion_whole_copy(const portion *self, const double *local_entries);

/* The rows of the functions of the next degree that belong to no own cell. They are incomplete. */
GArray *portion_rim(const portion *self);

static inline bool portion_owns(const portion *self, int dof) {
  const int surplus = dof - self->local->view.dofs;
  return surplus < 0 ? dof < self->share.own_dofs : surplus < self->own_surplus;
}

#endif
