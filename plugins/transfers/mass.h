/* Systems with the mass matrix of an enriched space of simplices. */
#ifndef TRANSFERS_MASS_H
#define TRANSFERS_MASS_H

#include <rothe/space.h>

/* Overwrites `count` right-hand sides, each of `enriched_dofs` numbers, with the solutions. Basis
   function i is left out, and gets zero, if fixed[i * fields] is set. */
rothe_status mass_solve(const rothe_space *space, const bool *fixed, int count, double *columns);

#endif
