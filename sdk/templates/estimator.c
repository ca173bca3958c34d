/* An estimator of the error in space. It adds unknowns e for the functions b of the next degree,

     M_bh u' + m e' = F_b(u) + j e,

   where m and j are the diagonals of M_bb and J_bb. The integrator gets this wrapped system and
   advances e with u. The inner system already supplies every term of rows b that holds no e. */
#include <math.h>
#include <rothe/estimator.h>

/* The entry of `surplus_mass` or `surplus_jacobian` that couples an unknown with itself. */
static double diagonal(const rothe_system *inner, const double *block, int row) {
  const int fields = rothe_system_space(inner)->fields;
  return block[(row - rothe_system_blocks(inner)->unknowns) * fields + row % fields];
}

/* Adds (of_mass m + of_jacobian j) x to rows b. */
static void add_product(const rothe_system *inner, double of_mass, double of_jacobian,
                        const rothe_vector *x, rothe_vector *out) {
  const rothe_blocks *blocks = rothe_system_blocks(inner);
  for (int row = blocks->unknowns; rothe_is_linearized(inner) && row < blocks->enriched_unknowns;
       row++)
    rothe_entries(out)[row] += (of_mass * diagonal(inner, blocks->surplus_mass, row) +
                                of_jacobian * diagonal(inner, blocks->surplus_jacobian, row)) *
                               rothe_const_entries(x)[row];
}

static rothe_status residual(void *self, rothe_system *inner, double time, const rothe_vector *u,
                             const rothe_vector *rate, rothe_vector *out) {
  (void)self;
  if (!rothe_is_linearized(inner)) /* m and j come with the linearisation */
    ROTHE_TRY(rothe_linearize(inner, time, u, rate));
  ROTHE_TRY(rothe_residual(inner, time, u, rate, out));
  add_product(inner, 0, 1, u, out);
  if (rate)
    add_product(inner, -1, 0, rate, out);
  return ROTHE_OK;
}

static void apply_mass(void *self, rothe_system *inner, const rothe_vector *x, rothe_vector *out) {
  (void)self;
  rothe_apply_mass(inner, x, out);
  add_product(inner, 1, 0, x, out);
}

static void apply_jacobian(void *self, rothe_system *inner, const rothe_vector *x,
                           rothe_vector *out) {
  (void)self;
  rothe_apply_jacobian(inner, x, out);
  add_product(inner, 0, 1, x, out);
}

/* An entry of alpha M - J. With an infinite alpha, a row uses M or, if it is algebraic, -J. */
static double shifted(double alpha, bool algebraic, double mass, double jacobian) {
  return !isinf(alpha) ? alpha * mass - jacobian : algebraic ? -jacobian : mass;
}

/* The system is block triangular: first u, and then each e by itself. */
static rothe_status solve(void *self, rothe_system *inner, const double alpha[2],
                          const rothe_vector *const b[2], rothe_vector *const x[2]) {
  (void)self;
  ROTHE_TRY(rothe_solve(inner, alpha[0], b[0], x[0]));
  const rothe_blocks *blocks = rothe_system_blocks(inner);
  double *solution = rothe_entries(x[0]);
  for (int row = blocks->unknowns; row < blocks->enriched_unknowns; row++) {
    const bool algebraic = blocks->algebraic[row];
    double rest = rothe_const_entries(b[0])[row];
    for (int k = blocks->row_start[row]; k < blocks->row_start[row + 1]; k++)
      rest -= shifted(alpha[0], algebraic, blocks->mass[k], blocks->jacobian[k]) *
              solution[blocks->column[k]];
    const double pivot = shifted(alpha[0], algebraic, diagonal(inner, blocks->surplus_mass, row),
                                 diagonal(inner, blocks->surplus_jacobian, row));
    solution[row] = pivot != 0 ? rest / pivot : 0;
  }
  return ROTHE_OK;
}

/* An estimator that only looks at the solution needs this operation alone. */
static rothe_status estimate(void *self, rothe_system *system, const rothe_estimate *wanted) {
  (void)self;
  rothe_cell_squares(system, wanted->end, ROTHE_SURPLUS, wanted->squares);
  return ROTHE_OK;
}

static const rothe_wrapper wrapper = {sizeof wrapper, .residual = residual, .solve = solve,
                                      .apply_mass = apply_mass, .apply_jacobian = apply_jacobian};

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "my_estimator"),
               .summary = "the surplus of the next degree, field by field",
               .refuses = ROTHE_COMPLEX_SHIFTS},
    .enriched = true,
    .wrapper = &wrapper,
    .estimate = estimate};
