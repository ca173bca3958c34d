/* The terms of terms.h as expressions. They are read off the weak form, so they hold whatever it
   does. */
#ifndef FEM_POINT_TERMS_H
#define FEM_POINT_TERMS_H

#include "fem/model.h"
#include <rothe/terms.h>

enum { UNKNOWN_TERM = ROTHE_BOUNDARY_DATA + 1 };

typedef struct term_place {
  rothe_term term;
  int side; /* of the cell, or -1 for its inside */
  int part; /* of the boundary, for its data; otherwise -1 */
} term_place;

/* The term of one field, pulled back to the reference cell of `grid`. The weight lacks that of the
   rule. The model must have no stabilisation. */
const expr *point_term(const model *weak, const mesh *grid, term_place place, int field);

#endif
