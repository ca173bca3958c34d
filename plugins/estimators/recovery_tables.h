/* What the estimator `recovery` needs to know about the reference simplex of degree p. */
#ifndef ESTIMATORS_RECOVERY_TABLES_H
#define ESTIMATORS_RECOVERY_TABLES_H

#include "homogeneous.h"
#include <rothe/space.h>

typedef struct recovery_tables {
  monomials terms;
  /* The terms of degree p of each basis function. */
  double leading[ROTHE_MAX_FUNCTIONS][MAX_MONOMIALS];
  /* The mean product of the interpolation errors of two monomials of degree p + 1. */
  double errors[MAX_MONOMIALS][MAX_MONOMIALS];
} recovery_tables;

/* `self` is zero on entry, and the space is not enriched. */
void recovery_tables_init(recovery_tables *self, const rothe_space *space);

/* The mean square of the interpolation error of a homogeneous polynomial of degree p + 1. */
double interpolation_error(const recovery_tables *self, const double *polynomial);

#endif
