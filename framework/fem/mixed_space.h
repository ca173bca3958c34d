/* Spaces in which each cell has its own degree.

   Such a space is a part of the uniform one of its highest degree. A vertex, edge or face has the
   highest degree of its cells, so every cell holds all polynomials of its own degree. The functions
   of the next degree of each of them make the surplus. Only the functions in use are numbered. In
   the lists of a cell, the others are the void function, whose coefficients are constrained zeros.
 */
#ifndef FEM_MIXED_SPACE_H
#define FEM_MIXED_SPACE_H

#include "fem/space.h"

/* The estimate of the global error compares with one degree less, or two in 1D. Linear elements
   there would make the convergence at a singularity look faster than it is. */
static inline int least_mixed_degree(int dimension) { return dimension == 1 ? 4 : 3; }

typedef struct mixture {
  const space *uniform;
  int *places;   /* for each function of that space: its number here, or the void one's */
  int void_dof;  /* the last of the plain functions */
  int *lists[2]; /* like cell_dofs: with the surplus alone, and with both kinds of functions */

  /* A tier is the cells whose functions of u reach a certain degree. Each has its own kernels. */
  unsigned char *cell_tier;
  int tier_functions[ELEMENT_MAX_DEGREE + 1][2]; /* of a cell: plain and enriched */
  cell_schedule tiers[ELEMENT_MAX_DEGREE + 1];
} mixture;

/* Picks the functions for the degrees that the mesh gives its cells, and takes over `uniform`. Its
   functions with the same `origin` are copies of each other; null leaves that to `next_copy`. */
const space *space_mix(space *uniform, const int *origin);
void mixed_space_clear(space *functions);

/* The space as the kernels of one tier see it: a lower element on some of the cells. It borrows all
   arrays, and is no counted reference. */
space space_tier(const space *functions, int tier);

typedef struct degree_range {
  int least, highest;
} degree_range;

/* Among the cells of any space. */
degree_range space_degrees(const space *functions);

/* The space with all functions up to the highest degree. */
static inline const space *space_uniform(const space *functions) {
  return functions->mixed ? functions->mixed->uniform : functions;
}

/* The row here of a row of that space. */
static inline int space_row_of(const space *functions, int uniform_row) {
  const int fields = functions->view.fields;
  return functions->mixed
             ? functions->mixed->places[uniform_row / fields] * fields + uniform_row % fields
             : uniform_row;
}

static inline int space_void_dof(const space *functions) {
  return functions->mixed ? functions->mixed->void_dof : -1;
}

/* The lists of all cells for a sum over their functions [*first, last), which are given as in a
   uniform space: u, its surplus, or both. Changes the range to the one in those lists. */
static inline const int *space_lists_for(const space *functions, int *first, int last) {
  if (!functions->mixed || last <= functions->view.functions)
    return functions->view.cell_dofs;
  const bool with_plain = *first == 0;
  *first = with_plain ? 0 : functions->view.mesh->corners;
  return functions->mixed->lists[with_plain];
}

/* The functions of u and of the surplus in a cell, which are those that are tested with. */
static inline const int *space_test_dofs(const space *functions, int cell) {
  return (functions->mixed ? functions->mixed->lists[1] : functions->view.cell_dofs) +
         (size_t)cell * functions->stride;
}

/* The coefficients of a vector in the uniform space: those of u, or of u and its surplus. The
   caller frees them. */
double *space_spread(const space *functions, const double *entries, bool with_surplus);
/* The reverse, which drops the functions that are not in use. */
void space_collect(const space *functions, const double *uniform_entries, double *entries);

#endif
