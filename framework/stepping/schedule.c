/* Only a nonlinear function can make a short event out of t, and it does so where its argument
   crosses zero or turns around. Those times are found by bisection with interval bounds, however
   close together they are. An argument that also depends on the position is watched at one point.
 */
#include "stepping/schedule.h"

#include "expr/bounds.h"
#include "expr/calculus.h"
#include "mesh/layers.h"
#include <math.h>

enum {
  MAX_BOUNDS = 2000000, /* evaluations in all, which take about a second */
  MAX_KNOTS = 100,      /* a longer table is a sampled curve, and not a list of switches */
  SAMPLES = 16          /* that must all be zero for a function to count as zero */
};

/* As parts of the time span: where the sweep stops halving, and how exactly a root is found. */
static const double finest_sweep = 1e-10, root_accuracy = 1e-17;

/* A value is rounding noise if it is this small beside the bounds over a short time from there. */
static const double noise_level = 1e-9, short_time = 1e-3;

/* A reference point inside every kind of cell, on none of its lines of symmetry. */
static const double generic_point[3] = {0.31, 0.23, 0.19};

typedef struct search {
  schedule *found;
  GHashTable *searched; /* the functions whose roots are already listed */
  box probe;
  interval span;
  long budget;
  bool wants_stops;

  bounder *function;
  GArray *roots;
  double last_time, last_sign; /* of the last value that was not zero */
} search;

static interval bounds_over(search *self, double from, double to) {
  self->probe.time = (interval){from, to};
  self->budget--;
  return bounder_run(self->function, &self->probe);
}

static int sign_at(search *self, double time) {
  const double value = bounds_over(self, time, time).low;
  return (value > 0) - (value < 0);
}

/* Notes a root if the sign at `time` is not the last one, at the time when that sign ended. */
static void pass(search *self, double time, int sign) {
  double before = self->last_time, after = time;
  if (sign != self->last_sign) {
    for (double middle; (middle = (before + after) / 2) > before && middle < after &&
                        after - before > root_accuracy * (self->span.high - self->span.low);)
      *(sign_at(self, middle) == self->last_sign ? &before : &after) = middle;
    g_array_append_val(self->roots, after);
  }
  self->last_time = time;
  self->last_sign = sign;
}

static void sweep(search *self, double from, double to) {
  const interval range = bounds_over(self, from, to);
  const bool decided = !(range.low <= 0 && range.high >= 0) || range.low == range.high;
  if (decided || to - from < finest_sweep * (self->span.high - self->span.low) ||
      self->budget < 0) {
    pass(self, to, sign_at(self, to));
    return;
  }
  sweep(self, from, (from + to) / 2);
  sweep(self, (from + to) / 2, to);
}

/* Bounds never show that something like sin^2 t + cos^2 t - 1 is zero, so values must. */
static bool vanishes(search *self) {
  const double length = self->span.high - self->span.low;
  for (int k = 1; k <= SAMPLES; k++) {
    const double time = self->span.low + length * fmod(k * G_E, 1),
                 value = bounds_over(self, time, time).low;
    const interval near = bounds_over(self, time, time + short_time * length);
    if (!(fabs(value) < noise_level * (near.high - near.low)) || !isfinite(near.high - near.low))
      return false;
  }
  return true;
}

static void add_roots(search *self, const expr *e, GArray *roots) {
  const bool usable = e->uses & USES_TIME && !(e->uses & (USES_FIELD | USES_RATE | USES_CALL));
  if (!usable || (roots == self->found->stops && !self->wants_stops) ||
      g_hash_table_lookup(self->searched, e) == roots)
    return;
  g_hash_table_insert(self->searched, (void *)e, roots);
  g_autoptr(bounder) function = bounder_new(e);
  self->function = function;
  self->roots = roots;
  self->last_time = self->span.low;
  self->last_sign = sign_at(self, self->span.low);
  if (!vanishes(self))
    sweep(self, self->span.low, self->span.high);
}

static void add_turns(search *self, const expr *e) {
  if (!(e->uses & (USES_FIELD | USES_RATE | USES_CALL)))
    add_roots(self, expr_in_time(e), self->found->stops);
}

/* A switch that is thrown everywhere at once is a breakpoint. */
static void add_switch(search *self, const expr *e) {
  add_roots(self, e, e->uses & USES_POSITION ? self->found->stops : self->found->breakpoints);
  if (e->uses & USES_POSITION)
    add_turns(self, e);
}

