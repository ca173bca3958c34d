/* With the blocks A, B, C and D of alpha M - J, and Z = A^-1 B,

     y = A^-1 b,    (D - C Z) s = c - C y,    x = y - Z s.

   Z costs a solve for each scalar that the fields depend on, and is kept as the factorisations
   are. */
#include "system/bordered.h"

#include "ranks/team.h"
#include "system/system.h"
#include <complex.h>
#include <math.h>
#include <string.h>

enum { SHIFTS = 5 };                    /* as many as the solver keeps */
static const double same_alpha = 1e-11; /* likewise */

typedef struct solved_column {
  rothe_vector *parts[2]; /* real and imaginary; null until they are needed */
  unsigned long version;  /* of the column of B */
} solved_column;

typedef struct shift {
  double alpha[2];
  bool is_complex;
  unsigned long sparse_version, border_version, use; /* the first is 0 if it holds nothing */
  solved_column *columns;
  double complex *inverse; /* of D - C Z, by rows */
} shift;

struct elimination {
  int count;
  shift shifts[SHIFTS];
  unsigned long use;
  rothe_vector *right[2];
  double *products; /* [part][kind][row] */
  double complex *numbers, *unknowns;
};

elimination *elimination_new(int scalars) {
  const size_t n = scalars;
  elimination *self = g_new(elimination, 1);
  *self = (elimination){.count = scalars,
                        .right = {vector_new(0), vector_new(0)},
                        .products = g_new(double, n * 2 * MATRIX_KINDS),
                        .numbers = g_new(double complex, n),
                        .unknowns = g_new(double complex, n)};
  for (shift *held = self->shifts; held < self->shifts + SHIFTS; held++) {
    held->columns = g_new0(solved_column, n);
    held->inverse = g_new(double complex, n *n);
  }
  return self;
}

void elimination_free(elimination *self) {
  if (!self)
    return;
  for (shift *held = self->shifts; held < self->shifts + SHIFTS; held++) {
    for (int at = 0; at < 2 * self->count; at++)
      g_clear_pointer(&held->columns[at / 2].parts[at % 2], vector_free);
    g_free(held->columns);
    g_free(held->inverse);
  }
  vector_free(self->right[0]);
  vector_free(self->right[1]);
  g_free(self->products);
  g_free(self->numbers);
  g_free(self->unknowns);
  g_free(self);
}

static int field_rows(const discretization *discrete) {
  return space_enriched_unknowns(discrete->functions);
}

static void add_multiple(int count, double factor, const double *restrict x, double *restrict out) {
  if (!x || factor == 0)
    return;
#pragma omp simd
  for (int row = 0; row < count; row++)
    out[row] += factor * x[row];
}

static void add_border(const discretization *discrete, matrix_kind kind, const double *x,
                       double *out) {
  const int first = field_rows(discrete), n = discrete->weak->scalars;
  if (!discrete->linearized)
    return;
  const double *corner = border_corner(discrete->edge, kind);
  border_multiply_rows(discrete->edge, kind, x, out + first);
  team_sum(n, out + first);
  for (int k = 0; k < n; k++) {
    add_multiple(first, x[first + k], border_column(discrete->edge, kind, k), out);
    for (int i = 0; i < n; i++)
      out[first + i] += corner[i * n + k] * x[first + k];
  }
}

static void apply_mass(void *self G_GNUC_UNUSED, rothe_system *inner, const rothe_vector *x,
                       rothe_vector *out) {
  rothe_apply_mass(inner, x, out);
  add_border(inner->core->discrete, MASS_MATRIX, x->entries, out->entries);
}

static void apply_jacobian(void *self G_GNUC_UNUSED, rothe_system *inner, const rothe_vector *x,
                           rothe_vector *out) {
  rothe_apply_jacobian(inner, x, out);
  add_border(inner->core->discrete, JACOBIAN_MATRIX, x->entries, out->entries);
}

/* An entry of alpha M - J. For an infinite alpha a row has either M or -J. A multiplier would then
   stand nowhere, so it keeps its column of J, as the limit of x / alpha does. */
static double complex combined(const double alpha[2], bool algebraic, bool multiplier, double mass,
                               double jacobian) {
  if (isinf(alpha[0]))
    return algebraic || multiplier ? -jacobian : mass;
  return alpha[0] * mass - jacobian + I * (alpha[1] * mass);
}

static bool has_column(const discretization *discrete, int k) {
  return border_column(discrete->edge, MASS_MATRIX, k) ||
         border_column(discrete->edge, JACOBIAN_MATRIX, k);
}

static void fit_vector(rothe_vector **vector, int count) {
  if (!*vector)
    *vector = vector_new(count);
  else if ((*vector)->count != count)
    vector_reset(*vector, count);
}

