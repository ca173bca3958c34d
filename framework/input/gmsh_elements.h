/* Gmsh's kinds of elements, and where their nodes lie. */
#ifndef INPUT_GMSH_ELEMENTS_H
#define INPUT_GMSH_ELEMENTS_H

#include "mesh/sketch.h"

enum { GMSH_MAX_ORDER = 10, GMSH_MAX_NODES = 1000 };

typedef struct gmsh_type {
  int number, dimension, corners, nodes, order;
  bool complete; /* it has nodes inside its faces, and not only on its edges */
} gmsh_type;

/* False if the number is no known type. */
bool gmsh_find_type(int number, gmsh_type *type);

/* Gives the draft's edges and faces the curves that the nodes of its cells describe. `elements`
   holds the type's number, the group and the nodes of one cell after another. */
void gmsh_add_curves(const GArray *elements, sketch *draft);

#endif
