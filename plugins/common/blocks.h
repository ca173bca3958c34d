/* The diagonal blocks that couple the fields of one basis function. Solving with them as a whole
   copes with stiff reactions and with equations of capacity 0. */
#ifndef COMMON_BLOCKS_H
#define COMMON_BLOCKS_H

#include <rothe/matrix.h>
#include <rothe/plugin.h>

typedef struct diagonal_blocks {
  int fields;
  rothe_array *inverses, *swaps, *defect;
} diagonal_blocks;

void blocks_create(diagonal_blocks *self, rothe_context *context);
rothe_status blocks_prepare(diagonal_blocks *self, const rothe_matrix *matrix);

/* out += factor block x. */
static inline void add_block_product(int size, double factor, const double *block, const double *x,
                                     double *out) {
  for (int i = 0; i < size; i++) {
    double sum = 0;
    for (int j = 0; j < size; j++)
      sum += block[i * size + j] * x[j];
    out[i] += factor * sum;
  }
}

static inline const double *inverse_of(const diagonal_blocks *self, int dof) {
  return (const double *)self->inverses->data + (size_t)dof * self->fields * self->fields;
}

/* A Gauss-Seidel step for A x = b at one basis function, lengthened by `factor`. */
void blocks_relax(const diagonal_blocks *self, const rothe_matrix *matrix, int dof, double factor,
                  const double *b, double *x);

#endif
