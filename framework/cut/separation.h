/* Takes the rough data out of an integrand, as factors that it is linear in. */
#ifndef CUT_SEPARATION_H
#define CUT_SEPARATION_H

#include "cut/fronts.h"

/* e as a sum of rough data times smooth factors, in which variable k of the kind VAR_GIVEN stands
   for datum k of `data`. New data are added to that array. They hold time and the fields only where
   those cannot be taken out. e must be free of test and trial functions. */
const expr *separate_rough_data(const expr *e, resolution wanted, GPtrArray *data);

enum { NOT_POLYNOMIAL = 100 };

/* The degree of e within a cell, at most NOT_POLYNOMIAL, given those of the position, of a field
   and of its gradient. Given values count as constant. */
int polynomial_degree(const expr *e, int of_position, int of_field, int of_gradient);

#endif
