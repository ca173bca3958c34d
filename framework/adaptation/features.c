/* Interval bounds say where a feature could hide. A search by bisection then looks for a point that
   proves it, so bounds that are too wide cost time but never cells. */
#include "adaptation/features.h"

#include "expr/bounds.h"
#include "expr/calculus.h"
#include "expr/sampler.h"
#include "expr/scalar.h"
#include "fem/mixed_space.h"
#include <float.h>
#include <math.h>

enum {
  MAX_DEPTH = 30,       /* halvings of each axis, which finds features of 1e-9 of a cell's width */
  BOXES_PER_CELL = 400, /* a few descents to that depth in 3D */
};

/* Of the largest value anywhere: what is smaller than this is no feature. */
static const double negligible = 1e-3;

/* A point on a face may be outside its cell by this much, in reference coordinates. */
static const double on_face = 1e-9;

static void watch_parts(const expr *e, unsigned excluded, GHashTable *seen, GPtrArray *parts) {
  if (!(e->uses & USES_POSITION) || e->count == 0 || !g_hash_table_add(seen, (void *)e))
    return;
  if (!(e->uses & excluded) && !g_ptr_array_find(parts, e, NULL))
    g_ptr_array_add(parts, (void *)e);
  for (int i = 0; e->uses & excluded && i < e->count; i++)
    watch_parts(e->operands[i], excluded, seen, parts);
}

GPtrArray *features_to_watch(const model *weak) {
  g_autoptr(GPtrArray) terms = model_coefficients(weak);
  GPtrArray *parts = g_ptr_array_new();
  for (int timeless = 0; timeless < 2; timeless++) {
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < terms->len; k++)
      watch_parts(terms->pdata[k], USES_FIELD | USES_CALL | (timeless ? USES_TIME : 0), seen,
                  parts);
  }
  return parts;
}

static bool holds(const expr *e, const expr *part) {
  g_autoptr(GPtrArray) nodes = expr_nodes(e ? 1 : 0, &e);
  return g_ptr_array_find(nodes, part, NULL);
}

bool *features_boundary_of(const model *weak, const expr *e) {
  /* The weak form may have absorbed the outermost signs and factors. */
  while (e->op == OP_NEGATE || (e->op == OP_MULTIPLY && e->operands[0]->op == OP_CONSTANT))
    e = e->operands[e->count - 1];
  g_autofree bool *faces = g_new0(bool, weak->parts);
  bool any = false;
  for (int part = 0; part < weak->parts; part++) {
    faces[part] = holds(weak->residual.faces[part], e);
    for (int f = 0; f < weak->fields; f++)
      faces[part] |= holds(weak->dirichlet[f * weak->parts + part].value, e);
    any |= faces[part];
  }
  return any && !holds(weak->residual.cells, e) ? g_steal_pointer(&faces) : NULL;
}

typedef struct hunt {
  const rothe_mesh *view;
  int cell, boxes;
  bounder *function;
  interval usual; /* a value outside it is a feature */
  box find;
} hunt;

static double excess(const hunt *self, const box *region) {
  const interval range = bounder_run(self->function, region);
  return MAX(range.high - self->usual.high, self->usual.low - range.low);
}

static box centre_of(box region, double point[3]) {
  for (int axis = 0; axis < 3; axis++) {
    point[axis] = (region.position[axis].low + region.position[axis].high) / 2;
    region.position[axis] = (interval){point[axis], point[axis]};
  }
  return region;
}

/* Halves the axes in turn, and looks into the more promising half first. */
static bool look_into(hunt *self, const box *region, int depth) {
  const int axis = depth % self->view->dimension;
  double point[3], reference[3];
  self->find = centre_of(*region, point);
  if (excess(self, &self->find) > 0 &&
      rothe_mesh_to_reference(self->view, self->cell, point, reference) >= -on_face)
    return true;
  if (depth == MAX_DEPTH * self->view->dimension || --self->boxes < 0)
    return false;
  box halves[2] = {*region, *region};
  halves[0].position[axis].high = halves[1].position[axis].low = point[axis];
  const double promise[2] = {excess(self, &halves[0]), excess(self, &halves[1])};
  const int first = promise[1] > promise[0];
  return (promise[first] > 0 && look_into(self, &halves[first], depth + 1)) ||
         (promise[!first] > 0 && look_into(self, &halves[!first], depth + 1));
}

