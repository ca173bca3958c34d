/* The order of elimination and the dense fronts that follow from it. */
#ifndef MULTIFRONTAL_PLAN_H
#define MULTIFRONTAL_PLAN_H

#include <glib.h>
#include <rothe/matrix.h>
#include <rothe/threads.h>

/* Neighbouring basis functions with the same neighbours, such as those of one edge, make a node.
   Nodes are numbered in the order of elimination, each subtree in one run. */
typedef struct elimination_tree {
  int count;
  int *first_dof, *weight; /* a node's first basis function, and how many it has */
  int *start, *earlier;    /* its neighbours that are eliminated before it */
  int *parent;             /* -1 for a root */
  int *below;              /* how many later basis functions its elimination touches */
} elimination_tree;

/* The nodes before they are ordered. */
typedef struct graph {
  int count;
  int *first_dof, *start, *neighbours;
} graph;

/* Orders nodes that hold all basis functions of a space. False if its sides have too few. */
bool merging_order(const rothe_space *space, const graph *nodes, int *order);

/* Orders `count` nodes, given by their first basis functions. */
void dissection_order(const rothe_space *space, int count, const int *first_dof, int *order);

/* The rows that are ordered, with the graph that they have among themselves. Here each counts as a
   basis function. */
typedef struct row_choice {
  const int *rows;
  int count;
} row_choice;

/* False if memory runs out. */
bool tree_build(const rothe_matrix *matrix, row_choice chosen, elimination_tree *tree);
void tree_clear(elimination_tree *tree);

enum {
  PANEL = 16, /* the most pivots that are eliminated at once */
  MOST_PARTS = 16,
  FRONT_COST = 40, /* a front costs about as much as this many entries */
  SLACK = 16       /* how far vector code may run over the end of a row */
};

/* Unknowns are numbered in the order of elimination. */
typedef struct front {
  int first, pivots;  /* the unknowns that it eliminates */
  int size;           /* these and the later ones that they touch */
  int child, sibling; /* the last child, and the one before this among its parent's; or -1 */
  int part;
  size_t unknowns;     /* where the list of all of them starts */
  size_t lower, upper; /* where its entries start in the two halves of the factor */
} front;

typedef struct plan {
  int block; /* unknowns to a basis function */
  int count, front_count;
  int *position; /* of the first unknown of each basis function */
  front *fronts;
  int *unknowns;
  size_t lower_entries, upper_entries;

  /* Threads take parts of the tree. The fronts above them, the top, count as one more part. */
  int parts, part_start[MOST_PARTS + 2], *by_part;
  int largest[MOST_PARTS + 1];
  size_t stack_entries[MOST_PARTS + 1]; /* in the updates that wait for their parents */
  /* In a solve, each part has its own copies of the top's unknowns, which follow the real ones. */
  int top_count, *top;
  int *targets; /* like `unknowns`, with those copies */
} plan;

void plan_build(const elimination_tree *tree, int dofs, int block, plan *result);
void plan_clear(plan *self);

/* Sets `parts`, and the part of each front. */
void plan_divide(plan *self, const int *parent);

static inline bool ends_run(const plan *order, const front *at) {
  return at + 1 == order->fronts + order->front_count || at[1].part != at->part;
}

/* About the multiply-adds of one part in a sweep. */
static inline double part_cost(const plan *order) {
  return (double)order->lower_entries / order->parts;
}

#endif
