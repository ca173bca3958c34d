/* Estimators of the spatial error. One may simply look at the solution, or it may wrap the system
   and add unknowns, which any integrator then advances by running as usual. */
#ifndef ROTHE_ESTIMATOR_H
#define ROTHE_ESTIMATOR_H

#include <rothe/space.h>
#include <rothe/system.h>

/* The operations of system.h that a wrapper may replace; a null one is passed to `inner`.

   The innermost system tests against the enriched functions b too, but reads only the part h of
   its arguments: rows b of its residual hold F_b(u) - M_bh rate, those of its products M_bh x and
   J_bh x, and its solves leave rows b zero. */
typedef struct rothe_wrapper {
  size_t size;
  rothe_status (*residual)(void *self, rothe_system *inner, double time, const rothe_vector *u,
                           const rothe_vector *rate, rothe_vector *out);
  rothe_status (*time_derivative)(void *self, rothe_system *inner, double time,
                                  const rothe_vector *u, rothe_vector *out);
  rothe_status (*linearize)(void *self, rothe_system *inner, double time, const rothe_vector *u,
                            const rothe_vector *rate);
  void (*apply_mass)(void *self, rothe_system *inner, const rothe_vector *x, rothe_vector *out);
  void (*apply_jacobian)(void *self, rothe_system *inner, const rothe_vector *x, rothe_vector *out);
  /* Real and complex solves in one: b[1] and x[1] are null in a real one. */
  rothe_status (*solve)(void *self, rothe_system *inner, const double alpha[2],
                        const rothe_vector *const b[2], rothe_vector *const x[2]);
} rothe_wrapper;

/* The frozen M and J, valid until the next linearisation or mesh. */
typedef struct rothe_blocks {
  size_t size;
  int unknowns, enriched_unknowns;
  /* Compressed rows, `enriched_unknowns` by `unknowns`: the blocks hh and, below them, bh. */
  const int *row_start, *column;
  const double *mass, *jacobian;
  /* The diagonal of the blocks bb: `fields` entries a row, coupling the fields of one function. */
  const double *surplus_mass, *surplus_jacobian;
  const bool *constrained; /* for each row: it holds a Dirichlet value */
  const bool *algebraic;   /* for each row: it has no time derivative */
  unsigned long version;   /* changes with the values, and with the mesh; never 0 */
} rothe_blocks;

typedef struct rothe_estimate {
  size_t size;
  double time, length;       /* of the step; the length is 0 for the initial data */
  const rothe_vector *start; /* the solution at `time` */
  const rothe_vector *end;   /* the solution whose error is wanted, at time + length */
  /* The result: the square of the L2 error of field f in cell c, at c * fields + f. */
  double *squares;
} rothe_estimate;

/* One accepted step on a uniform interval with an even number of cells. Vertices and cells are
   numbered from left to right, here and in the coarse system. */
typedef struct rothe_transport {
  size_t size;
  double time, length;
  const rothe_vector *start, *end;
  rothe_system *coarse;             /* the same problem on every other vertex; for residuals only */
  rothe_vector *const *coarse_work; /* three vectors of that system */
  /* The true less the computed solution, in two parts: given at the start, wanted at the end. */
  rothe_vector *time_error, *space_error;
  int order; /* of the integrator in this step */
} rothe_transport;

typedef struct rothe_estimator {
  rothe_plugin plugin;
  bool enriched; /* it needs the functions of the next degree */
  /* Optional. Without one, rows b carry no meaning after a step, and only the estimator's own
     history vectors take theirs to a new mesh. */
  const rothe_wrapper *wrapper;

  /* Required, unless there is `transport`. `system` is the innermost one. It may not be linearised
     if the length is 0. */
  rothe_status (*estimate)(void *self, rothe_system *system, const rothe_estimate *estimate);

  /* Optional. Advances an estimate of the global error. The host then keeps the mesh uniform, and
     controls that error by running again with another step tolerance and mesh width. */
  rothe_status (*transport)(void *self, rothe_system *system, const rothe_transport *step);

  /* It serves ROTHE_DISTRIBUTED. The host then reads only the squares of the rank's own cells, and
     saves the history arrays and scalars of rank 0 alone. */
  bool distributes;
} rothe_estimator;

/* The current space. It changes with the mesh. */
ROTHE_API const rothe_space *rothe_system_space(const rothe_system *system);

/* Needs a linearisation. */
ROTHE_API const rothe_blocks *rothe_system_blocks(const rothe_system *system);

/* The coefficients of a vector in the enriched space, valid until the mesh changes. */
ROTHE_API double *rothe_entries(rothe_vector *vector);
ROTHE_API const double *rothe_const_entries(const rothe_vector *vector);

typedef enum rothe_part { ROTHE_SOLUTION, ROTHE_SURPLUS, ROTHE_WHOLE } rothe_part;

/* The square of the L2 norm of u, e or u + e, for field f in cell c at c * fields + f. */
ROTHE_API void rothe_cell_squares(rothe_system *system, const rothe_vector *vector, rothe_part part,
                                  double *squares);

#endif
