/* Evaluates pulled-back expressions at the quadrature points of LANES cells at a time. */
#ifndef FEM_KERNEL_H
#define FEM_KERNEL_H

#include "fem/evaluator.h"

typedef struct batch {
  int count, cells[LANES]; /* spare lanes repeat the last cell */
  double *memory;          /* the program's, after the run */
  double *scratch, *steady_memory;
} batch;

/* What depends on neither time nor the fields has a program of its own. On a mesh that stays, its
   results are kept for each batch. */
typedef struct steady_part {
  evaluator values;
  size_t *targets; /* where each result goes in the main program's memory */
  size_t rows;     /* of all results together */
  double *kept;
  unsigned long space; /* the serial of the last sweep's */
  int sweeps;          /* over that space */
} steady_part;

typedef struct kernel {
  tabulation table;
  evaluator varying;
  steady_part steady;
  size_t scratch_rows;
  int thread_count;
  batch *batches; /* one for each thread */
} kernel;

/* `names` holds the quark of each field and ends with 0. A consumer gets `scratch_rows` rows.
   Second derivatives are only tabulated if `curved`. */
kernel *kernel_new(const element *basis, const rothe_quadrature *rule, const GQuark *names,
                   const GPtrArray *outputs, size_t scratch_rows, bool curved);
void kernel_free(kernel *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(kernel, kernel_free)

/* The values of one of the `outputs` on a batch. */
static inline lane_rows kernel_output(const kernel *self, const batch *cells, int output) {
  return program_output(self->varying.code, cells->memory, output);
}

typedef void batch_consumer(const kernel *self, const batch *cells, void *data);

typedef struct consumer {
  batch_consumer *take;
  void *data;
  double cost;           /* in multiply-adds for a cell */
  bool shares_functions; /* batches with a common basis function must not run at the same time */
  const bool *parts; /* null, or a flag for each part of the cells: batches without such cells are
                        left out */
} consumer;

/* Runs over all cells. */
void kernel_sweep(kernel *self, const kernel_input *input, consumer consume);

/* For the cell at place k of a list, variable j of the kind VAR_GIVEN has the values
   at_points[k * count + j]. */
typedef struct given_values {
  const double *const *at_points;
  size_t count;
} given_values;

/* Runs over some cells, on this thread, with values that the outputs ask for. */
void kernel_visit_given(kernel *self, const kernel_input *input, int count, const int *cells,
                        given_values given, consumer consume);

/* Runs over some cells, on this thread. */
void kernel_visit(kernel *self, const kernel_input *input, int count, const int *cells,
                  batch_consumer *consume, void *data);

#endif
