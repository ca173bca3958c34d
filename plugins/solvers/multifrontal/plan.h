/* The order of elimination and the dense fronts that follow from it. */
#ifndef MULTIFRONTAL_PLAN_H
#define MULTIFRONTAL_PLAN_H

#include <glib.h>
#include <rothe/matrix.h>

/* Neighbouring basis functions with the same neighbours, such as those of one edge, make a node.
   Nodes are numbered in the order of elimination, each subtree in one run. */
typedef struct elimination_tree {
  int count;
  int *first_dof, *weight; /* a node's first basis function, and how many it has */
  int *start, *earlier;    /* its neighbours that are eliminated before it */
  int *parent;             /* -1 for a root */
  int *below;              /* how many later basis functions its elimination touches */
} elimination_tree;

/* Orders `count` nodes, given by their first basis functions. */
void dissection_order(const rothe_space *space, int count, const int *first_dof, int *order);

/* False if memory runs out. */
bool tree_build(const rothe_matrix *matrix, elimination_tree *tree);
void tree_clear(elimination_tree *tree);

enum {
  PANEL = 16, /* the most pivots that are eliminated at once */
  SLACK = 16  /* how far vector code may run over the end of a row */
};

/* Unknowns are numbered in the order of elimination. */
typedef struct front {
  int first, pivots; /* the unknowns that it eliminates */
  int size;          /* these and the later ones that they touch */
  int children;
  size_t unknowns; /* where the list of all of them starts */
} front;

typedef struct plan {
  int block; /* unknowns to a basis function */
  int count, front_count, largest;
  int *position; /* of the first unknown of each basis function */
  front *fronts;
  int *unknowns;
  size_t inverse_entries, side_entries; /* in the diagonal blocks, and on one side of them */
  size_t stack_entries;                 /* in the updates that wait for their parents */
} plan;

void plan_build(const elimination_tree *tree, int dofs, int block, plan *result);
void plan_clear(plan *self);

#endif
