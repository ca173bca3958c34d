#include "cut/fronts.h"

#include "cut/separation.h"
#include "expr/calculus.h"
#include <float.h>
#include <math.h>

/* A range that passes a level by less than this share of its size only touches it. */
static const double rounding = 16 * DBL_EPSILON;

/* The bounds on the plain rule's error take the worst place of a cell for all of it, and overrate
   the error by more than this. */
static const double pessimism = 10;

/* Between the starts of two bands of exp(-s^2), in s. */
static const double band_spacing = 0.25;

typedef struct search {
  GArray *fronts;
  GHashTable *seen;
  resolution wanted;
  int points; /* of the plain rule, along a line */
  int depth;  /* of add_sides */
} search;

static bool varies(const expr *e, bool follows_fields) {
  const unsigned opaque = USES_CALL | USES_RATE | USES_SURPLUS | USES_CURVATURE | USES_TEST |
                          USES_TRIAL | USES_NORMAL | (follows_fields ? 0 : USES_FIELD);
  return e->uses & (USES_POSITION | USES_FIELD) && !(e->uses & opaque);
}

static bool is_exponential(operation op) {
  return op == OP_EXP || op == OP_SINH || op == OP_COSH || op == OP_TANH;
}

/* The operand at whose zero the node is singular, or null. One such as 1 + exp(a) spans many
   decades where nothing happens, so it is left to the front of the exponential. */
static const expr *pole_of(const expr *node) {
  if (node->op != OP_DIVIDE && node->op != OP_POWER && node->op != OP_LOG && node->op != OP_SQRT)
    return NULL;
  const expr *operand = node->operands[node->op == OP_DIVIDE];
  if (!varies(operand, false))
    return NULL;
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &operand);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *inner = nodes->pdata[n];
    if (is_exponential(inner->op) && inner->uses & USES_POSITION)
      return NULL;
  }
  return operand;
}

static bool is_sharp(operation op) {
  return op == OP_MIN || op == OP_MAX || op == OP_LESS || op == OP_LESS_EQUAL || op == OP_ABS ||
         op == OP_TABLE || op == OP_SLOPE;
}

static bool is_steep(operation op) {
  return is_exponential(op) || op == OP_ATAN || op == OP_ERF || op == OP_ERFC;
}

/* The integrand of a primitive, in its operand. */
static const expr *integrand_of(const expr *node) {
  return expr_replace(((const expr_primitive *)node->payload)->integrand,
                      expr_variable(VAR_POSITION, 0, 0), node->operands[0]);
}

static bool holds_front(const expr *e, bool follows_fields) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++)
    if (makes_front(nodes->pdata[n], follows_fields))
      return true;
  return false;
}

bool makes_front(const expr *node, bool follows_fields) {
  if (node->op == OP_PRIMITIVE)
    return follows_fields && holds_front(integrand_of(node), true);
  return is_sharp(node->op) || is_steep(node->op) ? varies(node, follows_fields)
                                                  : pole_of(node) != NULL;
}

const expr *last_comparison(const expr *e, bool follows_fields) {
  g_autoptr(GPtrArray) nodes = expr_nodes(e->uses & USES_JUMP ? 1 : 0, &e);
  for (guint n = nodes->len; n-- > 0;) {
    const expr *node = nodes->pdata[n];
    if ((node->op == OP_LESS || node->op == OP_LESS_EQUAL) && makes_front(node, follows_fields))
      return node;
  }
  return NULL;
}

static const expr *replace_first_by_second(const expr *node, const void *pair) {
  const expr *const *nodes = pair;
  return node == nodes[0] ? nodes[1] : node;
}

const expr *assuming(const expr *e, const expr *comparison, bool holds) {
  return expr_rewrite(e, replace_first_by_second,
                      (const expr *[]){comparison, expr_constant(holds)});
}

static bool jumps(const expr *node) {
  const expr_table *table = node->payload;
  for (int k = 1; node->op == OP_TABLE && k < table->count; k++)
    if (table->xs[k] == table->xs[k - 1])
      return true;
  return node->op == OP_LESS || node->op == OP_LESS_EQUAL || node->op == OP_SLOPE;
}

