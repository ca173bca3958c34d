#include "cut/composite.h"

#include <math.h>

/* These bound the work on a patch that is far too coarse for its data. By dimension: the levels of
   one flat front that a piece is sliced along; the pieces with curved fronts that halving may make;
   and the halvings for the sake of accuracy, for each digit of it. */
enum { MOST_SLICES = 1 << 15 };
static const int most_levels[] = {0, MOST_SLICES, 1 << 7, 1 << 4};
static const int most_curved[] = {0, 1 << 12, 1 << 11, 1 << 9};
static const int halvings_per_digit[] = {0, 32, 32, 16};
/* Nothing is halved once so many points have been sampled. */
static const double most_points[] = {0, 1 << 18, 1 << 18, 1 << 24};

/* No piece is halved that is only so many rounding errors wide. */
static const double least_width = 1 << 12;

/* A piece remembers which of the first so many fronts it is rid of. */
enum { REMEMBERED_FRONTS = 256 };

typedef struct piece {
  simplex shape;
  double volume;
  guint8 rid[REMEMBERED_FRONTS / 8];
  /* Once it has its rule: */
  guint first, last; /* its point masses */
  double size, error;
  edge to_halve;
} piece;

typedef struct composite {
  const composite_request *request;
  const patch *place;
  int order;
  GArray *waiting, *ruled; /* pieces */
  size_t sampled;          /* points so far */
  int curved;              /* of the ruled pieces */
  GArray *masses;
  GArray *traces, *nodes, *values; /* scratch */
} composite;

static bool is_rid(const piece *self, int index) {
  return index < REMEMBERED_FRONTS && self->rid[index / 8] >> index % 8 & 1;
}

static void set_rid(piece *self, int index) {
  if (index < REMEMBERED_FRONTS)
    self->rid[index / 8] |= 1U << index % 8;
}

static piece shortened(const piece *whole, edge along, double share) {
  piece part = *whole;
  part.shape = simplex_shortened(&whole->shape, along, share);
  part.volume *= share;
  return part;
}

/* A piece with the values of a flat front's argument at its corners. */
typedef struct slab {
  piece part;
  double values[4];
} slab;

/* Cuts one edge after another at a middle level, until each part lies
   on one side of it. Only every `stride`-th level counts. */
static void slice(const slab *whole, const front *flat, int stride, GArray *pieces) {
  const double *values = whole->values;
  edge span = {0, 0};
  for (int corner = 1; corner <= whole->part.shape.dimension; corner++) {
    span.from = values[corner] < values[span.from] ? corner : span.from;
    span.to = values[corner] > values[span.to] ? corner : span.to;
  }
  const double low = values[span.from], high = values[span.to];
  const int first = front_levels_below(flat, nextafter(low, INFINITY)) / stride;
  const int last = front_levels_below(flat, high) / stride;
  if (first >= last || pieces->len >= MOST_SLICES) {
    g_array_append_val(pieces, whole->part);
    return;
  }
  /* The level whose number has the most factors of two is the same for the parts that it crosses.
   */
  const int bit = (int)g_bit_storage((unsigned)(first ^ last)) - 1;
  const double level = front_level(flat, (last >> bit << bit) * stride - 1);
  for (int side = 0; side < 2; side++) {
    const edge along = side ? (edge){span.to, span.from} : span;
    slab part = *whole;
    part.part = shortened(&whole->part, along, fabs(level - values[along.from]) / (high - low));
    part.values[along.to] = level;
    slice(&part, flat, stride, pieces);
  }
}

static bool is_flat(const composite *self, const quadric *model) {
  const interval range = quadric_range(model), bends = quadric_bends(model);
  const double bend = MAX(model->margin, MAX(-bends.low, bends.high));
  return bend <= 64 * self->place->grain * MAX(fabs(range.low), fabs(range.high));
}

