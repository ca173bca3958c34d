/* Preconditioners, opened by iterative solvers. They only ever see real matrices. */
#ifndef ROTHE_PRECONDITIONER_H
#define ROTHE_PRECONDITIONER_H

#include <rothe/matrix.h>
#include <rothe/plugin.h>

typedef struct rothe_preconditioner {
  rothe_plugin plugin;

  /* Required. A matrix that it cannot approximate gives ROTHE_RETRY. */
  rothe_status (*prepare)(void *self, const rothe_matrix *matrix);

  /* Required. out = B residual for a fixed linear B near the inverse of the matrix last prepared,
     symmetric and positive definite if that is. Dirichlet entries are zero in both vectors. */
  void (*apply)(void *self, const rothe_matrix *matrix, const double *residual, double *out);

  bool distributes; /* it serves ROTHE_DISTRIBUTED */
} rothe_preconditioner;

#endif
