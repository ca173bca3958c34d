/* Products and solves in the rows b of an enriched system, with the diagonal blocks bb. */
#ifndef ESTIMATORS_SURPLUS_H
#define ESTIMATORS_SURPLUS_H

#include "block_lu.h"
#include <rothe/estimator.h>

/* The factor on surplus_jacobian. Edge bubbles of one sign nearly cancel each other's gradients,
   which a diagonal does not see. On a regular simplex it makes a dome 2d - 1 times too stiff, and
   a saddle about right, so linear elements take the geometric mean. Higher degrees have more nearly
   orthogonal functions, and take 1. */
double surplus_softening(const rothe_system *system);

/* The diagonal blocks bb of alpha M - J for one alpha. */
typedef struct surplus_factors {
  double alpha[2];
  unsigned long version;
  block_lu blocks;
} surplus_factors;

typedef struct surplus_solver {
  /* The fields that the blocks bb link to each field, in compressed rows; and each field's place in
     the order of elimination. */
  unsigned long linked_version;
  rothe_array *link_start, *links, *place;

  surplus_factors real, complex, limit; /* the last is for alpha = INFINITY */
  /* For the last finite real alpha: */
  rothe_array *starts, *values; /* of the block bh */
  rothe_array *inverses;        /* of the blocks bb, which serve one or two fields instead */
  rothe_array *defect, *scratch;
} surplus_solver;

void surplus_solver_create(surplus_solver *self, rothe_context *context);

/* out_b += factor D x_b, where D is surplus_mass or surplus_jacobian. */
void surplus_add_product(surplus_solver *self, const rothe_system *system, double factor,
                         const double *diagonal, const rothe_vector *x, rothe_vector *out);

/* Given x_h, solves the rows b of (alpha M - J) x = b for x_b. The arguments are those of a
   wrapper's solve. */
void surplus_solve(surplus_solver *self, const rothe_system *system, const double alpha[2],
                   const rothe_vector *const b[2], rothe_vector *const x[2]);

#endif
