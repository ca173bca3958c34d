/* Values on a regular grid, as an expression of position. */
#ifndef DATA_GRID_H
#define DATA_GRID_H

#include "expr/expr.h"

typedef struct grid_layout {
  int counts[3]; /* along x, y and z; the data are constant along an axis with one */
  double ends[3][2];
  bool nearest; /* the values fill equal cells; otherwise they sit on nodes */
} grid_layout;

/* Takes over the values, in which x runs fastest. They go on constant beyond the ends. */
const expr *grid_expression(const grid_layout *layout, double *values);

#endif
