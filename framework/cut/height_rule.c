#include "cut/height_rule.h"

#include <math.h>
#include <rothe/space.h>

/* A height that is less steady is close to a vertical tangent, where Gauss rules converge slowly.
 */
static const double least_steadiness = 0.25;

/* Halvings of one base, in all. They close in on the points where a front touches a side. */
enum { MAX_BASE_HALVINGS = 48, MAX_ROOT_STEPS = 40 };

typedef struct reduction {
  const patch *place;
  int order, base_halvings;
  GArray *nodes;
} reduction;

trace trace_of(const patch *place, const sampled_front *of, const simplex *on) {
  trace made = {.of = of, .on = *on};
  double points[MAX_STENCIL][3], values[MAX_STENCIL];
  stencil_points(on, of->degree, points);
  place->sample(place, of->argument, stencil_size(on->dimension, of->degree), points[0], 3, values);
  quadric_fit(&made.model, on->dimension, of->degree, values);
  return made;
}

static const trace *trace_at(const GArray *traces, guint k) {
  return &g_array_index(traces, trace, k);
}

bool traces_find_height(const GArray *traces, edge *height) {
  double best = -INFINITY;
  *height = (edge){0, 1};
  for (int to = 1; to <= trace_at(traces, 0)->on.dimension; to++)
    for (int from = 0; from < to; from++) {
      double worst = INFINITY;
      for (guint k = 0; k < traces->len; k++)
        worst = fmin(worst, quadric_steadiness(&trace_at(traces, k)->model, (edge){from, to}));
      if (worst > best) {
        best = worst;
        *height = (edge){from, to};
      }
    }
  return best >= (trace_at(traces, 0)->on.dimension > 1 ? least_steadiness : 0);
}

/* The square of an edge's length as a trace sees it, in units of its range. A bend measures that
   only if all have one sign, and as far as the model holds; for the rest the plain length counts.
 */
static double length_for(const quadric *model, edge along, double plain) {
  const interval range = quadric_range(model), bends = quadric_bends(model);
  const double contrary = MAX(MIN(-bends.low, bends.high), 0);
  return (fabs(quadric_bend(model, along)) + (2 * contrary + quadric_slope_margin(model)) * plain) /
         (range.high - range.low);
}

/* The plain length always counts a little, lest an edge without a bend stay long for ever. */
edge traces_edge_to_halve(const GArray *traces, const simplex *on) {
  static const double length_share = 0.01;
  double longest = 0, best = -1;
  edge chosen = {0, 1};
  for (int to = 1; to <= on->dimension; to++)
    for (int from = 0; from < to; from++)
      longest = MAX(longest, simplex_edge_square(on, (edge){from, to}));
  for (int to = 1; to <= on->dimension; to++)
    for (int from = 0; from < to; from++) {
      const edge along = {from, to};
      const double length = simplex_edge_square(on, along) / longest;
      double score = length_share * length;
      for (guint k = 0; k < traces->len; k++)
        score += length_for(&trace_at(traces, k)->model, along, length);
      chosen = score > best ? along : chosen;
      best = MAX(best, score);
    }
  return chosen;
}

/* The line through a node of the base. Its corners are those of the simplex but `height.to`, and
   the weight of `height.from` moves over to that one along the line. */
static simplex_node on_line(const simplex_node *base, edge height, double s) {
  simplex_node node = {.weight = base->weight};
  for (int corner = 0; corner < 3; corner++)
    node.barycentric[corner + (corner >= height.to)] = base->barycentric[corner];
  node.barycentric[height.to] = s * base->barycentric[height.from];
  node.barycentric[height.from] *= 1 - s;
  return node;
}

typedef struct line {
  const patch *place;
  const trace *followed;
  const simplex_node *base;
  edge height;
} line;

static double value_on(const line *self, double s) {
  const simplex_node node = on_line(self->base, self->height, s);
  if (self->followed->of->degree <= 2)
    return quadric_value(&self->followed->model, node.barycentric);
  double point[3], value;
  simplex_point(&self->followed->on, node.barycentric, point);
  self->place->sample(self->place, self->followed->of->argument, 1, point, 3, &value);
  return value;
}

/* Regula falsi with the scaling of Anderson and Bjorck (1973). */
static double root_on(const line *self, const double ends[2], double level) {
  double kept = 0, last = 1, at_kept = ends[0] - level, at_last = ends[1] - level;
  for (int step = 0; step < MAX_ROOT_STEPS && at_last != 0; step++) {
    const double change = at_last * (kept - last) / (at_last - at_kept);
    if (step > 0 && !(fabs(change) > self->place->grain))
      break;
    const double value = value_on(self, last + change) - level;
    if ((value < 0) != (at_last < 0)) {
      kept = last;
      at_kept = at_last;
    } else {
      at_kept *= value / at_last < 1 ? 1 - value / at_last : 0.5;
    }
    last += change;
    at_last = value;
  }
  return last;
}

static void add_roots(const line *self, GArray *roots) {
  const front *shape = self->followed->of->shape;
  const double ends[2] = {value_on(self, 0), value_on(self, 1)};
  const int last = front_levels_below(shape, MAX(ends[0], ends[1]));
  for (int k = front_levels_below(shape, MIN(ends[0], ends[1])); k < last; k++) {
    const double root = root_on(self, ends, front_level(shape, k));
    guint place = roots->len - 1;
    if (!(root > 0 && root < 1))
      continue;
    while (g_array_index(roots, double, place - 1) > root)
      place--;
    g_array_insert_val(roots, place, root);
  }
}

