/* The forest that all refiners here keep: each cell of the starting mesh is the root of a tree.
   Cells are the leaves in depth-first order, which keeps neighbours close in memory. */
#ifndef REFINERS_FOREST_H
#define REFINERS_FOREST_H

#include <glib.h>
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
  int halvings; /* there are 2^halvings children of equal volume */
  int midpoint; /* the vertex that made the children, if there are two */
  int mark;     /* halvings still wanted, or doublings still allowed if negative */
  int old[2];   /* the range of cells of the last mesh that it overlaps */
} node;

typedef struct forest {
  const rothe_mesh *start;
  bool periodic;
  rothe_array *vertices, *nodes;                                            /* the history */
  rothe_array *parents, *cells, *levels, *roots, *overlap_start, *overlaps; /* the draft */
  /* The midpoints noted during one adaptation, by the ends of their edges; and their masters, by
     the masters of those ends. */
  GHashTable *midpoints, *masters;
} forest;

static inline vertex *vertex_at(const forest *self, int index) {
  return (vertex *)self->vertices->data + index;
}

static inline node *node_at(const forest *self, int index) {
  return (node *)self->nodes->data + index;
}

static inline int child_count(const node *parent) {
  return parent->child ? 1 << parent->halvings : 0;
}

/* The operations of a refiner whose state is a forest. */
rothe_status forest_create(void *state, rothe_context *context);
void forest_destroy(void *state);
rothe_status forest_start(void *state, const rothe_mesh *mesh);

/* Opens an adaptation. A leaf gets its mark, and every other node the mark that its leaves imply.
 */
void forest_read_marks(forest *self, const int *marks);

/* Closes it: drops the nodes and vertices that no leaf needs, and describes the leaves. */
void forest_write_draft(forest *self, rothe_draft *draft);

/* Gives a leaf children, which have its corners until the caller sets them. Nodes may move. */
node *forest_add_children(forest *self, int index, int halvings);

/* Cuts a leaf in two at the midpoint of the edge between two of its corners. */
void forest_bisect(forest *self, int index, int first, int second);

/* Cuts a leaf into 2^dimension at the midpoints of all its edges. */
void forest_split(forest *self, int index);

/* Edges, in forest_edges.c. A key is the same for an edge and its periodic images. */
void *edge_key(const forest *self, int a, int b);
GHashTable *edge_table_new(GDestroyNotify free_value);

/* Notes all midpoints that exist, where otherwise only new ones would be known. */
void forest_note_midpoints(forest *self);

/* The noted midpoint of an edge, or else a new one. Vertices may move. */
int forest_midpoint(forest *self, int a, int b);

/* The master of the noted midpoint of an edge or of one of its images, or 0. */
int forest_midpoint_master(const forest *self, int a, int b);

#endif
