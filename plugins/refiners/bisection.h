/* The forest of longest-edge bisection, shared by the files of that refiner. */
#ifndef REFINERS_BISECTION_H
#define REFINERS_BISECTION_H

#include <rothe/refiner.h>

typedef struct vertex {
  double position[3];
  int parents[2];
  int master; /* see rothe_mesh */
} vertex;

/* The roots come first. The children of a node are neighbours. */
typedef struct node {
  int corners[4];
  int child;    /* the first one, or 0 in a leaf */
  int midpoint; /* the vertex that made the children */
  int mark;     /* halvings still wanted, or doublings still allowed if negative */
  int old[2];   /* the range of cells of the last mesh that it overlaps */
} node;

typedef struct forest {
  const rothe_mesh *start;
  rothe_array *vertices, *nodes;                                            /* the history */
  rothe_array *parents, *cells, *levels, *roots, *overlap_start, *overlaps; /* the draft */
} forest;

static inline vertex *vertex_at(const forest *self, int index) {
  return (vertex *)self->vertices->data + index;
}

static inline node *node_at(const forest *self, int index) {
  return (node *)self->nodes->data + index;
}

/* Bisects the leaves with positive marks, and others until the mesh conforms. */
void forest_refine(forest *self);

/* Removes the vertices around which all leaves have negative marks, and compacts the forest. */
void forest_coarsen(forest *self);

#endif
