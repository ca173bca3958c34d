/* The terms of a form that hold a delta. Each is integrated by a rule of one point. */
#ifndef FEM_POINT_INTEGRAL_H
#define FEM_POINT_INTEGRAL_H

#include "fem/form_integral.h"

typedef struct point_integral point_integral;

/* Takes those terms out of an integrand over cells. Null if it has none. */
point_integral *point_integral_new(const GQuark *names, const expr **terms);
void point_integral_free(point_integral *self);

/* A point outside the mesh adds nothing. All ranks must call this together. */
void point_integral_add(point_integral *self, const kernel_input *input, batch_consumer *consume,
                        assembly job);

#endif