/* Whether the feature is still at least half as high at this distance, to one side along each axis.
 */
static bool extends(const hunt *self, double distance) {
  const double height = excess(self, &self->find);
  for (int axis = 0; axis < self->view->dimension; axis++) {
    box moved[2] = {self->find, self->find};
    for (int side = 0; side < 2; side++) {
      const double x = self->find.position[axis].low + (side ? distance : -distance);
      moved[side].position[axis] = (interval){x, x};
    }
    if (!(MAX(excess(self, &moved[0]), excess(self, &moved[1])) >= height / 2))
      return false;
  }
  return true;
}

static anchor anchor_of(const hunt *self, double until) {
  const double diameter = rothe_mesh_diameter(self->view, self->cell);
  anchor made = {.width = diameter / 2, .until = until};
  centre_of(self->find, made.point);
  while (made.width > ldexp(diameter, -MAX_DEPTH) && !extends(self, made.width / 2))
    made.width /= 2;
  return made;
}

static interval joined(interval a, interval b) {
  return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

/* For each vertex, the range of e at the nodes of the cells around it. A cell that chooses its
   degree may come to have the least. */
static interval *ranges_seen(const space *functions, const expr *e, double time) {
  const rothe_mesh *view = functions->view.mesh;
  const element *basis = functions->mixed ? element_get(view->shape, view->dimension,
                                                        least_mixed_degree(view->dimension) + 1)
                                          : functions->basis;
  const int count = basis->count;
  g_autoptr(sampler) evaluate = sampler_new(e);
  interval *ranges = g_new(interval, view->vertex_count);
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    ranges[vertex] = (interval){NAN, NAN};
  for (int cell = 0; cell < view->cell_count; cell++) {
    sample_point points[ROTHE_MAX_FUNCTIONS];
    double values[ROTHE_MAX_FUNCTIONS];
    interval range = {NAN, NAN};
    for (int node = 0; node < count; node++)
      points[node] = element_node(functions->grid, cell, basis, node);
    sampler_run(evaluate, time, count, points, values);
    for (int node = 0; node < count; node++)
      range = joined(range, (interval){values[node], values[node]});
    for (const int *v = mesh_corners(view, cell); v < mesh_corners(view, cell + 1); v++)
      ranges[*v] = joined(ranges[*v], range);
  }
  return ranges;
}

typedef struct rounded {
  double value, error;
} rounded;

/* Running error analysis: each operation passes on the errors of its operands and adds its own. The
   vector versions of library functions are good to four units in the last place. */
static rounded apply_rounded(const expr *node, GHashTable *results) {
  double values[EXPR_MAX_OPERANDS] = {0};
  for (int i = 0; i < node->count; i++)
    values[i] = ((const rounded *)g_hash_table_lookup(results, node->operands[i]))->value;
  rounded result = {scalar_apply(node->op, values, node->payload), 0};
  for (int i = 0; i < node->count; i++) {
    const rounded *operand = g_hash_table_lookup(results, node->operands[i]);
    values[i] += operand->error;
    result.error += fabs(scalar_apply(node->op, values, node->payload) - result.value);
    values[i] = operand->value;
  }
  const bool exact = node->op == OP_LESS || node->op == OP_LESS_EQUAL;
  result.error += exact ? 0 : 4 * DBL_EPSILON * fabs(result.value);
  return result;
}

static double rounding_error(const GPtrArray *nodes, sample_point point, double time) {
  g_autoptr(GHashTable) known = g_hash_table_new(NULL, NULL);
  g_autofree rounded *results = g_new0(rounded, nodes->len);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->count > 0)
      results[n] = apply_rounded(node, known);
    else if (node->op == OP_CONSTANT)
      results[n].value = node->value;
    else if (node->uses & USES_POSITION)
      results[n].value = point.position[node->variable.index];
    else
      results[n].value = node->uses & USES_TIME ? time : point.part;
    g_hash_table_insert(known, (void *)node, &results[n]);
  }
  return results[nodes->len - 1].error;
}

