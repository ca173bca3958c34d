#include "system/system.h"

#include "algebra/sparse.h"
#include "ranks/team.h"
#include <math.h>
#include <string.h>

/* The part of the tolerance that an iterative solve may use up. It is small because stages enter
   the step with large weights, and because these errors add up unseen. */
static const double solver_share = 1e-3;
/* A looser tolerance than this is not passed on to the solver, since amounts would visibly drift.
 */
static const double loosest_for_solver = 1e-2;

/* What integrators are told of a field that is smaller than its absolute tolerance. */
static const double loosest_relative_tolerance = 0.1;

/* The innermost system is its own `self`. */
static system_core *core_of(void *self) { return ((rothe_system *)self)->core; }

static double bound_on(const rothe_system *system, int field, double norm) {
  return system->factor * tolerance_bound(system->core->tolerances, field, norm);
}

static double *entries_or_null(const rothe_vector *vector) {
  return vector ? vector->entries : NULL;
}

static rothe_status core_residual(void *self, rothe_system *inner G_GNUC_UNUSED, double time,
                                  const rothe_vector *u, const rothe_vector *rate,
                                  rothe_vector *out) {
  discretization *discrete = core_of(self)->discrete;
  if (((rothe_system *)self)->less_storage)
    return discretization_less_storage(discrete, time, u->entries, entries_or_null(rate),
                                       out->entries);
  return discretization_residual(discrete, time, u->entries, entries_or_null(rate), out->entries);
}

static rothe_status core_time_derivative(void *self, rothe_system *inner G_GNUC_UNUSED, double time,
                                         const rothe_vector *u, rothe_vector *out) {
  return discretization_time_derivative(core_of(self)->discrete, time, u->entries, out->entries);
}

static rothe_status core_linearize(void *self, rothe_system *inner G_GNUC_UNUSED, double time,
                                   const rothe_vector *u, const rothe_vector *rate) {
  discretization *whole = core_of(self)->watched_whole;
  if (whole && !whole->linearized)
    ROTHE_TRY(discretization_linearize(whole, time, u->entries, entries_or_null(rate)));
  return discretization_linearize(core_of(self)->discrete, time, u->entries, entries_or_null(rate));
}

/* A product before any linearisation gives NaN, which fails the step instead of the process. */
static void apply(const discretization *discrete, const double *values, const rothe_vector *x,
                  rothe_vector *out) {
  const rothe_blocks *blocks = &discrete->blocks;
  if (discrete->linearized)
    sparse_apply(blocks->enriched_unknowns, blocks->row_start, blocks->column, values, x->entries,
                 out->entries);
  else
    rothe_add(out, NAN, x, 0, x);
  if (discrete->linearized)
    clear_entries(out->entries + blocks->enriched_unknowns, discrete->weak->scalars);
  subdomain_update(discrete->own_part, out->entries);
}

static void core_apply_mass(void *self, rothe_system *inner G_GNUC_UNUSED, const rothe_vector *x,
                            rothe_vector *out) {
  const discretization *discrete = core_of(self)->discrete;
  apply(discrete, discrete->mass, x, out);
}

static void core_apply_jacobian(void *self, rothe_system *inner G_GNUC_UNUSED,
                                const rothe_vector *x, rothe_vector *out) {
  const discretization *discrete = core_of(self)->discrete;
  apply(discrete, discrete->jacobian, x, out);
}

static rothe_status core_solve(void *self, rothe_system *inner G_GNUC_UNUSED, const double alpha[2],
                               const rothe_vector *const b[2], rothe_vector *const x[2]) {
  system_core *core = core_of(self);
  const double share =
      solver_share * loosest_for_solver / MAX(core->tolerances->relative, loosest_for_solver);
  for (int f = 0; f < core->tolerances->fields; f++)
    core->per_field[f] = share * bound_on(self, f, 0);
  return shifted_solve(core->solver, alpha, core->per_field,
                       (const double *[]){b[0]->entries, entries_or_null(b[1])},
                       (double *[]){x[0]->entries, entries_or_null(x[1])});
}

const rothe_wrapper innermost_operations = {
    sizeof(rothe_wrapper), core_residual, core_time_derivative, core_linearize, core_apply_mass,
    core_apply_jacobian,   core_solve};

static rothe_system *having(rothe_system *system, size_t operation_offset) {
  for (;; system = system->inner) {
    void (*function)(void) = NULL;
    memcpy(&function, (const char *)system->operations + operation_offset, sizeof function);
    if (function)
      return system;
  }
}

/* Calls the outermost system that has the operation. */
#define DISPATCH(system, operation, ...)                                                           \
  ((system) = having((system), offsetof(rothe_wrapper, operation)),                                \
   (system)->operations->operation((system)->self, (system)->inner, __VA_ARGS__))

rothe_status rothe_residual(rothe_system *system, double time, const rothe_vector *u,
                            const rothe_vector *rate, rothe_vector *out) {
  return DISPATCH(system, residual, time, u, rate, out);
}

rothe_status rothe_time_derivative(rothe_system *system, double time, const rothe_vector *u,
                                   rothe_vector *out) {
  return DISPATCH(system, time_derivative, time, u, out);
}

rothe_status rothe_linearize(rothe_system *system, double time, const rothe_vector *u,
                             const rothe_vector *rate) {
  return DISPATCH(system, linearize, time, u, rate);
}

void rothe_apply_mass(rothe_system *system, const rothe_vector *x, rothe_vector *out) {
  DISPATCH(system, apply_mass, x, out);
}

void rothe_apply_jacobian(rothe_system *system, const rothe_vector *x, rothe_vector *out) {
  DISPATCH(system, apply_jacobian, x, out);
}

