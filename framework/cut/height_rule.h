/* Quadrature on a simplex that curved fronts pass through, by reduction of the dimension (Saye
   2015). Along lines parallel to an edge each front is a height, found as a root, and Gauss points
   lie between the roots. The integral along a line is rough only where a front leaves through one
   of the two sides that the lines end on, which is the same problem with one dimension less. */
#ifndef CUT_HEIGHT_RULE_H
#define CUT_HEIGHT_RULE_H

#include "cut/fronts.h"
#include "cut/patch.h"
#include "cut/quadric.h"

/* A front whose argument can be evaluated. */
typedef struct sampled_front {
  const front *shape;
  patch_sampler *argument;
  int degree;    /* of the argument in a patch's coordinates */
  bool on_faces; /* the mesh is curved along it */
} sampled_front;

/* A front on a simplex. */
typedef struct trace {
  const sampled_front *of;
  simplex on;
  quadric model;
} trace;

trace trace_of(const patch *place, const sampled_front *of, const simplex *on);

/* The traces lie on simplices whose corners correspond. Finds the edge along which they are most
   surely monotone, and returns whether they all are. */
bool traces_find_height(const GArray *traces, edge *height);

/* The edge of `on` whose halving does most to flatten the traces, or the longest if there are none.
 */
edge traces_edge_to_halve(const GArray *traces, const simplex *on);

/* The weights of a rule sum to 1. */
typedef struct simplex_node {
  double barycentric[4], weight;
} simplex_node;

/* Appends a rule with `order` Gauss points between two roots. There may be no traces. `effort`, at
   most 1, scales how often a base may be halved. */
void height_rule(const patch *place, int dimension, const GArray *traces, int order, double effort,
                 GArray *nodes);

#endif