static void slice_along(composite *self, int index) {
  const sampled_front *flat = &self->request->fronts[index];
  g_autoptr(GArray) pieces = g_steal_pointer(&self->waiting);
  self->waiting = g_array_new(FALSE, FALSE, sizeof(piece));
  for (guint k = 0; k < pieces->len; k++) {
    slab whole = {g_array_index(pieces, piece, k), {0}};
    const quadric model = trace_of(self->place, flat, &whole.part.shape).model;
    const bool sliced = flat->degree <= 1 || is_flat(self, &model);
    for (int corner = 0; corner <= model.dimension; corner++)
      whole.values[corner] = model.coefficients[corner][corner];
    if (sliced)
      set_rid(&whole.part, index);
    const interval range = quadric_range(&model);
    const int levels =
        front_levels_below(flat->shape, range.high) - front_levels_below(flat->shape, range.low);
    if (sliced && front_crosses(flat->shape, range))
      slice(&whole, flat->shape, 1 + levels / most_levels[model.dimension], self->waiting);
    else
      g_array_append_val(self->waiting, whole.part);
  }
}

/* A piece is rid of a front once an exact model says so, since finer ones would say the same. */
static void find_traces(composite *self, piece *part) {
  g_array_set_size(self->traces, 0);
  for (int k = 0; k < self->request->front_count; k++) {
    const sampled_front *of = &self->request->fronts[k];
    if (is_rid(part, k) || of->shape->kind == FRONT_POLE)
      continue;
    const trace made = trace_of(self->place, of, &part->shape);
    if (front_crosses(of->shape, quadric_range(&made.model)))
      g_array_append_val(self->traces, made);
    else if (of->degree <= 2)
      set_rid(part, k);
  }
}

/* Appends the masses that are not zero, and returns their sum. `size` gets that of their sizes. */
static double add_masses(composite *self, const piece *part, int order, double *size) {
  height_rule(self->place, part->shape.dimension, self->traces, order, self->request->effort,
              g_array_set_size(self->nodes, 0));
  const guint first = self->masses->len, count = self->nodes->len;
  const simplex_node *nodes = (const simplex_node *)self->nodes->data;
  point_mass *masses = (point_mass *)g_array_set_size(self->masses, first + count)->data + first;
  double *values = (double *)g_array_set_size(self->values, count)->data, sum = 0;
  for (guint k = 0; k < count; k++)
    simplex_point(&part->shape, nodes[k].barycentric, masses[k].point);
  self->place->sample(self->place, self->request->datum, (int)count, (const double *)masses,
                      sizeof *masses / sizeof(double), values);
  self->sampled += count;
  guint kept = 0;
  *size = 0;
  for (guint k = 0; k < count; k++) {
    masses[k].mass = part->volume * nodes[k].weight * values[k];
    sum += masses[k].mass;
    *size += fabs(masses[k].mass);
    if (masses[k].mass != 0)
      masses[kept++] = masses[k];
  }
  g_array_set_size(self->masses, first + kept);
  return sum;
}

static bool can_be_halved(const composite *self, const piece *part) {
  const double least = least_width * self->place->grain;
  return simplex_edge_square(&part->shape, part->to_halve) > least * least &&
         part->volume > pow(self->place->grain, self->place->dimension);
}

static void add_ruled(composite *self, piece part) {
  part.first = self->masses->len;
  const double rougher = add_masses(self, &part, self->order - 2, &part.size);
  g_array_set_size(self->masses, part.first);
  const bool empty = part.size == 0 && self->traces->len == 0;
  const double sum = empty ? 0 : add_masses(self, &part, self->order, &part.size);
  part.last = self->masses->len;
  part.error = can_be_halved(self, &part) ? fabs(sum - rougher) : 0;
  self->curved += self->traces->len > 0;
  g_array_append_val(self->ruled, part);
}

static void add_halves(composite *self, const piece *whole) {
  const edge along = whole->to_halve;
  const piece halves[2] = {shortened(whole, along, 0.5),
                           shortened(whole, (edge){along.to, along.from}, 0.5)};
  g_array_append_vals(self->waiting, halves, 2);
}

static bool has_points_left(const composite *self) {
  return (double)self->sampled < self->request->effort * most_points[self->place->dimension];
}

/* Roots that cannot be trusted still help at a jump. For a steep front they only cost points. */
static void drop_steep_traces(composite *self) {
  for (guint k = self->traces->len; k-- > 0;)
    if (g_array_index(self->traces, trace, k).of->shape->kind == FRONT_STEEP)
      g_array_remove_index(self->traces, k);
}

