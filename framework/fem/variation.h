/* The derivative of an integrand by the time or by a scalar, with the coefficients of the fields
   held fixed. Where the mesh depends on that variable, the cells move under the integral. */
#ifndef FEM_VARIATION_H
#define FEM_VARIATION_H

#include "expr/expr.h"
#include "mesh/mesh.h"

/* e is not yet pulled back, and is integrated over faces or else over cells. */
const expr *variation(const mesh *grid, const expr *e, const expr *by, bool on_faces);

#endif
