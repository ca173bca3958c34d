/* Which basis functions exist. Every field has a place for every basis function, so the layout of a
   vector is the same for all problems. The unknowns outside a field's domain are held at zero, and
   have no entries in a matrix. Where a field may jump, each side has its own copy of the functions
   on the face; ties.h keeps the copies of the other fields equal. */
#ifndef FEM_COPIES_H
#define FEM_COPIES_H

#include "fem/space.h"

/* Numbers the functions of a new space anew, with their copies, and sets `next_copy`. */
void space_make_copies(space *functions);

/* Sets `exists` and `support` in the view of a new space. */
void space_find_support(space *functions);

/* Gives a part of a space the copies and the support that the whole has; see space_part. */
void space_inherit_support(space *part, const space *whole, const int *cells, const int *dofs);

/* The copy of a basis function that a cell has, or -1. */
int space_copy_in(const space *functions, int dof, int cell);

/* Lists the enriched functions of a cell that do not vanish on a side. Returns how many. */
int side_functions(const element *basis, int side, int list[ROTHE_MAX_FUNCTIONS]);

#endif