/* The largest pieces go first, so that all get the same care if there is not enough for all. */
static void rule_waiting(composite *self) {
  const double room = self->request->effort * most_curved[self->place->dimension];
  const guint given = self->waiting->len;
  for (guint k = 0; k < self->waiting->len; k++) {
    piece part = g_array_index(self->waiting, piece, k);
    find_traces(self, &part);
    part.to_halve = traces_edge_to_halve(self->traces, &part.shape);
    const bool settled = self->traces->len == 0 || traces_find_height(self->traces, &(edge){0});
    if (!settled && self->curved + self->waiting->len - MAX(k, given) < room &&
        has_points_left(self) && can_be_halved(self, &part)) {
      add_halves(self, &part);
      continue;
    }
    if (!settled)
      drop_steep_traces(self);
    add_ruled(self, part);
  }
  g_array_set_size(self->waiting, 0);
}

/* Returns whether there was need to. */
static bool halve_worst(composite *self) {
  const piece *pieces = (const piece *)self->ruled->data;
  double error = 0, size = 0;
  guint worst = 0;
  for (guint k = 0; k < self->ruled->len; k++) {
    error += pieces[k].error;
    size += pieces[k].size;
    worst = pieces[k].error > pieces[worst].error ? k : worst;
  }
  if (!(error > MAX(self->request->accuracy, least_width * self->place->grain) * size))
    return false;
  add_halves(self, &pieces[worst]);
  g_array_remove_index_fast(self->ruled, worst);
  rule_waiting(self);
  return true;
}

/* Every two digits add a point, so that a more accurate request never shares its error with this
   one. The base of the lines raises the degree of a polynomial by one for each dimension. */
static int gauss_order(const composite_request *request, int dimension, double digits) {
  enum { LEAST_DEGREE = 8, HIGHEST_ORDER = 20 /* of rothe_gauss_rule */ };
  const int order =
      MAX(request->degree + dimension, LEAST_DEGREE) / 2 + MAX((int)ceil(digits / 2) - 1, 1);
  return MIN(order, HIGHEST_ORDER);
}

static void add_whole_patch(composite *self) {
  simplex parts[MAX_SIMPLICES];
  const int count = simplices_of(self->place->shape, self->place->dimension, parts);
  for (int k = 0; k < count; k++) {
    const piece whole = {.shape = parts[k], .volume = 1 / tgamma(self->place->dimension + 1)};
    g_array_append_val(self->waiting, whole);
  }
}

GArray *composite_rule(const composite_request *request, const patch *place) {
  const double digits = -log10(request->accuracy);
  composite self = {.request = request,
                    .place = place,
                    .order = gauss_order(request, place->dimension, digits),
                    .waiting = g_array_new(FALSE, FALSE, sizeof(piece)),
                    .ruled = g_array_new(FALSE, FALSE, sizeof(piece)),
                    .masses = g_array_new(FALSE, FALSE, sizeof(point_mass)),
                    .traces = g_array_new(FALSE, FALSE, sizeof(trace)),
                    .nodes = g_array_new(FALSE, FALSE, sizeof(simplex_node)),
                    .values = g_array_new(FALSE, FALSE, sizeof(double))};
  add_whole_patch(&self);
  for (int k = 0; k < request->front_count; k++)
    if (request->fronts[k].shape->kind != FRONT_POLE)
      slice_along(&self, k);
  rule_waiting(&self);
  int halvings = (int)(request->effort * digits * halvings_per_digit[place->dimension]);
  while (halvings > 0 && has_points_left(&self) && halve_worst(&self))
    halvings--;
  GArray *masses = g_array_new(FALSE, FALSE, sizeof(point_mass));
  for (guint k = 0; k < self.ruled->len; k++) {
    const piece *part = &g_array_index(self.ruled, piece, k);
    if (part->last > part->first)
      g_array_append_vals(masses, &g_array_index(self.masses, point_mass, part->first),
                          part->last - part->first);
  }
  GArray *arrays[] = {self.waiting, self.ruled, self.masses, self.traces, self.nodes, self.values};
  for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
    g_array_unref(arrays[i]);
  return masses;
}
