#include "fem/point_integral.h"

#include "expr/calculus.h"
#include "expr/delta.h"
#include "fem/pullback.h"
#include "fem/scalar_program.h"
#include "mesh/layers.h"
#include <string.h>

/* The point is moved by this share of the way to the centre of its cell. On the axis of curvilinear
   coordinates the volume element, by which the delta is divided, is then not zero. */
static const double nudge = 1e-12;

/* In reference coordinates: a point this far outside a cell still touches it. */
static const double touching = 1e-9;

typedef struct point_term {
  const expr *factor; /* the integral is its value at the point */
  scalar_program *position;
  form_integral *compiled;

  /* Where the point was found last. */
  unsigned long space;
  double point[3], reference[1][3], weight;
  int cell;
} point_term;

struct point_integral {
  const GQuark *names;
  GArray *terms;
};

/* The chosen delta becomes a variable that no integrand holds. */
static const expr *marked_delta(const expr *node, const void *chosen) {
  return node == chosen         ? expr_variable(VAR_STEADY, 0, 0)
         : node->op == OP_DELTA ? expr_constant(0)
                                : node;
}

/* Forms have no second derivatives of test functions. Only stabilisation would ask for them. */
static const expr *seed_along(const expr *node, const void *data) {
  const int axis = *(const int *)data;
  const variable v = node->variable;
  if (v.kind == VAR_POSITION)
    return expr_constant(v.index == (unsigned)axis);
  return v.slot >= (v.kind == VAR_TEST ? 1 : FIRST_SLOTS)
             ? expr_constant(0)
             : expr_variable(v.kind, v.index, slot_derivative(v.slot, axis));
}

/* A derivative of a delta is moved over to its factor. */
static const expr *factor_of(const expr *terms, const expr *delta) {
  const expr *factor =
      expr_partial(expr_rewrite(terms, marked_delta, delta), expr_variable(VAR_STEADY, 0, 0));
  const int axis = ((const delta_kind *)delta->payload)->axis;
  const unsigned varying = USES_POSITION | USES_FIELD | USES_TEST | USES_TRIAL;
  return axis < 0 ? factor : expr_scale(-1, expr_derive(factor, varying, seed_along, &axis));
}

static const expr *keep_tests_of(const expr *node, const void *name) {
  const bool other = node->op == OP_VARIABLE && node->variable.kind == VAR_TEST &&
                     node->variable.index != *(const GQuark *)name;
  return other ? expr_constant(0) : node;
}

/* On the edge of a region each field may need another cell, so masked terms are taken apart. */
static void add_terms(point_integral *self, const expr *factor, const expr *const point[3]) {
  const bool masked = factor->uses & 1U << VAR_CELL_PART;
  for (int f = 0; self->names[f] && (masked || f == 0); f++) {
    const expr *own = masked ? expr_rewrite(factor, keep_tests_of, &self->names[f]) : factor;
    if (masked && !(own->uses & USES_TEST))
      continue;
    const point_term added = {.factor = own, .position = scalar_program_new(self->names, 3, point)};
    g_array_append_val(self->terms, added);
  }
}

point_integral *point_integral_new(const GQuark *names, const expr **terms) {
  if (!((*terms)->uses & USES_DELTA))
    return NULL;
  point_integral *self = g_new(point_integral, 1);
  *self = (point_integral){names, g_array_new(FALSE, FALSE, sizeof(point_term))};
  g_autoptr(GPtrArray) nodes = expr_nodes(1, terms);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n], *point[3];
    if (node->op != OP_DELTA)
      continue;
    for (int axis = 0; axis < 3; axis++)
      point[axis] = delta_point(node, axis);
    add_terms(self, factor_of(*terms, node), point);
  }
  *terms = deltas_dropped(*terms);
  return self;
}

void point_integral_free(point_integral *self) {
  if (!self)
    return;
  for (guint k = 0; k < self->terms->len; k++) {
    scalar_program_free(g_array_index(self->terms, point_term, k).position);
    form_integral_free(g_array_index(self->terms, point_term, k).compiled);
  }
  g_array_unref(self->terms);
  g_free(self);
}

static bool counts_in(const point_term *self, const mesh *grid, int cell) {
  return !expr_is(expr_fix(self->factor, VAR_CELL_PART, grid->cell_part[cell]), 0);
}

/* On the edge of a region, a cell in which the term is not masked is preferred. */
static void locate(point_term *self, const mesh *grid) {
  const rothe_mesh *view = &grid->view;
  double *reference = self->reference[0], other[3], centre[3];
  self->cell = rothe_mesh_locate(view, self->point, reference);
  if (self->cell < 0)
    return;
  const bool masked = self->factor->uses & 1U << VAR_CELL_PART &&
                      shape_depth(view->shape, view->dimension, reference) < touching &&
                      !counts_in(self, grid, self->cell);
  for (int cell = 0; masked && cell < view->cell_count; cell++)
    if (rothe_mesh_to_reference(view, cell, self->point, other) > -touching &&
        counts_in(self, grid, cell)) {
      self->cell = cell;
      memcpy(reference, other, sizeof other);
      break;
    }
  shape_centre(view->shape, view->dimension, centre);
  for (int axis = 0; axis < view->dimension; axis++)
    reference[axis] += nudge * (centre[axis] - reference[axis]);
}

/* False if the point is where it was. */
static bool follow(point_term *self, const kernel_input *input) {
  const space *functions = input->functions;
  double point[3];
  scalar_program_run(self->position, input, point);
  bool moved = self->space != functions->serial || mesh_moves(functions->grid);
  for (int axis = 0; axis < 3; axis++) {
    moved |= point[axis] != self->point[axis];
    self->point[axis] = point[axis];
  }
  if (!moved)
    return false;
  g_autoptr(mesh) grid = (mesh *)mesh_in_state(functions->grid, input->time, input->scalars);
  self->space = functions->serial;
  locate(self, grid);
  return true;
}

/* In sums over the ranks' own cells, each rank that holds the point adds an equal share. */
static void add_term(const GQuark *names, point_term *self, const kernel_input *input,
                     batch_consumer *consume, assembly job) {
  const rothe_space *view = &input->functions->view;
  const bool moved = follow(self, input), shared = view->share && consume == add_to_cells;
  double holders = self->cell >= 0;
  if (moved && shared)
    rothe_share_sum(view->share, 1, &holders);
  if (self->cell < 0)
    return;
  if (moved) {
    self->weight = 1 / holders;
    const rothe_quadrature rule = {1, (const double(*)[3])self->reference, &self->weight};
    if (!self->compiled)
      self->compiled = form_integral_on(names, input->functions, &rule,
                                        pull_back(input->functions->grid, self->factor));
    form_integral_move(self->compiled, input->functions, &rule);
  }
  job.part = self->compiled;
  kernel_visit(job.part->evaluate, input, 1, &self->cell, consume, &job);
  for (int f = 0; shared && self->cell >= view->share->own_cells && f < view->fields; f++) {
    job.out[f] += job.out[self->cell * view->fields + f];
    job.out[self->cell * view->fields + f] = 0;
  }
}

void point_integral_add(point_integral *self, const kernel_input *input, batch_consumer *consume,
                        assembly job) {
  for (guint k = 0; self && k < self->terms->len; k++)
    add_term(self->names, &g_array_index(self->terms, point_term, k), input, consume, job);
}