/* The lesser at two points, since one may lie on a jump. */
double features_noise(const space *functions, const expr *e, double time, int cell) {
  static const double references[2][3] = {{0.31, 0.23, 0.19}, {0.57, 0.13, 0.11}};
  static const double variation = 16; /* of the noise within a cell */
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  double noise = INFINITY;
  for (int k = 0; k < 2; k++) {
    sample_point point = {.part = functions->grid->cell_part[cell]};
    rothe_mesh_to_physical(functions->view.mesh, cell, references[k], point.position);
    noise = fmin(noise, rounding_error(nodes, point, time));
  }
  return isfinite(noise) ? variation * noise : 0;
}

/* The noise is only worked out for a find, since it costs more than the bounds. */
static bool finds_feature(hunt *self, const space *functions, const expr *e, const box *region) {
  if (!(excess(self, region) > 0 && look_into(self, region, 0)))
    return false;
  const double noise = features_noise(functions, e, region->time.low, self->cell);
  if (excess(self, &self->find) > noise)
    return true;
  self->usual = (interval){self->usual.low - noise, self->usual.high + noise};
  self->boxes = BOXES_PER_CELL;
  return look_into(self, region, 0);
}

void features_find(const space *functions, const expr *e, const bool *faces, double time,
                   double until, GArray *anchors) {
  if (!(e->uses & USES_POSITION) || e->uses & USES_CALL)
    return;
  const rothe_mesh *view = functions->view.mesh;
  g_autoptr(bounder) function = bounder_new(e);
  g_autofree interval *ranges = ranges_seen(functions, e, time);
  double largest = DBL_MIN;
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    largest = fmax(largest, fmax(-ranges[vertex].low, ranges[vertex].high));
  const int places = faces ? functions->grid->face_count : view->cell_count;
  for (int place = 0; place < places && anchors->len < MAX_ANCHORS; place++) {
    const boundary_face *face = faces ? &functions->grid->faces[place] : NULL;
    if (face && !faces[face->part])
      continue;
    const int cell = face ? face->cell : place;
    const unsigned corners =
        face ? shape_side_corners(view->shape, view->dimension, face->side) : ~0U;
    box region = {
        {{NAN, NAN}, {NAN, NAN}, {NAN, NAN}}, {time, time}, functions->grid->cell_part[cell]};
    interval seen = {NAN, NAN};
    for (const int *v = mesh_corners(view, cell); v < mesh_corners(view, cell + 1); v++) {
      seen = joined(seen, ranges[*v]);
      for (int axis = 0; corners >> (v - mesh_corners(view, cell)) & 1 && axis < 3; axis++)
        region.position[axis] =
            joined(region.position[axis],
                   (interval){mesh_point(view, *v)[axis], mesh_point(view, *v)[axis]});
    }
    for (int node = 0; functions->grid->under && node < functions->basis->count; node++) {
      const sample_point point = space_node(functions, cell, node);
      for (int axis = 0; axis < 3; axis++)
        region.position[axis] =
            joined(region.position[axis], (interval){point.position[axis], point.position[axis]});
    }
    const double margin = MAX((seen.high - seen.low) / 2, negligible * largest);
    hunt self = {view,  cell, BOXES_PER_CELL, function, {seen.low - margin, seen.high + margin},
                 region};
    if (finds_feature(&self, functions, e, &region)) {
      const anchor made = anchor_of(&self, until);
      g_array_append_val(anchors, made);
    }
  }
}
