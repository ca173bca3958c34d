/* What a factorisation of a matrix would take, as far as the coupling of its fields tells. */
#ifndef SOLVERS_CENSUS_H
#define SOLVERS_CENSUS_H

#include <rothe/matrix.h>

typedef struct census {
  /* The mean number of real unknowns at a basis function that the pattern joins, directly or not;
     and of those that depend on one another. */
  double joined, coupled;
  double factor_size;  /* about how many numbers a sparse factorisation holds */
  bool has_network;    /* many fields depend on one another through few links */
  bool has_flat_cells; /* most of its solid cells are, as in a sheet or along a layer */
} census;

census take_census(const rothe_matrix *a);

#endif