bool has_moving_jump(const expr *e, bool cells_move) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if ((cells_move || node->uses & USES_TIME) && jumps(node) && makes_front(node, false))
      return true;
  }
  return false;
}

static void visit(search *self, const expr *node);

static front *front_for(search *self, front_kind kind, const expr *argument) {
  visit(self, argument);
  for (guint k = 0; k < self->fronts->len; k++) {
    front *known = &g_array_index(self->fronts, front, k);
    if (known->kind == kind && known->argument == argument)
      return known;
  }
  const front added = {kind,
                       argument,
                       g_array_new(FALSE, FALSE, sizeof(double)),
                       g_array_new(FALSE, FALSE, sizeof(band)),
                       {INFINITY, -INFINITY},
                       0};
  g_array_append_val(self->fronts, added);
  return &g_array_index(self->fronts, front, self->fronts->len - 1);
}

/* The value of the operand that is not constant at which e equals `level`, or NaN if there is none.
   False if e cannot be inverted. */
static bool invert(const expr *e, double level, double *inverse) {
  const expr *a = e->operands[0], *b = e->operands[e->count - 1];
  const bool first = a->op == OP_CONSTANT;
  const double c = first ? a->value : b->value;
  if (e->count == 2 && !first && b->op != OP_CONSTANT)
    return false;
  switch (e->op) {
  case OP_ADD:
    return *inverse = level - c, true;
  case OP_SUBTRACT:
    return *inverse = first ? c - level : level + c, true;
  case OP_MULTIPLY:
    return *inverse = level / c, true;
  case OP_DIVIDE:
    return *inverse = first ? c / level : level * c, true;
  case OP_NEGATE:
    return *inverse = -level, true;
  case OP_POWER:
    return *inverse = first ? log(level) / log(c) : level < 0 ? NAN : pow(level, 1 / c), true;
  case OP_SQUARE:
    return *inverse = sqrt(level), true;
  case OP_ABS:
    return *inverse = level < 0 ? NAN : level, true;
  case OP_SQRT:
    return *inverse = level < 0 ? NAN : level * level, true;
  case OP_EXP:
    return *inverse = log(level), true;
  case OP_LOG:
    return *inverse = exp(level), true;
  default:
    return false;
  }
}

static void add_band(search *self, front_kind kind, const expr *e, band values);

/* An argument that jumps has no model, but it has one on each side. False if it does not jump. */
static bool add_sides(search *self, front_kind kind, const expr *e, band values) {
  const expr *test =
      self->depth < MAX_CASE_DEPTH ? last_comparison(e, self->wanted.follows_fields) : NULL;
  if (!test)
    return false;
  visit(self, test);
  self->depth++;
  for (int holds = 0; holds < 2; holds++)
    add_band(self, kind, assuming(e, test, holds), values);
  self->depth--;
  return true;
}

/* Notes the set where e is in a band, or a larger one, by the simplest arguments that give it. A
   band of no width is a level. */
static void add_band(search *self, front_kind kind, const expr *e, band values) {
  const interval span = values.span;
  if (!isfinite(span.low + span.high) || !varies(e, self->wanted.follows_fields))
    return;
  const bool either = e->op == OP_MIN || e->op == OP_MAX || (e->op == OP_MULTIPLY && span.low == 0);
  double a = NAN, b = NAN;
  if (kind == FRONT_SHARP && either) {
    add_band(self, kind, e->operands[0], values);
    add_band(self, kind, e->operands[1], values);
  } else if (e->count > 0 && invert(e, span.low, &a) && invert(e, span.high, &b)) {
    const expr *operand = e->operands[e->operands[0]->op == OP_CONSTANT];
    const interval inverse = a < b ? (interval){a, b} : (interval){b, a};
    add_band(self, kind, operand, (band){inverse, values.height});
    if (e->op == OP_SQUARE || e->op == OP_ABS)
      add_band(self, kind, operand, (band){{-inverse.high, -inverse.low}, values.height});
  } else if (add_sides(self, kind, e, values)) {
    return;
  } else if (span.low == span.high) {
    GArray *levels = front_for(self, kind, e)->levels;
    g_array_append_val(levels, span.low);
  } else {
    front *steep = front_for(self, kind, e);
    g_array_append_val(steep->bands, values);
    steep->hull = (interval){MIN(steep->hull.low, span.low), MAX(steep->hull.high, span.high)};
  }
}

