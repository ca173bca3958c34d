/* Products and solves in the rows b of an enriched system, with the diagonal blocks bb. */
#ifndef ESTIMATORS_SURPLUS_H
#define ESTIMATORS_SURPLUS_H

#include <rothe/estimator.h>

/* out_b += factor D x_b, where D is surplus_mass or surplus_jacobian. */
void surplus_add_product(const rothe_system *system, double factor, const double *diagonal,
                         const rothe_vector *x, rothe_vector *out);

/* Given x_h, solves the rows b of (alpha M - J) x = b for x_b. The arguments are those of a
   wrapper's solve, and `scratch` is an array of doubles. */
void surplus_solve(const rothe_system *system, const double alpha[2],
                   const rothe_vector *const b[2], rothe_vector *const x[2], rothe_array *scratch);

#endif