static void add_lines(const reduction *self, const GArray *traces, edge height,
                      const GArray *bases) {
  const rothe_quadrature *gauss = rothe_gauss_rule(ROTHE_SIMPLEX, 1, 2 * self->order - 1);
  const int dimension = trace_at(traces, 0)->on.dimension;
  g_autoptr(GArray) roots = g_array_new(FALSE, FALSE, sizeof(double));
  for (guint b = 0; b < bases->len; b++) {
    const simplex_node *base = &g_array_index(bases, simplex_node, b);
    g_array_append_vals(g_array_set_size(roots, 0), (double[]){0, 1}, 2);
    for (guint k = 0; k < traces->len; k++)
      add_roots(&(line){self->place, trace_at(traces, k), base, height}, roots);
    for (guint k = 1; k < roots->len; k++) {
      const double start = g_array_index(roots, double, k - 1);
      const double length = g_array_index(roots, double, k) - start;
      const guint first = self->nodes->len;
      if (length <= self->place->grain)
        continue;
      g_array_set_size(self->nodes, first + gauss->count);
      for (int point = 0; point < gauss->count; point++) {
        simplex_node *node = &g_array_index(self->nodes, simplex_node, first + point);
        *node = on_line(base, height, start + length * gauss->points[point][0]);
        node->weight *= dimension * base->barycentric[height.from] * length * gauss->weights[point];
      }
    }
  }
}

static void add_gauss_rule(const reduction *self, int dimension) {
  static const double factorials[] = {1, 1, 2, 6};
  const rothe_quadrature *rule = rothe_gauss_rule(ROTHE_SIMPLEX, dimension, 2 * self->order - 1);
  const guint first = self->nodes->len;
  g_array_set_size(self->nodes, first + rule->count);
  for (int k = 0; k < rule->count; k++) {
    const double *at = rule->points[k];
    g_array_index(self->nodes, simplex_node, first + k) = (simplex_node){
        {1 - at[0] - at[1] - at[2], at[0], at[1], at[2]}, factorials[dimension] * rule->weights[k]};
  }
}

static void add_if_crossing(const patch *place, const sampled_front *of, const simplex *on,
                            GArray *traces) {
  const trace made = trace_of(place, of, on);
  if (front_crosses(of->shape, quadric_range(&made.model)))
    g_array_append_val(traces, made);
}

/* The side on which the lines start (`end` 0) or end (1), with the corners of the base. */
static simplex side_of(const simplex *whole, edge height, int end) {
  simplex side = {.dimension = whole->dimension - 1};
  for (int corner = 0; corner < whole->dimension; corner++) {
    const int source = end && corner == height.from ? height.to : corner + (corner >= height.to);
    for (int axis = 0; axis < 3; axis++)
      side.corners[corner][axis] = whole->corners[source][axis];
  }
  return side;
}

static void reduce(const reduction *self, int dimension, const GArray *traces, int halvings);

/* A half that fronts still cross leaves the other one half of the halvings that remain. */
static void add_halves(const reduction *self, const GArray *traces, int halvings) {
  const simplex *whole = &trace_at(traces, 0)->on;
  const edge halved = traces_edge_to_halve(traces, whole);
  const edge parts[2] = {halved, {halved.to, halved.from}};
  GArray *kept[2];
  int unsettled = 0;
  for (int half = 0; half < 2; half++) {
    kept[half] = g_array_new(FALSE, FALSE, sizeof(trace));
    for (guint k = 0; k < traces->len; k++) {
      const simplex part = simplex_shortened(&trace_at(traces, k)->on, parts[half], 0.5);
      add_if_crossing(self->place, trace_at(traces, k)->of, &part, kept[half]);
    }
    unsettled += kept[half]->len > 0 && !traces_find_height(kept[half], &(edge){0});
  }
  for (int half = 0; half < 2; half++) {
    const guint first = self->nodes->len;
    reduce(self, whole->dimension, kept[half], (halvings - 1) / MAX(unsettled, 1));
    g_array_unref(kept[half]);
    for (guint k = first; k < self->nodes->len; k++) {
      simplex_node *node = &g_array_index(self->nodes, simplex_node, k);
      node->barycentric[parts[half].to] /= 2;
      node->barycentric[parts[half].from] += node->barycentric[parts[half].to];
      node->weight /= 2;
    }
  }
}

static void reduce(const reduction *self, int dimension, const GArray *traces, int halvings) {
  edge height;
  if (traces->len == 0) {
    add_gauss_rule(self, dimension);
    return;
  }
  if (!traces_find_height(traces, &height) && halvings > 0) {
    add_halves(self, traces, halvings);
    return;
  }
  g_autoptr(GArray) on_sides = g_array_new(FALSE, FALSE, sizeof(trace));
  g_autoptr(GArray) bases = g_array_new(FALSE, FALSE, sizeof(simplex_node));
  for (guint k = 0; dimension > 1 && k < 2 * traces->len; k++) {
    const simplex side = side_of(&trace_at(traces, k / 2)->on, height, (int)k % 2);
    add_if_crossing(self->place, trace_at(traces, k / 2)->of, &side, on_sides);
  }
  reduce(&(reduction){self->place, self->order, self->base_halvings, bases}, dimension - 1,
         on_sides, self->base_halvings);
  add_lines(self, traces, height, bases);
}

void height_rule(const patch *place, int dimension, const GArray *traces, int order, double effort,
                 GArray *nodes) {
  reduce(&(reduction){place, order, (int)ceil(effort * MAX_BASE_HALVINGS), nodes}, dimension,
         traces, 0);
}
