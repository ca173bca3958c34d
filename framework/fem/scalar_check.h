/* The rules on what has no position: scalars, events, and the points of deltas. */
#ifndef FEM_SCALAR_CHECK_H
#define FEM_SCALAR_CHECK_H

#include "fem/scalars.h"

rothe_status check_scalars(const problem *stated);
rothe_status check_events(const problem *stated);

/* Checks the functionals and deltas in e, which is "the `key` of `owner`". */
rothe_status check_nonlocal(const problem *stated, const expr *e, const char *key,
                            const char *owner, bool takes_deltas);

#endif
