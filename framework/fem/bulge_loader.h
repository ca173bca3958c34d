/* Adds the bulges of curved cells to the straight positions that an evaluator has loaded. */
#ifndef FEM_BULGE_LOADER_H
#define FEM_BULGE_LOADER_H

#include "algebra/simd.h"
#include "mesh/layers.h"

/* Rows of lanes, one for each point, that hold a derivative of one coordinate of the position. */
typedef struct position_rows {
  int axis, slot;
  double *rows;
} position_rows;

void load_bulges(const mesh *curved, const int cells[LANES], int count, const double (*points)[3],
                 int target_count, const position_rows *targets);

#endif
