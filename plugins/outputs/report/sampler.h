/* The values of a frame at the equally spaced nodes of a patch. Node (i, j) is i steps towards the
   second corner and j towards the third; i runs fastest, and j is 0 in 1D. */
#ifndef REPORT_SAMPLER_H
#define REPORT_SAMPLER_H

#include "../layer.h"
#include "section.h"

enum { MOST_PATCH_DEGREE = 8, MOST_NODES = 45, BASIS_TABLES = 251 };

/* The basis at the nodes of a patch with these corners in its cell. */
typedef struct basis_table {
  double corners[3][3];
  double *values;
} basis_table;

/* Starts as zeros. Few ways to lie in a cell occur, so it remembers their tables. */
typedef struct sampler {
  const rothe_frame *frame;
  int degree, nodes, functions;
  basis_table tables[BASIS_TABLES];
} sampler;

void sampler_use(sampler *self, const rothe_frame *frame);
void sampler_clear(sampler *self);

/* Layer k goes to values + k * stride. It is NaN where its field does not live. */
void sampler_evaluate(sampler *self, const patch *piece, double *values, size_t stride);

static inline int node_number(int degree, int i, int j) { return j * (2 * degree + 3 - j) / 2 + i; }

#endif
