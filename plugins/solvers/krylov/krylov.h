/* What the Krylov solvers share: the preconditioner, the first guess and the decision to stop. */
#ifndef KRYLOV_KRYLOV_H
#define KRYLOV_KRYLOV_H

#include "vectors.h"
#include <rothe/solver.h>

enum { MOST_REMEMBERED = 16, LONGEST_CYCLE = 500 };

typedef struct krylov {
  int max_iterations, memory, restart; /* options */
  rothe_instance preconditioner;

  const rothe_matrix *matrix;
  rothe_matrix real; /* what the preconditioner sees */
  layout shape;
  unsigned long pattern; /* that the bundles and links belong to */
  rothe_array *real_values, *work, *small;

  /* products.c */
  rothe_array *widths; /* see find_bundles */

  /* norms.c */
  rothe_array *link_start, *links; /* the fields that the rows of each field hold */
  rothe_array *ranks;    /* at f * fields + g: the place of g among the links of f, or -1 */
  rothe_array *colours;  /* of the fields; linked ones differ */
  rothe_array *row_sums; /* of the magnitudes in each row, for each of those */
  rothe_array *scales;   /* turns a residual into a number without units */
  rothe_array *sizes;    /* of each field */
  double magnification;  /* of a preconditioned residual into an error; 0 until it is needed */

  /* guess.c */
  rothe_array *earlier, *images; /* solutions in a ring, and their products with the matrix */
  struct {
    unsigned long pattern;
    size_t length;
    int count, next;
  } ring;
  bool images_current;

  rothe_linear_problem *problem;
  double wanted, rounding; /* the scaled residuals that are asked for, and that can be had */
  bool met_error;          /* the method has ended with a residual whose error is small enough */
} krylov;

/* Improves problem->x, and its residual, until krylov_may_stop, a breakdown or the last allowed
   iteration. It may leave the residual out of date. */
typedef void krylov_method(krylov *self);
krylov_method conjugate_gradients, minimal_residuals, stabilized_biconjugate_gradients;

#define KRYLOV_OPTIONS                                                                             \
  {"max_iterations",                                                                               \
   ROTHE_INTEGER,                                                                                  \
   offsetof(krylov, max_iterations),                                                               \
   "2000",                                                                                         \
   "after which the step is tried again, shorter",                                                 \
   .least = 1,                                                                                     \
   .most = 1e8},                                                                                   \
  {                                                                                                \
    "memory", ROTHE_INTEGER, offsetof(krylov, memory), "8",                                        \
        "how many earlier solutions make the first guess", .most = MOST_REMEMBERED                 \
  }

/* Leaves it to the caller to set the preconditioner. */
void krylov_init(krylov *self, rothe_context *context);
/* The operations of a plugin whose state is a `krylov`. */
rothe_status krylov_create(void *state, rothe_context *context);
rothe_status krylov_prepare(void *state, const rothe_matrix *matrix);
rothe_status krylov_solve(krylov *self, krylov_method *method, rothe_linear_problem *problem);

/* For the methods. */
void krylov_multiply(const krylov *self, const double *x, double *out);
void krylov_precondition(const krylov *self, const double *r, double *out);
/* `count` vectors in a row. Asking for more keeps them but may move them, and the residual. */
double *krylov_vectors(krylov *self, int count);
static inline double *krylov_residual(const krylov *self) { return self->work->data; }
/* Counts an iteration, if another is allowed. */
bool krylov_next(krylov *self);

/* products.c */
/* `count` vectors follow one another. `a` is any real matrix on the same pattern. */
void krylov_multiply_real(const krylov *self, const rothe_matrix *a, int count, const double *x,
                          double *out);
void krylov_multiply_several(const krylov *self, int count, const double *x, double *out);

/* norms.c */
void norms_adopt_pattern(krylov *self);
void norms_prepare(krylov *self);
void norms_start(krylov *self);
/* Sets `rounding` for the present solution. */
void norms_find_rounding(krylov *self);
double residual_norm(const krylov *self, const double *r);
/* The error in units of its bound, from the preconditioned residual. */
double error_estimate(const krylov *self, const double *z);
/* z is the preconditioned r. Also true if they are not finite. */
bool krylov_may_stop(const krylov *self, const double *r, const double *z);

/* guess.c */
void guess_solution(krylov *self, double *r);
/* `image` is the product of the matrix and the solution. */
void remember_solution(krylov *self, const double *image);

#endif
