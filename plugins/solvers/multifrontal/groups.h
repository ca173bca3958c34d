/* Takes a matrix apart into groups of fields, and gives each an order of elimination. */
#ifndef MULTIFRONTAL_GROUPS_H
#define MULTIFRONTAL_GROUPS_H

#include "factor.h"

typedef struct division {
  int group_count, plan_count;
  group *groups; /* each depends only on earlier ones */
  plan *plans;   /* groups of the same shape share one */
  row_place *places;
} division;

/* `links` are those of find_links. False if memory runs out. */
bool division_build(const rothe_matrix *matrix, const guint8 *links, division *result);
void division_clear(division *self);

/* Solves group after group. `scratch` has room for the unknowns of any, with the copies. */
void division_solve(const division *self, const rothe_matrix *matrix, const double *b, double *x,
                    double *scratch);

#endif
