/* The rows and columns that the scalars add to M and J,

     [ A  B ]
     [ C  D ],

   and their part of the residual. Every rank holds all of D, and its subdomain's part of B and C.
 */
#ifndef FEM_BORDER_H
#define FEM_BORDER_H

#include "fem/nodal.h"
#include "fem/scalar_model.h"
#include "fem/ties.h"

typedef struct border border;

/* Compiles a form as the equations have it. */
typedef form *form_compiler(const void *owner, integrand terms);

/* Null for a model without scalars. The model must outlive the result. */
border *border_new(const model *weak, form_compiler *compile, const void *owner);
void border_free(border *self);

/* These do nothing for a null border. All ranks must call them together. */

/* The arguments must stay until the next call. */
void border_set_space(border *self, const subdomain *own_part, const constraints *dirichlet,
                      ties *tied);

/* Reads the reactions off a vector or a matrix, before any of its rows is replaced. */
void border_take_reactions(border *self, const double *assembled);
void border_take_reaction_rows(border *self, matrix_kind kind, const pattern *shape,
                               const double *values);

/* Each writes the scalars' entries of `out`, with the reactions that were taken last. */
void border_residual(border *self, const kernel_input *input, double *out);
void border_time_derivative(border *self, const kernel_input *input, double *out);

/* Gives the integrals and point values among the scalars of u the values that its fields have. */
void border_settle(border *self, const space *functions, double time, double *u);

void border_linearize(border *self, const kernel_input *input);

/* The rest is for the last linearisation. */

/* Column k of B, as long as the fields' part of a vector, or null if it is zero. */
const double *border_column(const border *self, matrix_kind kind, int k);

/* This rank's share of C x. */
void border_multiply_rows(const border *self, matrix_kind kind, const double *x, double *out);

/* D, by rows. */
const double *border_corner(const border *self, matrix_kind kind);

/* They change with the values: of column k of B, and of anything. */
unsigned long border_column_version(const border *self, int k);
unsigned long border_version(const border *self);

#endif