static void add_level(search *self, front_kind kind, const expr *e, double level) {
  add_band(self, kind, e, (band){{level, level}, 1});
}

/* Gauss's rule with n points misses about 2 (w / 4)^2n / n! of exp(-s^2) over a width w in s, times
   the height there. Returns the end of the band from s that it spans to the accuracy. */
static double end_of_bell_band(const search *self, double s) {
  const int n = self->points;
  return s +
         4 * exp((log(pessimism * self->wanted.accuracy / 2) + lgamma(n + 1) + s * s) / (2 * n));
}

/* The rule misses about rho^-2n of a function with a pole, where rho = (r + 1) / (r - 1) and r^2
   is the ratio of the distances of the two ends from the pole (Bernstein's ellipse). */
static double widest_ratio(const search *self) {
  const double rho = pow(pessimism * self->wanted.accuracy, -0.5 / self->points);
  return pow((rho + 1) / (rho - 1), 2);
}

static void add_both_signs(search *self, const expr *argument, double from, double to,
                           double height) {
  add_band(self, FRONT_STEEP, argument, (band){{from, to}, height});
  add_band(self, FRONT_STEEP, argument, (band){{-to, -from}, height});
}

/* The argument at which the function has fallen off like exp(-s^2). An exponential that grows is
   taken to stand in a denominator, and the hyperbolic functions to fall off like exp(-2 |a|). */
static double argument_at(const expr *node, double s) {
  return node->op == OP_EXP ? s * s : is_exponential(node->op) ? s * s / 2 : s;
}

/* Levels and bands go out to where the function is flat to the accuracy. A cell may reach to both
   sides of the top of a bell, so there it must be half as wide. */
static void add_exponential(search *self, const expr *node) {
  const expr *argument = node->operands[0];
  const double reach = sqrt(-log(pessimism * self->wanted.accuracy));
  const int degree = polynomial_degree(argument, 1, 1, 1);
  const bool bell = node->op == OP_EXP && degree > 1 && degree < NOT_POLYNOMIAL;
  double s = 0;
  add_level(self, FRONT_STEEP, argument, 0);
  while (exp(-s * s) > self->wanted.accuracy) {
    s = end_of_bell_band(self, s);
    add_both_signs(self, argument, argument_at(node, s), argument_at(node, s), 1);
  }
  for (int k = 0; k * band_spacing < reach; k++) {
    s = k * band_spacing;
    const double end = end_of_bell_band(self, s) / (bell && k == 0 ? 2 : 1);
    add_both_signs(self, argument, argument_at(node, s), argument_at(node, end), exp(-s * s));
  }
}

/* It has poles at i and -i, and falls off like the reciprocal of its argument. */
static void add_arc_tangent(search *self, const expr *argument) {
  const double ratio = widest_ratio(self);
  add_both_signs(self, argument, 0, sqrt(ratio), 1);
  for (int k = 0; pow(ratio, k) * self->wanted.accuracy < 1; k++) {
    const double from = pow(ratio, k);
    add_both_signs(self, argument, from, from, 1);
    add_both_signs(self, argument, from, from * ratio, 1 / from);
  }
}

static void add_sharp(search *self, const expr *node) {
  const expr_table *table = node->payload;
  const expr *a = node->operands[0];
  if (node->count == 2)
    add_level(self, FRONT_SHARP, expr_subtract(a, node->operands[1]), 0);
  else if (node->op == OP_ABS)
    add_level(self, FRONT_SHARP, a, 0);
  else
    for (int k = 0; k < table->count; k++)
      add_level(self, FRONT_SHARP, a, table->xs[k]);
}