/* An iterative solver stops by the tolerance, so it is given the change that the fields undergo if
   the scalar doubles. */
static rothe_status solve_column(elimination *self, rothe_system *inner, shift *held, int k) {
  const discretization *discrete = inner->core->discrete;
  const int first = field_rows(discrete), parts = held->is_complex ? 2 : 1;
  const double *mass = border_column(discrete->edge, MASS_MATRIX, k);
  const double *jacobian = border_column(discrete->edge, JACOBIAN_MATRIX, k);
  const double size = discrete->frozen[first + k];
  const double unit = isnormal(size) ? exp2(logb(size)) : 1;
  rothe_vector **solved = held->columns[k].parts;
  for (int part = 0; part < parts; part++) {
    fit_vector(&solved[part], first + self->count);
    fit_vector(&self->right[part], first + self->count);
  }
  for (int row = 0; row < first; row++) {
    const double complex entry =
        combined(held->alpha, discrete->algebraic[row], discrete->weak->rows[k].multiplier,
                 mass ? mass[row] : 0, jacobian ? jacobian[row] : 0);
    self->right[0]->entries[row] = unit * creal(entry);
    if (held->is_complex)
      self->right[1]->entries[row] = unit * cimag(entry);
  }
  ROTHE_TRY(rothe_solve_complex(
      inner, held->alpha,
      (const rothe_vector *[]){self->right[0], held->is_complex ? self->right[1] : NULL},
      (rothe_vector *[]){solved[0], held->is_complex ? solved[1] : NULL}));
  for (int part = 0; part < parts; part++)
    rothe_add(solved[part], 1 / unit, solved[part], 0, solved[part]);
  held->columns[k].version = border_column_version(discrete->edge, k);
  return ROTHE_OK;
}

/* self->numbers = C x */
static void multiply_rows(elimination *self, const discretization *discrete, const shift *held,
                          rothe_vector *const x[2]) {
  const size_t n = self->count, parts = held->is_complex ? 2 : 1;
  for (size_t at = 0; at < parts * MATRIX_KINDS; at++)
    border_multiply_rows(discrete->edge, at % MATRIX_KINDS, x[at / MATRIX_KINDS]->entries,
                         self->products + at * n);
  team_sum(parts * MATRIX_KINDS * n, self->products);
  for (size_t i = 0; i < n; i++) {
    self->numbers[i] = 0;
    for (size_t part = 0; part < parts; part++) {
      const double *products = self->products + part * MATRIX_KINDS * n + i;
      self->numbers[i] +=
          (part ? I : 1) * combined(held->alpha, discrete->weak->rows[i].algebraic, false,
                                    products[MASS_MATRIX * n], products[JACOBIAN_MATRIX * n]);
    }
  }
}

/* The rows have the units of their scalars, so each entry is compared with the largest in its own.
 */
static int pivot_row(int n, const double complex *matrix, int k) {
  int best = k;
  double highest = 0;
  for (int i = k; i < n; i++) {
    double largest = 0;
    for (int j = k; j < n; j++)
      largest = fmax(largest, cabs(matrix[i * n + j]));
    if (cabs(matrix[i * n + k]) > highest * largest) {
      highest = cabs(matrix[i * n + k]) / largest;
      best = i;
    }
  }
  return best;
}

/* Gauss-Jordan elimination, which destroys the matrix. False if that is singular. */
static bool invert(int n, double complex *matrix, double complex *inverse) {
  double complex *const sides[] = {matrix, inverse};
  for (int at = 0; at < n * n; at++)
    inverse[at] = at / n == at % n;
  for (int k = 0; k < n; k++) {
    const int chosen = pivot_row(n, matrix, k);
    const double complex pivot = matrix[chosen * n + k];
    if (pivot == 0)
      return false;
    for (int at = 0; at < 2 * n; at++) {
      double complex *column = sides[at / n] + at % n;
      const double complex scaled = column[chosen * n] / pivot;
      column[chosen * n] = column[k * n];
      column[k * n] = scaled;
    }
    for (int i = 0; i < n; i++) {
      const double complex factor = matrix[i * n + k];
      for (int at = 0; i != k && factor != 0 && at < 2 * n; at++)
        sides[at / n][i * n + at % n] -= factor * sides[at / n][k * n + at % n];
    }
  }
  return true;
}

