/* Linear solvers. The host opens one for each matrix that it keeps at the same time. */
#ifndef ROTHE_SOLVER_H
#define ROTHE_SOLVER_H

#include <rothe/matrix.h>
#include <rothe/plugin.h>

/* With a complex matrix, b and x hold `rows` real parts and then the imaginary ones. */
typedef struct rothe_linear_problem {
  size_t size;
  const double *b;
  double *x; /* zero on entry */

  /* An iterative solver may stop when the error d of x has sqrt(sum (weights[r] d[r])^2) <= 1, and
     its residual has fallen by `reduction`. Null weights leave only the second condition. */
  const double *weights;
  double reduction;

  int iterations; /* set by an iterative solver */
} rothe_linear_problem;

typedef struct rothe_solver {
  rothe_plugin plugin;

  /* Required. Factorises, or sets up a preconditioner. A singular matrix gives ROTHE_RETRY. */
  rothe_status (*prepare)(void *self, const rothe_matrix *matrix);

  /* Required. `matrix` is the one last prepared. Missing the accuracy gives ROTHE_RETRY. */
  rothe_status (*solve)(void *self, const rothe_matrix *matrix, rothe_linear_problem *problem);

  /* It serves ROTHE_DISTRIBUTED. The host then reads only the rank's own rows of x. */
  bool distributes;
} rothe_solver;

#endif
