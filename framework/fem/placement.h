/* Integrals and point values of a user's expression, where fields may live in parts of the mesh, on
   its boundary, or on either side of a jump. Expressions are not yet bound. */
#ifndef FEM_PLACEMENT_H
#define FEM_PLACEMENT_H

#include "fem/model.h"

/* The integrand e times `factor` over the place `where` of problem_find_place. Without one it is
   over the mesh or, if e holds only fields that share a smaller domain, over that. `faces` has room
   for each part, and becomes that of the integrand. */
rothe_status placed_integrand(const model *weak, const expr *e, const char *where,
                              const expr *factor, const expr **faces, integrand *terms);

/* Whether the faces of a part count for the inflow of a field through a boundary, which may be
   "all" or the region beyond the field's edge. */
bool admits_inflow(const model *weak, int field, int part, const char *boundary);

/* A point in one of the cells that hold it. */
typedef struct placed_point {
  int cell; /* -1 if the point is not in the first `cells` of the mesh */
  int side; /* of the cell, if e has a meaning only there; or -1 */
  double reference[3];
  const expr *pulled; /* bound, and pulled back to that cell */
} placed_point;

/* Chooses a cell in which e has a meaning. If e needs several cells, `apart` becomes e with
   rothe.at around each of its parts, and must be evaluated instead; otherwise it becomes null. */
rothe_status place_point(const model *weak, const mesh *grid, int cells, const expr *e,
                         const double point[3], placed_point *placed, const expr **apart);

/* Checks the integrals and point values in e on a starting mesh, before there is a model. */
rothe_status placement_check(const problem *stated, const domains *where, const mesh *grid,
                             const expr *e);

#endif
