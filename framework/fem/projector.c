/* The orthogonal polynomials are products of Legendre's on a square or cube, and Dubiner's (1991)
   on a simplex: with s_a = 1 - the sum of the coordinates after a, factor a is

     s_a^n P_n^(alpha, 0)(2 x_a / s_a - 1),    alpha = a + twice the degree of the factors before.
 */
#include "fem/projector.h"

#include "fem/quadrature.h"
#include <string.h>

/* Polynomial k is (slope x + offset s) times polynomial `last`, less `previous` s^2 times `older`.
 */
typedef struct growth_step {
  int axis, last, older;
  recurrence by;
} growth_step;

struct projector {
  bool collapsed;
  const rothe_quadrature *rule;
  int count;
  growth_step *steps;
  double *squares;     /* the integral of each polynomial's square */
  double *rows, *sums; /* a row of lanes for each polynomial */
};

/* Lists the products of polynomial `parent`, of degree `used`, with the factors from `axis` on. */
static void list_steps(GArray *steps, bool collapsed, int dimension, int degree, growth_step parent,
                       int used) {
  const int axis = parent.axis;
  for (int n = 0; axis < dimension && n <= degree - (collapsed ? used : 0); n++) {
    if (n > 0) {
      parent.by = jacobi_recurrence(n, collapsed ? axis + 2 * used : 0, 0);
      g_array_append_val(steps, parent);
      parent.older = parent.last;
      parent.last = (int)steps->len - 1;
    }
    list_steps(steps, collapsed, dimension, degree,
               (growth_step){.axis = axis + 1, .last = parent.last}, used + n);
  }
}

/* Fills the rows with `masses` times the polynomials, for up to LANES points. */
VECTORIZED static void evaluate(const projector *self, int count, const point_mass *masses) {
  double x[3][LANES] = {{0}}, s[3][LANES] = {{0}}, *rows = self->rows;
  memset(rows, 0, sizeof(double[LANES]));
  for (int lane = 0; lane < count; lane++) {
    double room = 1;
    rows[lane] = masses[lane].mass;
    for (int axis = 2; axis >= 0; axis--) {
      s[axis][lane] = room;
      x[axis][lane] = 2 * masses[lane].point[axis] - room;
      room -= self->collapsed ? masses[lane].point[axis] : 0;
    }
  }
  for (int k = 1; k < self->count; k++) {
    const growth_step step = self->steps[k];
    const double *last = rows + step.last * LANES, *older = rows + step.older * LANES;
    const double *along = x[step.axis], *scale = s[step.axis];
    FOR_LANES (lane)
      rows[k * LANES + lane] =
          (step.by.slope * along[lane] + step.by.offset * scale[lane]) * last[lane] -
          step.by.previous * scale[lane] * scale[lane] * older[lane];
  }
}

/* The same at the points of the rule from `first` on, without masses. Returns their number. */
static int evaluate_on_rule(const projector *self, int first) {
  const int count = MIN(LANES, self->rule->count - first);
  point_mass points[LANES] = {0};
  for (int lane = 0; lane < count; lane++) {
    memcpy(points[lane].point, self->rule->points[first + lane], sizeof(double[3]));
    points[lane].mass = 1;
  }
  evaluate(self, count, points);
  return count;
}

projector *projector_new(rothe_shape shape, int dimension, int degree,
                         const rothe_quadrature *rule) {
  GArray *steps = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(growth_step)), 1);
  list_steps(steps, shape == ROTHE_SIMPLEX, dimension, degree, (growth_step){0}, 0);
  const int count = (int)steps->len;
  projector *self = g_new(projector, 1);
  *self = (projector){.collapsed = shape == ROTHE_SIMPLEX,
                      .rule = rule,
                      .count = count,
                      .steps = (growth_step *)g_array_free(steps, FALSE),
                      .squares = g_new0(double, count),
                      .rows = lanes_new(count),
                      .sums = lanes_new(count)};
  for (int first = 0; first < rule->count; first += LANES)
    for (int lane = evaluate_on_rule(self, first); lane-- > 0;)
      for (int k = 0; k < count; k++) {
        const double value = self->rows[k * LANES + lane];
        self->squares[k] += rule->weights[first + lane] * value * value;
      }
  return self;
}

void projector_free(projector *self) {
  if (!self)
    return;
  g_free(self->steps);
  g_free(self->squares);
  lanes_free(self->rows);
  lanes_free(self->sums);
  g_free(self);
}

VECTORIZED static void add_rows(int count, const double *restrict rows, double *restrict sums) {
  for (int k = 0; k < count * LANES; k += LANES)
    FOR_LANES (lane)
      sums[k + lane] += rows[k + lane];
}

void projector_apply(projector *self, const GArray *masses, double *values) {
  g_autofree double *coefficients = g_new0(double, self->count);
  memset(self->sums, 0, self->count * sizeof(double[LANES]));
  for (guint first = 0; first < masses->len; first += LANES) {
    evaluate(self, (int)MIN(LANES, masses->len - first), &g_array_index(masses, point_mass, first));
    add_rows(self->count, self->rows, self->sums);
  }
  for (int k = 0; k < self->count; k++) {
    for (int lane = 0; lane < LANES; lane++)
      coefficients[k] += self->sums[k * LANES + lane];
    coefficients[k] /= self->squares[k];
  }
  const strided_matrix row = {coefficients, 1, self->count, 0, 1};
  for (int first = 0; first < self->rule->count; first += LANES) {
    const int count = evaluate_on_rule(self, first);
    lanes_multiply(&row, (lane_rows){self->rows, LANES}, false, self->sums);
    memcpy(values + first, self->sums, count * sizeof *values);
  }
}
