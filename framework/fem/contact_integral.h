/* The integral over faces of one part, of an integrand that reads the cells beyond them too; see
   sides.h. One kernel evaluates what is needed beyond, at the same points, and hands it to the
   kernel of the faces' own cells. */
#ifndef FEM_CONTACT_INTEGRAL_H
#define FEM_CONTACT_INTEGRAL_H

#include "fem/form_integral.h"

typedef struct contact_integral contact_integral;

/* The integrand is not pulled back. Null if it reads nothing beyond. */
contact_integral *contact_integral_new(const GQuark *names, const expr *e, int part, int degree);
void contact_integral_free(contact_integral *self);

/* Adds to a matrix if the job has a pattern, and otherwise to a vector or, if `cellwise`, to cells.
 */
void contact_integral_add(contact_integral *self, const kernel_input *input, assembly job,
                          bool cellwise);

#endif
