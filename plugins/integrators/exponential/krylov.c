/* With x = (alpha M - J)^-1 r, the response obeys S w' / alpha = (S - I) w + p x. Its part p x is
   all that algebraic and very stiff modes have. The rest lies in the Krylov space of S x. There S
   becomes the Hessenberg matrix H, and with g = alpha tau the rest has the coefficients

     H^-1 (g y - p e1),   where   dy/dtheta = g (I - H^-1) y + p H^-1 e1,   y(0) = 0. */
#include "krylov.h"

#include "../../common/invert.h"
#include <string.h>

/* About the best alpha tau for errors from 1e-4 to 1e-8, by van den Eshof and Hochbruck's table. */
static const double best_shift = 8;
/* The part of the tolerance left to a response. It is small because these errors add up unseen. At
   fixed steps nothing says how exact the step is, so there the space grows until rounding shows. */
static const double krylov_share = 0.01, rounding = 1e-13;
enum { CROWDED_DIMENSION = 3 * MAX_DIMENSION / 4 };

void krylov_create(krylov *self, rothe_context *context) {
  for (int j = 0; j <= MAX_DIMENSION; j++) {
    self->basis[j] = rothe_work_vector(context);
    self->weighted[j] = rothe_work_vector(context);
  }
  self->stiff_limit = rothe_work_vector(context);
  self->scratch = rothe_work_vector(context);
}

/* A power of 2 lets the steps of a linear problem share their factorisations. */
double krylov_alpha(const rothe_step *step) { return exp2(round(log2(best_shift / step->length))); }

/* They are not finite where H is singular, or has an eigenvalue that belongs to violent growth. */
static void find_coefficients(const krylov *self, double theta, double *out) {
  const int n = self->dimension;
  double inverse[MAX_DIMENSION * MAX_DIMENSION], a[MAX_DIMENSION * MAX_DIMENSION] = {0};
  double load[MAX_DIMENSION] = {0}, y[MAX_DIMENSION];
  int swaps[MAX_DIMENSION];
  for (int i = 0; i < n; i++)
    memcpy(inverse + i * n, self->hessenberg[i], n * sizeof *inverse);
  const double regular = invert_block(n, n, inverse, swaps) ? 1 : NAN;
  for (int i = 0; i < n; i++) {
    load[i] = inverse[i * n];
    for (int j = 0; j < n; j++)
      a[i * n + j] = self->shift * ((i == j) - inverse[i * n + j]);
  }
  small_flow(n, a, load, self->load_profile, theta, y);
  for (int i = 0; i < n; i++) {
    out[i] = -regular * profile_at(self->load_profile, theta) * load[i];
    for (int j = 0; j < n; j++)
      out[i] += self->shift * inverse[i * n + j] * y[j];
  }
}

void krylov_add(const krylov *self, double theta, rothe_vector *out) {
  double coefficients[MAX_DIMENSION];
  find_coefficients(self, theta, coefficients);
  rothe_combine(self->scratch, self->dimension, coefficients,
                (const rothe_vector *const *)self->basis);
  rothe_combine(out, 3, (const double[]){1, profile_at(self->load_profile, theta), 1},
                (const rothe_vector *[]){out, self->stiff_limit, self->scratch});
}

/* out = S x, given M x. */
static rothe_status apply_operator(krylov *self, rothe_system *system, double alpha,
                                   const rothe_vector *weighted, rothe_vector *out) {
  rothe_add(self->scratch, alpha, weighted, 0, weighted);
  return rothe_solve(system, alpha, self->scratch, out);
}

/* Sets weighted[j], and returns the square of the length of basis[j]. */
static double weigh(krylov *self, rothe_system *system, int j) {
  rothe_apply_mass(system, self->basis[j], self->weighted[j]);
  return rothe_dot(system, self->basis[j], self->weighted[j]);
}

/* One step of Arnoldi's method. Sets the length of what is new, over that of the first vector. */
static rothe_status extend(krylov *self, rothe_system *system, double alpha, double square,
                           double *news) {
  const int j = self->dimension++;
  rothe_vector *next = self->basis[j + 1];
  ROTHE_TRY(apply_operator(self, system, alpha, self->weighted[j], next));
  for (int pass = 0; pass < 2; pass++) /* S is near I for a short step, so much cancels */
    for (int i = 0; i <= j; i++) {
      const double share = rothe_dot(system, self->weighted[i], next) / square;
      self->hessenberg[i][j] = share + (pass > 0 ? self->hessenberg[i][j] : 0);
      rothe_add(next, 1, next, -share, self->basis[i]);
    }
  *news = self->hessenberg[j + 1][j] = sqrt(fabs(weigh(self, system, j + 1) / square));
  if (*news > 0) {
    rothe_add(next, 1 / *news, next, 0, next);
    rothe_add(self->weighted[j + 1], 1 / *news, self->weighted[j + 1], 0, next);
  }
  return ROTHE_OK;
}

/* How much the newest vectors have changed the response, in units of the tolerance. */
static double last_change(krylov *self, rothe_system *system, const rothe_step *step,
                          double *known) {
  double now[MAX_DIMENSION], change[MAX_DIMENSION];
  find_coefficients(self, 1, now);
  for (int i = 0; i < self->dimension; i++) {
    change[i] = now[i] - known[i];
    known[i] = now[i];
  }
  rothe_combine(self->scratch, self->dimension, change, (const rothe_vector *const *)self->basis);
  return rothe_error_norm(system, self->scratch, step->end);
}

rothe_status krylov_respond(krylov *self, rothe_system *system, const rothe_step *step,
                            const rothe_vector *load, profile p) {
  const double alpha = krylov_alpha(step);
  const double noise = rounding / rothe_relative_tolerance(system);
  self->shift = alpha * step->length;
  self->load_profile = p;
  self->dimension = 0;
  ROTHE_TRY(rothe_solve(system, alpha, load, self->stiff_limit));
  rothe_apply_mass(system, self->stiff_limit, self->weighted[0]);
  ROTHE_TRY(apply_operator(self, system, alpha, self->weighted[0], self->basis[0]));
  const double square = weigh(self, system, 0);
  double known[MAX_DIMENSION] = {0}, change = square == 0 ? 0 : INFINITY, news = 1;
  while (!(change <= (step->fixed ? noise : fmax(noise, krylov_share))) && news > rounding &&
         self->dimension < MAX_DIMENSION) {
    /* A test costs the cube of the dimension, so a large space grows by an eighth between two. */
    const int tested = (int)fmin(self->dimension + 1 + floor(self->dimension / 8.0), MAX_DIMENSION);
    while (self->dimension < tested && news > rounding)
      ROTHE_TRY(extend(self, system, alpha, square, &news));
    change = last_change(self, system, step, known);
  }
  self->crowded |= self->dimension > CROWDED_DIMENSION;
  if (change <= fmax(noise, krylov_share) || news <= rounding)
    return ROTHE_OK;
  return rothe_fail(ROTHE_RETRY, "the exponential needs more than %d Krylov vectors",
                    MAX_DIMENSION);
}