static void visit(search *self, const expr *node) {
  if (!g_hash_table_add(self->seen, (void *)node))
    return;
  const bool own = makes_front(node, self->wanted.follows_fields);
  /* A comparison is constant between its fronts, however rough its operands are. */
  const bool constant = own && (node->op == OP_LESS || node->op == OP_LESS_EQUAL);
  for (int i = 0; !constant && i < node->count; i++)
    visit(self, node->operands[i]);
  if (own && node->op == OP_PRIMITIVE)
    visit(self, integrand_of(node));
  else if (own && is_sharp(node->op))
    add_sharp(self, node);
  else if (own && node->op == OP_ATAN)
    add_arc_tangent(self, node->operands[0]);
  else if (own && is_steep(node->op))
    add_exponential(self, node);
  else if (own)
    front_for(self, FRONT_POLE, pole_of(node))->widest_ratio = widest_ratio(self);
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void sort_levels(GArray *levels) {
  g_array_sort(levels, ascending);
  double *values = (double *)levels->data;
  guint kept = 0;
  for (guint k = 0; k < levels->len; k++)
    if (kept == 0 || values[k] - values[kept - 1] > rounding * fabs(values[k]))
      values[kept++] = values[k];
  g_array_set_size(levels, kept);
}

static int by_width(const void *first, const void *second) {
  const interval a = ((const band *)first)->span, b = ((const band *)second)->span;
  return ascending(&(double){a.high - a.low}, &(double){b.high - b.low});
}

static void front_clear(void *self) {
  g_array_unref(((front *)self)->levels);
  g_array_unref(((front *)self)->bands);
}

static GArray *fronts_below(int count, const expr *const *roots, resolution wanted, int degree) {
  g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
  search self = {g_array_new(FALSE, FALSE, sizeof(front)), seen, wanted, degree / 2 + 1, 0};
  g_array_set_clear_func(self.fronts, front_clear);
  for (int k = 0; k < count; k++)
    visit(&self, roots[k]);
  for (guint k = 0; k < self.fronts->len; k++) {
    sort_levels(g_array_index(self.fronts, front, k).levels);
    g_array_sort(g_array_index(self.fronts, front, k).bands, by_width);
  }
  return self.fronts;
}

GArray *fronts_of(const expr *e, resolution wanted, int degree) {
  return fronts_below(1, &e, wanted, degree);
}

/* At an accuracy of 1 nothing is steep. */
static GArray *sharp_fronts(const expr *e, bool jumping) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = nodes->len; n-- > 0;)
    if (!is_sharp(((const expr *)nodes->pdata[n])->op) || jumps(nodes->pdata[n]) != jumping)
      g_ptr_array_remove_index(nodes, n);
  return fronts_below((int)nodes->len, (const expr *const *)nodes->pdata,
                      (resolution){.accuracy = 1}, 0);
}

GArray *jumps_of(const expr *e) { return sharp_fronts(e, true); }
GArray *kinks_of(const expr *e) { return sharp_fronts(e, false); }

int front_levels_below(const front *self, double value) {
  int low = 0, high = (int)self->levels->len;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (front_level(self, middle) < value)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static double highest_band_in(const GArray *bands, interval range) {
  double height = 0;
  for (const band *one = (const band *)bands->data;
       one < (const band *)bands->data + bands->len &&
       one->span.high - one->span.low <= range.high - range.low;
       one++)
    if (range.low <= one->span.low && one->span.high <= range.high)
      height = MAX(height, one->height);
  return height;
}

double front_weight(const front *self, interval range) {
  const double size = MAX(fabs(range.low), fabs(range.high));
  if (!(range.high - range.low > 2 * rounding * size))
    return 0;
  if (self->kind == FRONT_POLE)
    return size > self->widest_ratio * MAX(range.low, -range.high);
  if (self->kind == FRONT_STEEP) {
    const bool near =
        self->bands->len > 0 && range.low <= self->hull.high && range.high >= self->hull.low;
    return near ? highest_band_in(self->bands, range) : 0;
  }
  return front_levels_below(self, range.high - rounding * size) >
         front_levels_below(self, range.low + rounding * size);
}