/* A long table is a sampled curve: only its jumps are breakpoints, and its peaks are stops. */
static void add_table(search *self, const expr *node) {
  const expr_table *table = node->payload;
  const double *xs = table->xs, *ys = table->ys;
  for (int k = 0; k < table->count; k++) {
    const int before = MAX(k - 1, 0), after = MIN(k + 1, table->count - 1);
    const bool peak = (ys[k] - ys[before]) * (ys[after] - ys[k]) <= 0 &&
                      (ys[before] != ys[k] || ys[after] != ys[k]);
    const bool sharp = table->count <= MAX_KNOTS || (k > 0 && xs[before] == xs[k]);
    GArray *times =
        sharp && !(node->uses & USES_POSITION) ? self->found->breakpoints : self->found->stops;
    if (!sharp && !peak)
      continue;
    if (node->operands[0] == expr_variable(VAR_TIME, 0, 0))
      g_array_append_val(times, xs[k]);
    else
      add_roots(self, expr_subtract(node->operands[0], expr_constant(xs[k])), times);
  }
}

static void add_node(search *self, const expr *node) {
  const expr *a = node->operands[0], *b = node->operands[node->count - 1];
  switch (node->op) {
  case OP_MIN:
  case OP_MAX:
  case OP_LESS:
  case OP_LESS_EQUAL:
    add_switch(self, expr_subtract(a, b));
    break;
  case OP_ABS:
    add_switch(self, a);
    break;
  case OP_TABLE:
  case OP_SLOPE:
    add_table(self, node);
    break;
  case OP_SIN:
  case OP_COS:
    add_turns(self, node);
    break;
  case OP_DIVIDE:
    add_turns(self, b);
    break;
  case OP_POWER:
  case OP_EXP:
  case OP_LOG:
  case OP_SQRT:
  case OP_TAN:
  case OP_SINH:
  case OP_COSH:
  case OP_TANH:
  case OP_ATAN:
  case OP_ERF:
  case OP_ERFC:
    add_roots(self, a, self->found->stops);
    add_turns(self, a);
    break;
  default:
    break;
  }
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

schedule schedule_find(const model *weak, bool wants_stops) {
  schedule found = {g_array_copy(weak->stated->breakpoints),
                    g_array_new(FALSE, FALSE, sizeof(double)), false};
  g_autoptr(GHashTable) searched = g_hash_table_new(NULL, NULL);
  g_autoptr(GPtrArray) terms = model_coefficients(weak);
  for (guint k = 0; k < terms->len; k++) /* as a point of the mesh meets them */
    terms->pdata[k] = (void *)mesh_unbend(weak->grid, terms->pdata[k]);
  for (int axis = 0; mesh_moves(weak->grid) && axis < 3; axis++)
    g_ptr_array_add(terms, (void *)weak->grid->bend->images[axis]);
  g_autoptr(GPtrArray) nodes = expr_nodes((int)terms->len, (const expr *const *)terms->pdata);
  search self = {.found = &found,
                 .searched = searched,
                 .span = {weak->stated->start, weak->stated->end},
                 .budget = MAX_BOUNDS,
                 .wants_stops = wants_stops};
  double centre[3];
  rothe_mesh_to_physical(&mesh_unbent(weak->grid)->view, weak->grid->view.cell_count / 2,
                         generic_point, centre);
  for (int axis = 0; axis < 3; axis++)
    self.probe.position[axis] = (interval){centre[axis], centre[axis]};
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->count > 0 && node->uses & USES_TIME)
      add_node(&self, node);
  }
  found.incomplete = self.budget < 0;
  g_array_sort(found.breakpoints, ascending);
  g_array_sort(found.stops, ascending);
  return found;
}

void schedule_clear(schedule *self) {
  g_clear_pointer(&self->breakpoints, g_array_unref);
  g_clear_pointer(&self->stops, g_array_unref);
}

double first_time_after(const GArray *times, double time) {
  guint low = 0, high = times->len;
  while (low < high) {
    const guint middle = (low + high) / 2;
    if (g_array_index(times, double, middle) > time)
      high = middle;
    else
      low = middle + 1;
  }
  return low < times->len ? g_array_index(times, double, low) : INFINITY;
}
