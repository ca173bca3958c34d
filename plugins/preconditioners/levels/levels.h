/* The nested spaces of linear elements under a matrix, with their Galerkin matrices.

   A level holds only the hat functions around the vertices that it adds, so all levels together are
   proportional to the finest, however it is graded. Every level works in place on vectors of the
   whole space. Dirichlet rows and columns are zero in all of them. */
#ifndef LEVELS_LEVELS_H
#define LEVELS_LEVELS_H

#include "../../common/blocks.h"
#include <glib.h>
#include <rothe/solver.h>

/* A run of entries. */
typedef struct span {
  int first, count;
} span;

/* A hat function on one level. */
typedef struct node {
  int dof;
  span row;
} node;

/* The hat `parent` of the next coarser level holds `weight` times the hat `child`. */
typedef struct descent {
  int child, parent;
  double weight;
} descent;

/* Of its nodes, the first `added` are missing on the next coarser level. Their parents follow, up
   to `changed`, and then their other neighbours. */
typedef struct level {
  span nodes, descents;
  int added, changed;
} level;

/* What the construction keeps for each basis function. */
typedef struct dof_state {
  span row;      /* on the level that has been reached */
  int vertex;    /* -1 above degree 1 */
  int region;    /* of one of its cells, if fields may jump */
  int mark;      /* the last level that has listed it */
  span descents; /* from its parents; empty while it is in the coarser level */
  int children;  /* its first descent as a parent, in a chain; -1 ends it */
  int place;     /* its entry in the row that is being summed, or its coarsest number */
} dof_state;

typedef struct hierarchy {
  int coarse_solver, coarse_size; /* options */
  const rothe_matrix *matrix;
  int fields;

  /* The finest comes first. The last has nodes and no descents, and is solved directly. */
  rothe_array *levels, *nodes, *descents;
  /* Each entry has a block of the matrix and then, if that is unsymmetric, one of its transpose. */
  rothe_array *columns, *values;
  int entry_size;
  int node_count, descent_count, entry_count; /* the arrays have room for more */
  rothe_array *inverses;                      /* of the diagonal block of each node */
  rothe_array *swaps;
  bool jumps;
  dof_state *states;  /* during the construction */
  GHashTable *copies; /* likewise: by hat_key, the hats that are not their vertex's `vertex_dof` */

  rothe_instance solver;
  rothe_space coarse_space;
  rothe_matrix coarse;
  rothe_array *coarse_start, *coarse_column, *coarse_values, *coarse_constrained, *coarse_vectors;
  rothe_array *residual;
} hierarchy;

/* For a state that starts with a hierarchy. */
#define HIERARCHY_OPTIONS                                                                          \
  {"coarse_solver",                                                                                \
   ROTHE_CHOICE,                                                                                   \
   offsetof(hierarchy, coarse_solver),                                                             \
   "multifrontal",                                                                                 \
   "for the coarsest level",                                                                       \
   .choices = "multifrontal klu umfpack"},                                                         \
  {                                                                                                \
    "coarse_size", ROTHE_INTEGER, offsetof(hierarchy, coarse_size), "2000",                        \
        "a starting mesh with more vertices is coarsened further", .least = 1, .most = 1e9         \
  }

rothe_status hierarchy_create(hierarchy *self, rothe_context *context);
rothe_status hierarchy_prepare(hierarchy *self, const rothe_matrix *matrix);

/* The residual of the next coarser level from that of this one, and the reverse for a solution. */
void restrict_residual(const hierarchy *self, const level *from, double *r);
void prolong_solution(const hierarchy *self, const level *to, double *x);

/* x = D A^-1 D r on the coarsest level. The diagonal D is given by nodes and fields, or is null. */
void solve_coarsest(const hierarchy *self, const double *damping, const double *r, double *x);

static inline const level *level_at(const hierarchy *self, int k) {
  return (const level *)self->levels->data + k;
}

static inline int coarsest(const hierarchy *self) { return (int)self->levels->count - 1; }

static inline const node *node_at(const hierarchy *self, int k) {
  return (const node *)self->nodes->data + k;
}

static inline double *entry_at(const hierarchy *self, int k) {
  return (double *)self->values->data + (size_t)k * self->entry_size;
}

static inline double *node_inverse(const hierarchy *self, int k) {
  return (double *)self->inverses->data + (size_t)k * self->fields * self->fields;
}

/* The rest is for the construction. */
static inline dof_state *state_of(const hierarchy *self, int dof) { return self->states + dof; }

static inline void *hat_key(int vertex, int region) {
  return GSIZE_TO_POINTER((gsize)region << 32 | (gsize)vertex);
}

static inline void *make_room(rothe_array *array, size_t count) {
  return count <= array->count ? array->data : rothe_array_resize(array, count + 4096);
}

/* galerkin.c: the rows of the finest level, and those under the last level listed. */
void copy_finest_rows(hierarchy *self);
void coarsen_rows(hierarchy *self, const level *fine);
/* coarsen.c: lists all levels. */
void build_levels(hierarchy *self);
/* coarsest.c */
rothe_status prepare_coarsest(hierarchy *self);

#endif
