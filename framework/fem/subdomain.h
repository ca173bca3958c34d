/* This rank's subdomain of a space; see share.h. In a team of one it is the whole space.

   The rank that owns a basis function is the lowest that owns a cell of it. All cells of such a
   function are in the subdomain, so its row is assembled with no messages. */
#ifndef FEM_SUBDOMAIN_H
#define FEM_SUBDOMAIN_H

#include "fem/model.h"

typedef struct subdomain {
  rothe_share share;
  const space *whole, *local;
  int scalars;     /* that follow the coefficients in a vector; every rank has them all */
  int own_surplus; /* own functions of the next degree; they follow the plain ones */

  /* Null in a team of one. */
  int *cells, *dofs;            /* the whole space's number for each local one */
  int *local_dofs;              /* the reverse, or -1 */
  int *sent;                    /* the own functions that others hold, by rank */
  int *send_start, *copy_start; /* each rank's entries among those, and among the copies here */
  double *outgoing;
} subdomain;

subdomain *subdomain_new(const model *weak, const space *whole);
void subdomain_free(subdomain *self);

/* rothe_share_update. */
void subdomain_update(const subdomain *self, double *entries);

/* Each of these takes over an array and returns another, which the caller frees. */
double *subdomain_gather(const subdomain *self, double *local_entries);
double *subdomain_restrict(const subdomain *self, double *whole_entries);
/* For a value of each field in each cell. */
double *subdomain_gather_cells(const subdomain *self, double *local_values);

/* subdomain_gather of a copy. */
double *subdomain_whole_copy(const subdomain *self, const double *local_entries);

/* The rows of the functions of the next degree that belong to no own cell. They are incomplete. */
GArray *subdomain_rim(const subdomain *self);

/* The local number of an unknown of the whole space, or a negative one. */
static inline int subdomain_row(const subdomain *self, int row) {
  const int fields = self->whole->view.fields;
  return self->local_dofs ? self->local_dofs[row / fields] * fields + row % fields : row;
}

static inline bool subdomain_owns(const subdomain *self, int dof) {
  const int surplus = dof - self->local->view.dofs;
  return surplus < 0 ? dof < self->share.own_dofs : surplus < self->own_surplus;
}

#endif
