#include "system/shifted.h"

#include "algebra/simd.h"
#include "base/memory.h"
#include "ranks/team.h"
#include <math.h>
#include <rothe/solver.h>
#include <rothe/threads.h>
#include <string.h>

enum { SHIFTS = 4 }; /* slot 0 is kept for alpha = INFINITY, and the others take turns */

/* By how much an iterative solver reduces the residual at least. With weights it also stops by the
   tolerance. Without them the size of x is unknown, so it goes far below any usual tolerance. */
static const double weighted_reduction = 1e-3, blind_reduction = 1e-9;

/* Alphas this close come from steps that are equal but for rounding, and share a matrix. */
static const double same_alpha = 1e-11;

typedef struct slot {
  rothe_instance solver;
  rothe_matrix matrix;
  double *values, *imaginary;
  unsigned long version; /* of M and J when it was prepared; 0 if it is not */
  unsigned long attempt, use;
} slot;

/* An entry in a free row and a Dirichlet column. */
typedef struct coupling {
  int row, column, entry;
  double mass, jacobian; /* copies, which keep each solve from gathering them again */
} coupling;

struct shifted_solver {
  plugin_host *host;
  discretization *discrete;
  solver_counts *counts;
  slot slots[SHIFTS + 1];
  unsigned long attempt, use;

  unsigned long pattern; /* that the rest belongs to */
  GArray *couplings;
  double *b, *x, *weights;
  double *sizes; /* the L2 norm of each basis function */
};

static rothe_status open_solver(shifted_solver *self, slot *place) {
  if (place->solver.self)
    return ROTHE_OK;
  return host_open(self->host, ROTHE_SOLVER, settings_get(self->host->values, "solver"),
                   &place->solver);
}

rothe_status shifted_new(plugin_host *host, discretization *discrete, solver_counts *counts,
                         shifted_solver **result) {
  *result = g_new(shifted_solver, 1);
  **result = (shifted_solver){.host = host,
                              .discrete = discrete,
                              .counts = counts,
                              .attempt = 1,
                              .couplings = g_array_new(FALSE, FALSE, sizeof(coupling))};
  return open_solver(*result, &(*result)->slots[1]);
}

static void release_pattern(shifted_solver *self) {
  for (slot *place = self->slots; place <= self->slots + SHIFTS; place++) {
    g_clear_pointer(&place->values, g_free);
    g_clear_pointer(&place->imaginary, g_free);
  }
  g_free(self->b);
  g_free(self->x);
  g_free(self->weights);
  g_free(self->sizes);
}

void shifted_free(shifted_solver *self) {
  if (!self)
    return;
  release_pattern(self);
  g_array_unref(self->couplings);
  g_free(self);
}

void shifted_next_attempt(shifted_solver *self) { self->attempt++; }

bool shifted_attempt_is_implicit(const shifted_solver *self) {
  for (const slot *place = self->slots + 1; place <= self->slots + SHIFTS; place++)
    if (place->attempt == self->attempt)
      return true;
  return false;
}

/* From the cells' volumes and the mean square of each function on the reference cell. */
static double *basis_sizes(const discretization *discrete) {
  const space *functions = discrete->functions;
  const rothe_space *view = &functions->view;
  const element *basis = functions->basis;
  const int power = (int)discrete->weak->stated->coordinates;
  double *sizes = g_new0(double, view->dofs);
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    double centre[3], volume = rothe_mesh_volume(view->mesh, cell);
    if (power > 0) {
      mesh_centre(view->mesh, cell, ~0U, centre);
      volume *= volume_factor(power, centre[0]);
    }
    for (int i = 0; i < view->functions; i++)
      sizes[space_cell_dofs(functions, cell)[i]] += volume * basis->mean_square[i];
  }
  for (int dof = 0; dof < view->dofs; dof++)
    sizes[dof] = sqrt(sizes[dof]);
  return sizes;
}

