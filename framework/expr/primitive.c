/* Each octave of the argument is divided as in QUADPACK (Piessens et al. 1983): the piece with the
   largest error is halved until the sum is small. Interval bounds count what the samples may have
   missed as error. So the table does not depend on the units or on the place of a peak. */
#include "expr/primitive.h"

#include "base/memory.h"
#include "expr/bounds.h"
#include "expr/calculus.h"
#include <math.h>

enum {
  NODES = PRIMITIVE_TERMS - 1,
  LEAST_OCTAVE = -70, /* from 1e-21 to 1e30, which holds every unit in use */
  MOST_OCTAVE = 100,
  MOST_HALVINGS = 600 /* in an octave; a jump takes about 45 */
};

static const double accuracy = 1e-13; /* relative to the integral over the octave */

/* Bounds are wider than the truth. They only count beyond this part of the values' size. */
static const double bounds_margin = 0.1;

typedef struct piece {
  double from, to, size, error; /* the last two are integrals; the error is 0 if it is final */
  double terms[NODES];          /* of g in Chebyshev's polynomials */
} piece;

static double value_at(bounder *g, double x) {
  return bounder_run(g, &(box){.position = {{x, x}}}).low;
}

static piece fit(bounder *g, double from, double to) {
  piece made = {.from = from, .to = to};
  interval seen = {INFINITY, -INFINITY};
  int finite = 0;
  for (int i = 0; i < NODES; i++) {
    const double angle = G_PI * (i + 0.5) / NODES;
    const double value = value_at(g, (from + to) / 2 + (to - from) / 2 * cos(angle));
    finite += isfinite(value) != 0;
    seen = (interval){fmin(seen.low, value), fmax(seen.high, value)};
    for (int k = 0; k < NODES; k++)
      made.terms[k] += (k ? 2.0 : 1.0) / NODES * value * cos(k * angle);
  }
  const double largest = fmax(-seen.low, seen.high);
  const interval range = bounder_run(g, &(box){.position = {{from, to}}});
  const double hidden =
      fmax(range.high - seen.high, seen.low - range.low) - bounds_margin * largest;
  const double tail = fabs(made.terms[NODES - 1]) + fabs(made.terms[NODES - 2]);
  made.size = finite == NODES ? largest * (to - from) : 0;
  made.error = finite == NODES ? (tail + fmax(hidden, 0)) * (to - from) : finite ? INFINITY : 0;
  if (!((from + to) / 2 > from && (from + to) / 2 < to))
    made.error = 0;
  return made;
}

/* The knots of tables in x are known, and there may be more than halving could find. */
static GArray *known_knots(const expr *g) {
  GArray *knots = g_array_new(FALSE, FALSE, sizeof(double));
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &g);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const expr_table *table = node->payload;
    if ((node->op != OP_TABLE && node->op != OP_SLOPE))
      continue;
    const expr *slope = expr_partial(node->operands[0], expr_variable(VAR_POSITION, 0, 0));
    const expr *offset = expr_fix(node->operands[0], VAR_POSITION, 0);
    for (int k = 0; slope->op == OP_CONSTANT && slope->value != 0 && k < table->count; k++)
      g_array_append_vals(knots, &(double){(table->xs[k] - offset->value) / slope->value}, 1);
  }
  return knots;
}

static void split(bounder *g, GArray *pieces, guint index, double at) {
  const piece whole = g_array_index(pieces, piece, index), right = fit(g, at, whole.to);
  g_array_index(pieces, piece, index) = fit(g, whole.from, at);
  g_array_insert_val(pieces, index + 1, right);
}

/* The piece to halve, or -1. */
static int worst_piece(const GArray *pieces) {
  const piece *list = (const piece *)pieces->data;
  double size = 0;
  guint worst = 0;
  for (guint k = 0; k < pieces->len; k++) {
    size += list[k].size;
    worst = list[k].error > list[worst].error ? k : worst;
  }
  return list[worst].error > accuracy * size ? (int)worst : -1;
}

