/* Interpolation of given functions at the nodes of a space: initial and Dirichlet data. */
#ifndef FEM_NODAL_H
#define FEM_NODAL_H

#include "fem/model.h"
#include "fem/subdomain.h"

/* The interpolant of the initial data, one expression for each field, in the enriched space. */
rothe_status interpolate_fields(const problem *stated, const space *functions,
                                const expr *const *values, double time, double *out);

/* The Dirichlet unknowns of a subdomain, surplus functions included. Its rim and the unknowns that
   do not exist follow them, with the value 0. */
typedef struct constraints {
  bool *constrained; /* for each enriched unknown */
  int count;
  int *rows;
  struct nodal_data *data;
} constraints;

constraints *constraints_new(const model *weak, const subdomain *own_part);
void constraints_free(constraints *self);

/* The coefficient of each constrained row, or its time derivative. Valid until the next call. */
const double *constraints_values(constraints *self, double time, bool derivative);

#endif