static void adopt_pattern(shifted_solver *self) {
  const pattern *shape = self->discrete->shape;
  const bool *constrained = self->discrete->dirichlet->constrained;
  release_pattern(self);
  self->pattern = shape->serial;
  self->b = g_new(double, 2 * (size_t)shape->unknowns);
  self->x = g_new(double, 2 * (size_t)shape->unknowns);
  self->weights = g_new0(double, shape->unknowns);
  self->sizes = basis_sizes(self->discrete);
  g_array_set_size(self->couplings, 0);
  g_autofree bool *borders = g_new0(bool, shape->unknowns); /* the pattern is symmetric */
  for (int row = 0; row < shape->unknowns; row++)
    for (int k = shape->row_start[row]; constrained[row] && k < shape->row_start[row + 1]; k++)
      borders[shape->column[k]] = !constrained[shape->column[k]];
  for (int row = 0; row < shape->unknowns; row++)
    for (int k = shape->row_start[row]; borders[row] && k < shape->row_start[row + 1]; k++)
      if (constrained[shape->column[k]])
        g_array_append_vals(self->couplings, &((coupling){row, shape->column[k], k, 0, 0}), 1);
}

/* The factors of M and of J in the real part of a row. */
static void row_factors(const rothe_blocks *blocks, double alpha, int row, double factors[2]) {
  factors[0] = isinf(alpha) ? !blocks->algebraic[row] : alpha;
  factors[1] = isinf(alpha) ? -(double)blocks->algebraic[row] : -1;
}

typedef struct filling {
  const rothe_blocks *blocks;
  slot *place;
} filling;

VECTORIZED static void fill_rows(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const rothe_blocks blocks = *((filling *)data)->blocks;
  const slot *place = ((filling *)data)->place;
  const double *alpha = place->matrix.alpha;
  for (int row = first; row < last;) {
    const int end = isinf(alpha[0]) ? row + 1 : last;
    double factors[2];
    row_factors(&blocks, alpha[0], row, factors);
    for (int k = blocks.row_start[row]; k < blocks.row_start[end]; k++)
      place->values[k] = factors[0] * blocks.mass[k] + factors[1] * blocks.jacobian[k];
    row = end;
  }
  for (int k = blocks.row_start[first]; place->matrix.imaginary && k < blocks.row_start[last]; k++)
    place->imaginary[k] = alpha[1] * blocks.mass[k];
}

static void fill_matrix(shifted_solver *self, slot *place, const double alpha[2], bool complex) {
  BUILDING("the matrix of a time step");
  const discretization *discrete = self->discrete;
  const rothe_blocks *blocks = &discrete->blocks;
  const int entries = blocks->row_start[blocks->unknowns];
  if (!place->values)
    place->values = NEW_LARGE(double, entries);
  if (complex && !place->imaginary)
    place->imaginary = NEW_LARGE(double, entries);
  place->matrix = (rothe_matrix){.size = sizeof place->matrix,
                                 .rows = blocks->unknowns,
                                 .row_start = blocks->row_start,
                                 .column = blocks->column,
                                 .values = place->values,
                                 .imaginary = complex ? place->imaginary : NULL,
                                 .symmetric = !(discrete->matrices->traits & ROTHE_UNSYMMETRIC),
                                 .pattern = self->pattern,
                                 .space = &discrete->functions->view,
                                 .constrained = blocks->constrained,
                                 .alpha = {alpha[0], alpha[1]},
                                 .mass = blocks->mass,
                                 .jacobian = blocks->jacobian};
  rothe_parallel(blocks->unknowns, (double)entries / blocks->unknowns, fill_rows,
                 &(filling){blocks, place});
  for (guint k = 0; k < self->couplings->len; k++) {
    coupling *at = &g_array_index(self->couplings, coupling, k);
    at->mass = blocks->mass[at->entry];
    at->jacobian = blocks->jacobian[at->entry];
    place->values[at->entry] = 0;
    if (complex)
      place->imaginary[at->entry] = 0;
  }
}