rothe_status rothe_solve_complex(rothe_system *system, const double alpha[2],
                                 const rothe_vector *const b[2], rothe_vector *const x[2]) {
  return DISPATCH(system, solve, alpha, b, x);
}

rothe_status rothe_solve(rothe_system *system, double alpha, const rothe_vector *b,
                         rothe_vector *x) {
  return rothe_solve_complex(system, (const double[]){alpha, 0}, (const rothe_vector *[]){b, NULL},
                             (rothe_vector *[]){x, NULL});
}

double rothe_use_linear_part(rothe_system *system, bool linear) {
  return system->core->parts ? 0 : discretization_use_linear_part(system->core->discrete, linear);
}

bool rothe_is_linearized(const rothe_system *system) { return system->core->discrete->linearized; }

/* Sets the algebraic rows of `right` to those of F_t. Explicit methods ask for many rates, so
   Dirichlet rows are served without assembling the others. */
static rothe_status differentiate_algebraic_rows(rothe_system *system, double time,
                                                 const rothe_vector *u, rothe_vector *scratch,
                                                 rothe_vector *right) {
  discretization *discrete = system->core->discrete;
  const unsigned traits = discrete->weak->traits;
  if (traits & (ROTHE_SINGULAR_MASS | ROTHE_VARYING_MASS) ||
      discrete->weak->options.terms != ALL_TERMS ||
      having(system, offsetof(rothe_wrapper, time_derivative))->inner) {
    ROTHE_TRY(rothe_time_derivative(system, time, u, scratch));
    for (int row = 0; row < u->count; row++)
      right->entries[row] = discrete->algebraic[row] ? scratch->entries[row] : right->entries[row];
    return ROTHE_OK;
  }
  const double *slopes =
      constraints_values(discrete->dirichlet, discretization_time(discrete, time), true);
  for (int k = 0; k < discrete->dirichlet->count; k++)
    right->entries[discrete->dirichlet->rows[k]] = isfinite(slopes[k]) ? slopes[k] : 0;
  subdomain_update(discrete->own_part, right->entries);
  return ROTHE_OK;
}

/* An algebraic row 0 = F gives 0 = F_t + J u'. */
rothe_status rothe_rate(rothe_system *system, double time, const rothe_vector *u,
                        rothe_vector *out) {
  const discretization *discrete = system->core->discrete;
  rothe_vector *right = system->core->work;
  if (right->count != u->count)
    vector_reset(right, u->count);
  if (!discrete->linearized)
    ROTHE_TRY(rothe_linearize(system, time, u, NULL));
  ROTHE_TRY(rothe_residual(system, time, u, NULL, right));
  ROTHE_TRY(differentiate_algebraic_rows(system, time, u, out, right));
  return rothe_solve(system, INFINITY, right, out);
}

static double weighted_norm(const rothe_system *system, const double *errors, const double *norms) {
  double sum = 0;
  for (int f = 0; f < system->core->tolerances->fields; f++) {
    const double ratio = error_ratio(errors[f], bound_on(system, f, norms ? norms[f] : 0));
    sum += ratio * ratio;
  }
  return sqrt(sum);
}

/* A step control that holds a method at its limit of stability lets the stiffest mode grow until it
   shows as about the tolerance. In the surplus, that would pass for an error in the finest cells,
   and finer ones would be stiffer still. So the worst cell counts as if all were like it, and with
   this weight. */
static const double surplus_weight = 10;

static void add_surplus_norms(discretization *discrete, const rothe_vector *error, double *errors) {
  const int fields = discrete->weak->fields,
            cells = discrete->own_part->whole->view.mesh->cell_count;
  discretization_cell_squares(discrete, error->entries, ROTHE_SURPLUS, discrete->work);
  for (int f = 0; f < fields; f++) {
    double worst = 0;
    for (int cell = 0; cell < discrete->own_part->share.own_cells; cell++)
      worst = MAX(worst, discrete->work[cell * fields + f]);
    team_maximum(1, &worst);
    errors[f] = hypot(errors[f], surplus_weight * sqrt(cells * worst));
  }
}

double rothe_error_norm(rothe_system *system, const rothe_vector *error, const rothe_vector *u) {
  system_core *core = system->core;
  double *errors = core->per_field, *norms = errors + core->tolerances->fields;
  discretization_norms(core->discrete, error->entries, ROTHE_SOLUTION, errors);
  const model *weak = core->discrete->weak;
  for (int f = weak->fields; f < core->tolerances->fields;
       f++) /* no short step would reduce these */
    errors[f] = weak->rows[f - weak->fields].multiplier ? 0 : errors[f];
  if (system->guards_surplus && !core->parts && !shifted_attempt_is_implicit(core->solver))
    add_surplus_norms(core->discrete, error, errors);
  if (core->tolerances->relative == 0)
    return weighted_norm(system, errors, NULL);
  discretization_solution_norms(core->discrete, u->entries, norms);
  return weighted_norm(system, errors, norms);
}

double rothe_relative_tolerance(const rothe_system *system) {
  const tolerance *given = system->core->tolerances;
  double least = loosest_relative_tolerance;
  for (int f = 0; f < given->fields; f++)
    least = MIN(least, system->factor *
                           (given->relative + error_ratio(given->absolute, given->scales[f])));
  return least;
}

const rothe_space *rothe_system_space(const rothe_system *system) {
  return &system->core->discrete->functions->view;
}

const rothe_blocks *rothe_system_blocks(const rothe_system *system) {
  return &system->core->discrete->blocks;
}

void rothe_cell_squares(rothe_system *system, const rothe_vector *vector, rothe_part part,
                        double *squares) {
  discretization_cell_squares(system->core->discrete, vector->entries, part, squares);
}
