/* Evaluates pulled-back expressions at the quadrature points of LANES cells at a time. */
#ifndef FEM_KERNEL_H
#define FEM_KERNEL_H

#include "expr/program.h"
#include "fem/space.h"

/* A basis at the points of a rule. */
typedef struct tabulation {
  int points, functions;
  const double *weights;
  double *values[SLOTS];         /* [point][function] */
  double *weighted[FIRST_SLOTS]; /* [function][point], times the weight */
} tabulation;

/* What the variables of an expression stand for. */
typedef struct kernel_input {
  const space *functions;
  double time;
  const double *fields, *rates; /* coefficients; null rates are zero */
  int first, last;              /* the functions of a cell that are summed */
} kernel_input;

/* The input for u, without its surplus. */
kernel_input solution_input(const space *functions, double time, const double *fields,
                            const double *rates);

typedef struct batch {
  int count, cells[LANES]; /* spare lanes repeat the last cell */
  double *memory;          /* the program's, after the run */
  double *scratch;
} batch;

typedef struct kernel {
  tabulation table;
  program *code;
  int *input_source; /* for each input of the program: the axis or the field */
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

typedef void batch_consumer(const kernel *self, const batch *cells, void *data);

/* Runs over all cells. Batches that share a basis function never run at the same time. `cost` is
   the consumer's, in multiply-adds for a cell. */
void kernel_sweep(kernel *self, const kernel_input *input, double cost, batch_consumer *consume,
                  void *data);

/* Runs over some cells, on this thread. */
void kernel_visit(kernel *self, const kernel_input *input, int count, const int *cells,
                  batch_consumer *consume, void *data);

/* The position of a field in `names`, or -1. */
int field_index(const GQuark *names, GQuark name);

#endif
