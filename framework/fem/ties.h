/* Algebraic rows that tie unknowns to each other. There are three kinds.

   A boundary value that holds fields replaces the rows on its faces by 0 = int (g - u) v.
   A ratio replaces those of one side by 0 = int (K u_b - u_a) v, and adds what they held to the
   rows of the other side, so the test functions are continuous and nothing is lost. A field that is
   continuous where another one jumps has equal copies, whose rows are added too. */
#ifndef FEM_TIES_H
#define FEM_TIES_H

#include "fem/model.h"
#include "fem/subdomain.h"

typedef struct ties ties;

/* Null if the model has none. The model must outlive them. */
ties *ties_new(const model *weak, int rule_degree);
void ties_free(ties *self);

/* These do nothing for null ties. Each changes what the forms have assembled, before the Dirichlet
   rows are put in. */

void ties_set_space(ties *self, const subdomain *own_part);

void ties_in_residual(ties *self, const kernel_input *input, double *out);
void ties_in_time_derivative(ties *self, const kernel_input *input, double *out);
/* For the derivative of F by a parameter; `laws` is that of the model's `tied`. */
void ties_in_derivative(ties *self, form *laws, const kernel_input *input, double *out);

/* For a load that the laws have no part in: adds up the balances, and leaves the tied rows zero. */
void ties_in_load(const ties *self, double *out);
/* Only the latter. */
void ties_clear_rows(const ties *self, double *out);

void ties_in_mass(ties *self, const pattern *shape, double *values);
void ties_in_jacobian(ties *self, const kernel_input *input, const pattern *shape, double *values);

#endif
