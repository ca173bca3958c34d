/* A linear solver: BiCGstab (van der Vorst 1992), with the preconditioner that the user chose. */
#include <math.h>
#include <rothe/preconditioner.h>
#include <rothe/solver.h>
#include <string.h>

typedef struct iteration {
  double reduction;
  int max_iterations;
  const rothe_preconditioner *preconditioner;
  void *preconditioner_state;
  rothe_array *vectors;
} iteration;

static rothe_status create(void *state, rothe_context *context) {
  iteration *self = state;
  const char *name = rothe_chosen(context, ROTHE_PRECONDITIONER, "ilu");
  rothe_instance opened;
  ROTHE_TRY(rothe_open(context, ROTHE_PRECONDITIONER, name, &opened));
  self->preconditioner = opened.descriptor;
  self->preconditioner_state = opened.self;
  self->vectors = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

/* A direct solver would factorise here. */
static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  const iteration *self = state;
  return self->preconditioner->prepare(self->preconditioner_state, matrix);
}

static double dot(int rows, const double *x, const double *y) {
  double sum = 0;
  for (int row = 0; row < rows; row++)
    sum += x[row] * y[row];
  return sum;
}

/* y += factor x */
static void add(int rows, double *y, double factor, const double *x) {
  for (int row = 0; row < rows; row++)
    y[row] += factor * x[row];
}

/* With the preconditioner B: change = B direction, and image = A change. */
static void multiply(const iteration *self, const rothe_matrix *matrix, const double *direction,
                     double *change, double *image) {
  self->preconditioner->apply(self->preconditioner_state, matrix, direction, change);
  rothe_matrix_apply(matrix, change, image);
}

/* It solves almost exactly. `problem->weights` would let it stop as soon as the run allows. */
static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  const iteration *self = state;
  const int n = matrix->rows;
  double *r = rothe_array_resize(self->vectors, 6 * (size_t)n), *shadow = r + n, *p = shadow + n;
  double *v = p + n, *t = v + n, *change = t + n;
  memcpy(r, problem->b, n * sizeof *r);
  const double goal = pow(fmin(self->reduction, problem->reduction), 2) * dot(n, r, r);
  for (double rho = 0; !(dot(n, r, r) <= goal); problem->iterations++) {
    if (problem->iterations == self->max_iterations || !isfinite(rho))
      return rothe_fail(ROTHE_RETRY, "BiCGstab does not converge"); /* a shorter step is easier */
    if (rho == 0 || fabs(rho) < 1e-10 * sqrt(dot(n, r, r)) * sqrt(dot(n, shadow, shadow))) {
      memcpy(shadow, r, n * sizeof *r); /* at the start, and again before a breakdown */
      memcpy(p, r, n * sizeof *r);
      rho = dot(n, r, r);
    }
    multiply(self, matrix, p, change, v);
    const double alpha = rho / dot(n, shadow, v);
    add(n, problem->x, alpha, change);
    add(n, r, -alpha, v);
    if (dot(n, r, r) <= goal)
      continue;
    multiply(self, matrix, r, change, t);
    const double omega = dot(n, t, r) / dot(n, t, t), last_rho = rho;
    add(n, problem->x, omega, change);
    add(n, r, -omega, t);
    rho = dot(n, shadow, r);
    for (int row = 0; row < n; row++)
      p[row] = r[row] + rho / last_rho * alpha / omega * (p[row] - omega * v[row]);
  }
  return ROTHE_OK;
}

static const rothe_option options[] = {
    {"reduction", ROTHE_NUMBER, offsetof(iteration, reduction), "1e-11", .help = "of the residual",
     .least = 1e-15, .most = 0.1},
    {"max_iterations", ROTHE_INTEGER, offsetof(iteration, max_iterations), "2000", "in one solve",
     .least = 1, .most = 1e6},
    {0}};

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "my_solver"),
               .summary = "preconditioned BiCGstab", .options = options,
               .refuses = ROTHE_COMPLEX_SHIFTS, .state_size = sizeof(iteration), .create = create},
    .prepare = prepare,
    .solve = solve};