static bool serves(const shifted_solver *self, const slot *place, const double alpha[2],
                   bool complex) {
  const double *held = place->matrix.alpha;
  const bool constant_mass =
      !(self->discrete->weak->traits & (ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS));
  if (!place->version || place->matrix.pattern != self->pattern ||
      !place->matrix.imaginary == complex)
    return false;
  if (isinf(alpha[0]))
    return isinf(held[0]) && (constant_mass || place->version == self->discrete->version);
  return place->version == self->discrete->version &&
         fabs(held[0] - alpha[0]) + fabs(held[1] - alpha[1]) <= same_alpha * fabs(alpha[0]);
}

/* In this order: a slot of the same type that this attempt does not need, whose solver keeps its
   plan; one of the other type that has been idle; an unused one; any that is not needed; the
   oldest. */
static slot *vacant_slot(shifted_solver *self, bool complex) {
  slot *best = &self->slots[1];
  unsigned long lowest = G_MAXULONG;
  for (slot *place = best; place <= self->slots + SHIFTS; place++) {
    const bool needed =
        place->attempt == self->attempt && place->version == self->discrete->version;
    const bool recent =
        place->attempt + 1 >= self->attempt && place->version == self->discrete->version;
    const unsigned long rank = needed                                ? 4 + place->use
                               : !place->use                         ? 2
                               : !place->matrix.imaginary != complex ? 0
                               : recent                              ? 3
                                                                     : 1;
    if (rank < lowest) {
      lowest = rank;
      best = place;
    }
  }
  return best;
}

static const char *reason_to_factorize(const shifted_solver *self) {
  const char *reason = "new mesh";
  for (const slot *place = self->slots; place <= self->slots + SHIFTS; place++) {
    if (!place->version || place->matrix.pattern != self->pattern)
      continue;
    if (place->version == self->discrete->version)
      return "new alpha";
    reason = "new Jacobian";
  }
  return reason;
}

static rothe_status find_slot(shifted_solver *self, const double alpha[2], bool complex,
                              slot **found) {
  slot *place = self->slots;
  while (place <= self->slots + SHIFTS && !serves(self, place, alpha, complex))
    place++;
  if (place > self->slots + SHIFTS) {
    const char *reason = reason_to_factorize(self);
    place = isinf(alpha[0]) ? self->slots : vacant_slot(self, complex);
    place->version = 0;
    ROTHE_TRY(open_solver(self, place));
    fill_matrix(self, place, alpha, complex);
    self->counts->factorizations++;
    TRACE(&self->host->audience, "factorization", WORDS("reason", reason),
          FIGURE("alpha", alpha[0]), FIGURE("imaginary", alpha[1]),
          FIGURE("unknowns", place->matrix.rows));
    ROTHE_TRY(team_agree(((const rothe_solver *)place->solver.descriptor)
                             ->prepare(place->solver.self, &place->matrix)));
    place->version = self->discrete->version;
  }
  place->attempt = self->attempt;
  place->use = ++self->use;
  *found = place;
  return ROTHE_OK;
}

/* A Dirichlet row says x = b, so its column moves to the right-hand side. */
static void eliminate_dirichlet(shifted_solver *self, const double alpha[2],
                                const double *const b[2]) {
  const rothe_blocks *blocks = &self->discrete->blocks;
  const int n = blocks->unknowns;
  const constraints *dirichlet = self->discrete->dirichlet;
  bool homogeneous = true;
  for (int part = 0; part < (b[1] ? 2 : 1); part++) {
    memcpy(self->b + part * n, b[part], n * sizeof(double));
    for (const int *row = dirichlet->rows; row < dirichlet->rows + dirichlet->count; row++)
      if (*row < n) {
        homogeneous &= b[part][*row] == 0;
        self->b[part * n + *row] = 0;
      }
  }
  for (guint k = 0; !homogeneous && k < self->couplings->len; k++) {
    const coupling *at = &g_array_index(self->couplings, coupling, k);
    double factors[2] = {alpha[0], -1};
    if (isinf(alpha[0]))
      row_factors(blocks, alpha[0], at->row, factors);
    const double real = factors[0] * at->mass + factors[1] * at->jacobian;
    self->b[at->row] -= real * b[0][at->column];
    if (b[1]) {
      self->b[at->row] += alpha[1] * at->mass * b[1][at->column];
      self->b[n + at->row] -= real * b[1][at->column] + alpha[1] * at->mass * b[0][at->column];
    }
  }
}

