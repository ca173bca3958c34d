/* Integrals over cells and boundary faces. The integrand is one expression, which is linear in the
   test functions for a vector, and in the trial functions too for a matrix. A form is compiled
   once, and serves every mesh that is refined from the one it was made for. */
#ifndef FEM_FORM_H
#define FEM_FORM_H

#include "cut/resolution.h"
#include "fem/kernel.h"
#include "fem/pattern.h"

typedef struct integrand {
  const expr *cells;
  const expr *const *faces; /* null, or one for each part of the boundary */
} integrand;

typedef struct form form;

/* The rule is exact up to `degree`, and data of position and time that jump, kink or peak inside a
   cell are integrated to about ten digits. `names` must outlive the form. */
form *form_new(const GQuark *names, const mesh *grid, integrand terms, int degree);
void form_free(form *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(form, form_free)

/* Changes how rough data are integrated, before the form's first use; an accuracy of 0 keeps the
 * usual one. Returns the form. */
form *form_resolving(form *self, resolution wanted);

/* Each of these adds to its result, and a form serves only one of them.
   Test functions run over the enriched space. */
void form_vector(form *self, const kernel_input *input, double *out);
void form_matrix(form *self, const kernel_input *input, const pattern *shape, double *values);
/* The integral over each cell of the factor of field f's test function, at cell * fields + f. That
   function is only a label here, so it counts also where its field does not live. */
void form_cellwise(form *self, const kernel_input *input, double *out);

#endif