static void add_octave(bounder *g, const GArray *knots, double from, double to, GArray *all) {
  g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(piece));
  const piece whole = fit(g, from, to);
  g_array_append_val(pieces, whole);
  for (guint k = 0; k < knots->len; k++) {
    const double knot = g_array_index(knots, double, k);
    guint index = pieces->len - 1;
    while (index > 0 && knot < g_array_index(pieces, piece, index).from)
      index--;
    if (knot > g_array_index(pieces, piece, index).from && knot < to)
      split(g, pieces, index, knot);
  }
  for (int halvings = 0, worst = 0; halvings < MOST_HALVINGS && (worst = worst_piece(pieces)) >= 0;
       halvings++) {
    const piece *halved = &g_array_index(pieces, piece, worst);
    split(g, pieces, worst, (halved->from + halved->to) / 2);
  }
  g_array_append_vals(all, pieces->data, pieces->len);
}

/* The integral of T_k is T_(k+1) / (2k + 2) - T_(k-1) / (2k - 2). The result is 0 at the left end,
   and the integral over the piece is returned. */
static double integrate(const piece *given, double terms[PRIMITIVE_TERMS]) {
  const double *g = given->terms, half = (given->to - given->from) / 2;
  double whole = 0;
  terms[0] = 0;
  for (int k = 1; k < PRIMITIVE_TERMS; k++) {
    terms[k] = half * ((k == 1 ? 2 : 1) * g[k - 1] - (k + 1 < NODES ? g[k + 1] : 0)) / (2 * k);
    terms[0] += k % 2 ? terms[k] : -terms[k];
    whole += k % 2 ? 2 * terms[k] : 0;
  }
  return whole;
}

/* The sums run outwards from the anchor, where the result is 0, so that nothing large cancels. A
   piece on which g is not finite has no values, and adds nothing. */
static const expr_primitive *sum_pieces(const expr *g, const GArray *pieces, double anchor) {
  const int count = (int)pieces->len;
  const piece *list = (const piece *)pieces->data;
  double *ends = g_new(double, count + 1);
  double(*terms)[PRIMITIVE_TERMS] = g_malloc_n(count, sizeof *terms);
  int first = 0;
  for (int k = 0; k < count; k++) {
    ends[k] = list[k].from;
    first += list[k].from < anchor;
  }
  ends[count] = list[count - 1].to;
  for (int direction = -1; direction <= 1; direction += 2) {
    double sum = 0;
    for (int k = direction < 0 ? first - 1 : first; k >= 0 && k < count; k += direction) {
      const double whole = integrate(&list[k], terms[k]);
      terms[k][0] += direction < 0 ? sum - whole : sum;
      sum += isfinite(whole) ? direction * whole : 0;
    }
  }
  expr_primitive *table = g_new(expr_primitive, 1);
  *table = (expr_primitive){g, {count + 1, ends, ends}, (const double(*)[PRIMITIVE_TERMS])terms};
  return table;
}

static double octave_end(int index) {
  return index == 0 ? 0 : copysign(ldexp(1, abs(index) + LEAST_OCTAVE), index);
}

static const expr_primitive *tabulate_primitive(const expr *g) {
  g_autoptr(bounder) bounds = bounder_new(g);
  g_autoptr(GArray) knots = known_knots(g);
  g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(piece));
  for (int index = LEAST_OCTAVE - MOST_OCTAVE; index < MOST_OCTAVE - LEAST_OCTAVE; index++)
    add_octave(bounds, knots, octave_end(index), octave_end(index + 1), pieces);
  return sum_pieces(g, pieces, isfinite(value_at(bounds, 0)) ? 0 : 1);
}

G_LOCK_DEFINE_STATIC(primitives);

const expr_primitive *primitive_of(const expr *g) {
  static GHashTable *known;
  BUILDING(A_CACHE);
  G_LOCK(primitives);
  known = known ? known : g_hash_table_new(NULL, NULL);
  const expr_primitive *table = g_hash_table_lookup(known, g);
  if (!table)
    g_hash_table_insert(known, (void *)g, (void *)(table = tabulate_primitive(g)));
  G_UNLOCK(primitives);
  return table;
}