/* Null where the size of x is unknown: for a rate, or a field that has no scale yet. */
static const double *error_weights(shifted_solver *self, double alpha, const double *allowed) {
  const rothe_space *view = &self->discrete->functions->view;
  for (int f = 0; f < view->fields; f++) {
    if (isinf(alpha) || !(allowed[f] > 0))
      return NULL;
    const double scale = exp2(ceil(-log2(allowed[f]))); /* rounded, so that it seldom changes */
    if (self->weights[f] == scale * self->sizes[0])
      continue;
    for (int dof = 0; dof < view->dofs; dof++)
      self->weights[dof * view->fields + f] = scale * self->sizes[dof];
  }
  return self->weights;
}

/* A lumped M needs no solver, unless an equation of capacity 0 brings in rows of J. Returns whether
   it has solved. */
static bool divide_by_lumped(const discretization *discrete, const double *b, double *x) {
  const rothe_blocks *blocks = &discrete->blocks;
  for (int row = 0; row < blocks->unknowns; row++) {
    if (blocks->algebraic[row] && !blocks->constrained[row])
      return false;
    x[row] = blocks->constrained[row]
                 ? b[row]
                 : b[row] / blocks->mass[pattern_diagonal(discrete->shape, row)];
  }
  memset(x + blocks->unknowns, 0, sizeof *x * (blocks->enriched_unknowns - blocks->unknowns));
  return true;
}

rothe_status shifted_solve(shifted_solver *self, const double alpha[2], const double *allowed,
                           const double *const b[2], double *const x[2]) {
  const rothe_blocks *blocks = &self->discrete->blocks;
  if (!self->discrete->linearized)
    return rothe_fail(ROTHE_FAILED, "the integrator solves before it has linearised on this mesh");
  const int n = blocks->unknowns, parts = b[1] ? 2 : 1;
  if (isinf(alpha[0]) && parts == 1 && self->discrete->weak->options.lumping &&
      !team_any(!divide_by_lumped(self->discrete, b[0], x[0]))) {
    subdomain_update(self->discrete->own_part, x[0]);
    return expect_finite(x[0], n, "the solution of a linear system");
  }
  if (self->pattern != self->discrete->shape->serial)
    adopt_pattern(self);
  slot *place = NULL;
  ROTHE_TRY(find_slot(self, alpha, b[1], &place));
  eliminate_dirichlet(self, alpha, b);
  memset(self->x, 0, sizeof(double) * parts * n);
  rothe_linear_problem linear = {.size = sizeof linear,
                                 .b = self->b,
                                 .x = self->x,
                                 .weights = error_weights(self, alpha[0], allowed)};
  linear.reduction = linear.weights ? weighted_reduction : blind_reduction;
  const rothe_status status = ((const rothe_solver *)place->solver.descriptor)
                                  ->solve(place->solver.self, &place->matrix, &linear);
  self->counts->iterations += linear.iterations;
  ROTHE_TRY(team_agree(status));
  for (int part = 0; part < parts; part++) {
    const constraints *dirichlet = self->discrete->dirichlet;
    subdomain_update(self->discrete->own_part, self->x + part * n);
    memcpy(x[part], self->x + part * n, n * sizeof(double));
    for (const int *row = dirichlet->rows; row < dirichlet->rows + dirichlet->count; row++)
      x[part][*row] = b[part][*row];
    memset(x[part] + n, 0,
           sizeof(double) * (blocks->enriched_unknowns + self->discrete->weak->scalars - n));
  }
  return expect_finite(self->x, (size_t)parts * n, "the solution of a linear system");
}
