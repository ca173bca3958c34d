/* The part of a form's integral that lies on cells, or sides, in which the data jump, kink or peak.
   There each rough datum is replaced by a polynomial with the same moments, and the usual kernel
   runs with a rule that is exact for the product. */
#ifndef FEM_CUT_INTEGRAL_H
#define FEM_CUT_INTEGRAL_H

#include "fem/form_integral.h"

typedef struct cut_integral cut_integral;

/* For the integrand e, which is not pulled back, on a side (-1 for cells) with a plain rule of
   `degree`. Without `tested` the test functions count as 1. Null if nothing in e is rough. */
cut_integral *cut_integral_new(const GQuark *names, const space *functions, const expr *e, int side,
                               int degree, resolution wanted, bool tested);
void cut_integral_free(cut_integral *self);

/* Adds the cut ones of the listed cells, or of all if `cells` is null, to the job. The list must be
   the same for one space. Returns null if there are none, or else a flag for each cell. */
const bool *cut_integral_add(cut_integral *self, const kernel_input *input, const GArray *cells,
                             batch_consumer *consume, assembly job);

#endif
