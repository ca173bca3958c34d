/* What each field stores. An equation starts with dH/dt, given as `storage`, or with capacity
   du/dt. Where the capacity depends on u, H is its integral over u. Differences of H hold all the
   latent heat between two states, however narrow the peak of the capacity is. */
#ifndef FEM_STORAGE_H
#define FEM_STORAGE_H

#include "fem/problem.h"

/* For a bound equation: gives one with `storage` its capacity, and finds `stored`. */
void storage_complete(equation *eq, const expr *field);

/* The term of the equation that holds the rates. With `less_stored`, without the time derivative of
   eq->stored. */
const expr *storage_rate_term(const equation *eq, const expr *field, bool less_stored);

/* The density whose integral the equation conserves, or null if there is none. */
const expr *storage_amount(const equation *eq, const expr *field);

/* Whether a capacity switches on the field, or is steep in it. */
bool may_peak_in(const expr *capacity, const expr *field);

/* Whether the capacity may have a peak in u, and no `stored` has been found for it. */
bool storage_is_unsure(const equation *eq, const expr *field);

/* Of a change of the fields, given as their rates, that ends in their values: what a Gauss rule
   along it misses of the change of eq->stored. */
const expr *storage_defect(const equation *eq);

/* The mean of the capacity over the values that the field has in a cell. */
const expr *storage_mean_capacity(const equation *eq, const expr *field, int dimension);

#endif
