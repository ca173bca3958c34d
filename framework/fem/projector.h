/* The L2 projection on the polynomials of a patch. It has the moments of the datum up to its
   degree, so a plain rule that is exact for it times such a polynomial integrates the datum itself.
 */
#ifndef FEM_PROJECTOR_H
#define FEM_PROJECTOR_H

#include "cut/composite.h"
#include <rothe/space.h>

typedef struct projector projector;

/* The rule must be exact to twice the degree, and outlive the projector. */
projector *projector_new(rothe_shape shape, int dimension, int degree,
                         const rothe_quadrature *rule);
void projector_free(projector *self);

/* The projection of point masses, at the points of the rule. */
void projector_apply(projector *self, const GArray *masses, double *values);

#endif