static rothe_status prepare(elimination *self, rothe_system *inner, shift *held, bool fresh) {
  const discretization *discrete = inner->core->discrete;
  const scalar_row *rows = discrete->weak->rows;
  const int n = self->count;
  const double *mass = border_corner(discrete->edge, MASS_MATRIX);
  const double *jacobian = border_corner(discrete->edge, JACOBIAN_MATRIX);
  g_autofree double complex *schur = g_new(double complex, (size_t)n *n);
  for (int k = 0; k < n; k++) {
    const bool coupled = has_column(discrete, k);
    if (coupled && (fresh || held->columns[k].version != border_column_version(discrete->edge, k)))
      ROTHE_TRY(solve_column(self, inner, held, k));
    if (coupled)
      multiply_rows(self, discrete, held, held->columns[k].parts);
    for (int i = 0; i < n; i++)
      schur[i * n + k] = combined(held->alpha, rows[i].algebraic, rows[k].multiplier,
                                  mass[i * n + k], jacobian[i * n + k]) -
                         (coupled ? self->numbers[i] : 0);
  }
  if (!invert(n, schur, held->inverse))
    return rothe_fail(ROTHE_RETRY, "the equations of the scalars with capacity 0 do not determine "
                                   "them; `initial` can give them a better guess");
  return ROTHE_OK;
}

static bool serves(const shift *held, unsigned long version, const double alpha[2],
                   bool is_complex) {
  if (held->sparse_version != version || held->is_complex != is_complex)
    return false;
  return isinf(alpha[0]) ? isinf(held->alpha[0])
                         : fabs(held->alpha[0] - alpha[0]) + fabs(held->alpha[1] - alpha[1]) <=
                               same_alpha * fabs(alpha[0]);
}

/* One that is out of date is taken before an unused one, which saves memory. */
static shift *vacant_shift(elimination *self, unsigned long version) {
  shift *oldest = self->shifts;
  for (shift *held = self->shifts; held < self->shifts + SHIFTS; held++) {
    if (held->sparse_version != version)
      return held;
    oldest = held->use < oldest->use ? held : oldest;
  }
  return oldest;
}

static rothe_status find_shift(elimination *self, rothe_system *inner, const double alpha[2],
                               bool is_complex, const shift **found) {
  const discretization *discrete = inner->core->discrete;
  shift *held = self->shifts;
  while (held < self->shifts + SHIFTS && !serves(held, discrete->version, alpha, is_complex))
    held++;
  const bool fresh = held == self->shifts + SHIFTS;
  if (fresh) {
    held = vacant_shift(self, discrete->version);
    memcpy(held->alpha, alpha, sizeof held->alpha);
    held->is_complex = is_complex;
  }
  if (fresh || held->border_version != border_version(discrete->edge)) {
    held->sparse_version = 0;
    ROTHE_TRY(prepare(self, inner, held, fresh));
    held->sparse_version = discrete->version;
    held->border_version = border_version(discrete->edge);
  }
  held->use = ++self->use;
  *found = held;
  return ROTHE_OK;
}

/* x -= Z_k s, and s goes into its place. */
static void substitute(const discretization *discrete, const shift *held, int k,
                       double complex value, rothe_vector *const x[2]) {
  const int first = field_rows(discrete), parts = held->is_complex ? 2 : 1;
  for (int from = 0; has_column(discrete, k) && from < parts; from++) {
    const double complex factor = from ? -I * value : -value;
    for (int to = 0; to < parts; to++)
      add_multiple(first, to ? cimag(factor) : creal(factor), held->columns[k].parts[from]->entries,
                   x[to]->entries);
  }
  if (isinf(held->alpha[0]) && discrete->weak->rows[k].multiplier)
    value = 0;
  for (int to = 0; to < parts; to++)
    x[to]->entries[first + k] = to ? cimag(value) : creal(value);
}

static rothe_status solve(void *data, rothe_system *inner, const double alpha[2],
                          const rothe_vector *const b[2], rothe_vector *const x[2]) {
  elimination *self = data;
  const discretization *discrete = inner->core->discrete;
  const int first = field_rows(discrete), n = self->count;
  const shift *held = NULL;
  ROTHE_TRY(rothe_solve_complex(inner, alpha, b, x));
  ROTHE_TRY(find_shift(self, inner, alpha, b[1], &held));
  multiply_rows(self, discrete, held, x);
  for (int k = 0; k < n; k++) {
    self->unknowns[k] = 0;
    for (int i = 0; i < n; i++) {
      const double complex right =
          b[0]->entries[first + i] + I * (b[1] ? b[1]->entries[first + i] : 0) - self->numbers[i];
      self->unknowns[k] += held->inverse[k * n + i] * right;
    }
  }
  for (int k = 0; k < n; k++)
    substitute(discrete, held, k, self->unknowns[k], x);
  return ROTHE_OK;
}

const rothe_wrapper bordered_operations = {.size = sizeof bordered_operations,
                                           .apply_mass = apply_mass,
                                           .apply_jacobian = apply_jacobian,
                                           .solve = solve};
