/* A mesh with an element and a numbering of its basis functions. */
#ifndef FEM_SPACE_H
#define FEM_SPACE_H

#include "expr/sampler.h"
#include "fem/domains.h"
#include "fem/element.h"
#include "mesh/mesh.h"

/* A chunk is a run of cells, and a task a list of chunks. Tasks of one colour share no basis
   function, so threads may add to them at once. The colours do not depend on the number of threads,
   so neither does the order of any sum. */
typedef struct cell_schedule {
  int cell_count, *cells; /* null for all in their order */
  int chunk_cells, colour_count;
  int *colour_start, *task_start, *chunks; /* the first counts tasks, and the second chunks */
} cell_schedule;

/* Takes over the list. */
cell_schedule cell_schedule_new(const rothe_mesh *view, int count, int *cells);
void cell_schedule_clear(cell_schedule *self);

typedef struct space {
  rothe_space view;
  const mesh *grid;
  const element *basis; /* of the enriched degree */
  unsigned long serial; /* differs between any two spaces */
  double *diameters;    /* of the cells */
  int stride;           /* of the cells in cell_dofs */
  cell_schedule schedule;
  const struct mixture *mixed; /* null if all cells have one degree; see mixed_space.h */

  /* All null unless the problem has domains; see copies.h. */
  const domains *where;
  int *opposite;  /* see mesh_opposite_faces */
  int *next_copy; /* of each function, in a ring; null if no field jumps */

  const struct space *lender; /* null, or the space whose arrays these are */
} space;

/* Spaces are counted references, and keep their mesh alive. If the mesh has a shortfall, `degree`
   is the highest of mixed degrees. */
const space *space_new(const mesh *grid, int fields, int degree, bool enriched);
/* The same for fields with domains, which may be null. The mesh is then a divided one. */
const space *space_with_domains(const mesh *grid, const domains *where, int fields, int degree,
                                bool enriched);
/* The same with one degree in all cells, whatever the mesh says. */
space *space_of_one_degree(const mesh *grid, const domains *where, int fields, int degree,
                           bool enriched);
/* The functions of `whole` on the mesh of its `cells`, with the numbers that `dofs` gives them. The
   plain ones must come first. */
const space *space_part(const space *whole, const mesh *grid, const int *cells, const int *dofs,
                        const rothe_share *share);
/* The same functions on the mesh at another time; the space itself unless that moves. */
const space *space_at(const space *functions, double time);
/* Likewise for a mesh that may follow the scalars, unless those are null. */
const space *space_in_state(const space *functions, double time, const double *scalars);
unsigned long space_next_serial(void);
const space *space_ref(const space *functions);
void space_unref(const space *functions);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(space, space_unref)

/* Where a node of a cell lies. */
sample_point element_node(const mesh *grid, int cell, const element *basis, int node);
sample_point space_node(const space *functions, int cell, int node);
/* Where it lies in the unbent mesh, which is at all times the same; see mesh_unbend. */
sample_point space_unbent_node(const space *functions, int cell, int node);

static inline const int *space_cell_dofs(const space *functions, int cell) {
  return functions->view.cell_dofs + (size_t)cell * functions->stride;
}

static inline int space_unknowns(const space *functions) {
  return functions->view.dofs * functions->view.fields;
}

static inline int space_enriched_unknowns(const space *functions) {
  return functions->view.enriched_dofs * functions->view.fields;
}

static inline bool space_has(const space *functions, int unknown) {
  return !functions->view.exists || functions->view.exists[unknown];
}

static inline int space_next_copy(const space *functions, int dof) {
  return functions->next_copy ? functions->next_copy[dof] : dof;
}

/* Sets the unknowns that do not exist to zero. */
void space_clear_absent(const space *functions, double *entries);

/* How many of space_unknowns exist. That is the size of the problem, as the user is told it. */
int space_size(const space *functions);

#endif
