#include "data/frozen_field.h"

#include "expr/datum.h"
#include "mesh/vector3.h"
#include <math.h>

/* A polynomial may pass the range and the slopes that its nodes show by this share of them. */
static const double overshoot = 0.25;

/* For second derivatives, as a share of the cell: near the cube root of the rounding error. */
static const double difference_step = 1e-5;

/* A node of a tree over the cells. It covers a range of them, and its children the halves. */
typedef struct patch {
  interval extent[3];
  datum_survey known;
  int cell; /* in a leaf; otherwise -1 */
  const struct patch *halves[2];
} patch;

typedef struct frozen {
  datum_source source;
  const space *functions;
  double *coefficients; /* of one field; null for the part of the mesh */
  int field;
  patch *patches; /* the leaves, and then the others; the root is the last */
  const patch *root;
} frozen;

static bool lives_at(const frozen *self, int cell) {
  const domains *where = self->functions->where;
  return !self->coefficients || lives_on_boundary(where, self->field) ||
         lives_in(where, self->functions->grid->cell_part[cell], self->field);
}

/* The value at a reference point, or the derivative along `axis` unless that is -1. */
static double in_cell(const frozen *self, int cell, const double reference[3], int axis) {
  const rothe_space *view = &self->functions->view;
  if (!self->coefficients)
    return self->functions->grid->cell_part[cell];
  if (!lives_at(self, cell))
    return 0;
  const int *dofs = space_cell_dofs(self->functions, cell);
  double values[ROTHE_MAX_FUNCTIONS], gradients[ROTHE_MAX_FUNCTIONS][3], inverse[3][3], sum = 0;
  rothe_space_basis(view, reference, values, axis < 0 ? NULL : gradients);
  for (int i = 0; axis < 0 && i < view->functions; i++)
    sum += self->coefficients[dofs[i]] * values[i];
  if (axis < 0)
    return sum;
  rothe_mesh_jacobian(view->mesh, cell, reference, inverse);
  for (int i = 0; i < view->functions; i++)
    for (int a = 0; a < view->mesh->dimension; a++)
      sum += self->coefficients[dofs[i]] * gradients[i][a] * inverse[a][axis];
  return sum;
}

static double second_derivative(const frozen *self, int cell, const double point[3],
                                const int axes[2]) {
  const double step = difference_step * self->functions->diameters[cell];
  double sum = 0, reference[3];
  for (int sign = -1; sign <= 1; sign += 2) {
    double moved[3] = {point[0], point[1], point[2]};
    moved[axes[0]] += sign * step;
    rothe_mesh_to_reference(self->functions->view.mesh, cell, moved, reference);
    sum += sign * in_cell(self, cell, reference, axes[1]);
  }
  return sum / (2 * step);
}

static bool meets(const patch *node, const interval region[3]) {
  for (int axis = 0; axis < 3; axis++)
    if (!(region[axis].high >= node->extent[axis].low &&
          region[axis].low <= node->extent[axis].high))
      return false;
  return true;
}

/* The cell that a point outside the mesh lies least far outside of, in reference coordinates. */
typedef struct nearest {
  int cell;
  double depth;
} nearest;

static void find_nearest(const frozen *self, const patch *node, const double point[3],
                         nearest *best) {
  const rothe_mesh *view = self->functions->view.mesh;
  double reach = 0, reference[3];
  interval around[3];
  for (int axis = 0; axis < 3; axis++)
    reach = fmax(reach, (node->extent[axis].high - node->extent[axis].low) / 2);
  for (int axis = 0; axis < 3; axis++)
    around[axis] = (interval){point[axis] - reach, point[axis] + reach};
  if (!meets(node, around))
    return;
  for (int half = 0; node->cell < 0 && half < 2; half++)
    find_nearest(self, node->halves[half], point, best);
  const double depth =
      node->cell < 0 ? -INFINITY : rothe_mesh_to_reference(view, node->cell, point, reference);
  if (depth > best->depth && lives_at(self, node->cell))
    *best = (nearest){node->cell, depth};
}

/* Points come cell by cell, so the last cell is tried first. It must hold the point well inside,
   or the result would depend on the order of the points. */
static int find_cell(const frozen *self, const double point[3], double reference[3]) {
  static _Thread_local int last;
  const rothe_mesh *view = self->functions->view.mesh;
  const double well_inside = 1e-6;
  if (self->functions->grid->affine && last < view->cell_count &&
      rothe_mesh_to_reference(view, last, point, reference) > well_inside)
    return last;
  nearest best = {rothe_mesh_locate(view, point, reference), -0.5};
  if (best.cell >= 0 && lives_at(self, best.cell))
    return last = best.cell;
  if (best.cell >= 0) /* on the edge of the field's region, a cell within it counts */
    best.depth = -well_inside;
  find_nearest(self, self->root, point, &best);
  if (best.cell >= 0)
    rothe_mesh_to_reference(view, best.cell, point, reference);
  return best.cell;
}

static double frozen_value(const datum_source *source, const int orders[3], const double point[3]) {
  const frozen *self = (const frozen *)source;
  int axes[3 * DATUM_MAX_ORDER] = {-1}, order = 0;
  for (int axis = 0; axis < 3; axis++)
    for (int k = 0; k < orders[axis]; k++)
      axes[order++] = axis;
  double reference[3];
  const int cell =
      isfinite(point[0] + point[1] + point[2]) ? find_cell(self, point, reference) : -1;
  if (cell < 0)
    return NAN;
  return order < 2    ? in_cell(self, cell, reference, axes[0])
         : order == 2 ? second_derivative(self, cell, point, axes)
                      : 0;
}

static interval joined(interval a, interval b) {
  return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static datum_survey both(datum_survey a, datum_survey b) {
  return (datum_survey){joined(a.range, b.range), fmax(a.slope, b.slope)};
}

static datum_survey survey_patch(const patch *node, const interval region[3]) {
  if (!meets(node, region))
    return (datum_survey){{NAN, NAN}, NAN};
  bool covered = true;
  for (int axis = 0; axis < 3; axis++)
    covered &=
        region[axis].low <= node->extent[axis].low && node->extent[axis].high <= region[axis].high;
  return covered || node->cell >= 0
             ? node->known
             : both(survey_patch(node->halves[0], region), survey_patch(node->halves[1], region));
}

static datum_survey frozen_survey(const datum_source *source, const interval region[3]) {
  return survey_patch(((const frozen *)source)->root, region);
}

static patch leaf_of(const frozen *self, int cell) {
  const rothe_space *view = &self->functions->view;
  patch leaf = {{{NAN, NAN}, {NAN, NAN}, {NAN, NAN}}, {{NAN, NAN}, 0}, cell, {NULL, NULL}};
  double values[ROTHE_MAX_FUNCTIONS];
  sample_point points[ROTHE_MAX_FUNCTIONS];
  for (int node = 0; node < view->enriched_functions; node++) {
    points[node] = space_node(self->functions, cell, node);
    values[node] = in_cell(self, cell, view->nodes[node], -1);
    const double *at = points[node].position;
    for (int axis = 0; axis < 3; axis++)
      leaf.extent[axis] = joined(leaf.extent[axis], (interval){at[axis], at[axis]});
    leaf.known.range = joined(leaf.known.range, (interval){values[node], values[node]});
    for (int other = 0; other < node; other++)
      leaf.known.slope = fmax(leaf.known.slope, fabs(values[node] - values[other]) /
                                                    distance3(at, points[other].position));
  }
  const double margin = overshoot * (leaf.known.range.high - leaf.known.range.low);
  leaf.known.range = (interval){leaf.known.range.low - margin, leaf.known.range.high + margin};
  leaf.known.slope = self->coefficients ? (1 + overshoot) * leaf.known.slope : INFINITY;
  return leaf;
}

static int along_axis(const void *a, const void *b, void *axis) {
  const double x = ((const patch *)a)->extent[*(int *)axis].low,
               y = ((const patch *)b)->extent[*(int *)axis].low;
  return (x > y) - (x < y);
}

/* The node over some leaves, which are sorted along the longest axis of their box. */
static const patch *build_tree(patch *leaves, int count, patch **spare) {
  if (count == 1)
    return leaves;
  patch node = leaves[0];
  for (const patch *leaf = leaves; leaf < leaves + count; leaf++) {
    node.known = both(node.known, leaf->known);
    for (int axis = 0; axis < 3; axis++)
      node.extent[axis] = joined(node.extent[axis], leaf->extent[axis]);
  }
  int longest = 0;
  for (int axis = 1; axis < 3; axis++)
    if (node.extent[axis].high - node.extent[axis].low >
        node.extent[longest].high - node.extent[longest].low)
      longest = axis;
  g_qsort_with_data(leaves, count, sizeof *leaves, along_axis, &longest);
  node.cell = -1;
  node.halves[0] = build_tree(leaves, count / 2, spare);
  node.halves[1] = build_tree(leaves + count / 2, count - count / 2, spare);
  **spare = node;
  return (*spare)++;
}

static const expr *freeze(const space *functions, double *coefficients, int field) {
  const rothe_mesh *view = functions->view.mesh;
  guint64 digest = datum_digest(0, view->coordinates, view->vertex_count * sizeof(double[3]));
  if (coefficients)
    digest = datum_digest(digest, coefficients, functions->view.dofs * sizeof *coefficients);
  frozen *self = g_new(frozen, 1);
  *self = (frozen){.source = {.value = frozen_value,
                              .survey = frozen_survey,
                              .highest_order = coefficients ? 2 : 0,
                              .uses = coefficients && !functions->where ? USES_KINK : USES_JUMP,
                              .digest = digest},
                   .functions = space_ref(functions),
                   .field = field,
                   .patches = g_new(patch, 2 * (size_t)view->cell_count)};
  self->coefficients = coefficients;
  for (int cell = 0; cell < view->cell_count; cell++)
    self->patches[cell] = leaf_of(self, cell);
  patch *spare = self->patches + view->cell_count;
  self->root = build_tree(self->patches, view->cell_count, &spare);
  const expr *position[3];
  for (int axis = 0; axis < 3; axis++)
    position[axis] =
        axis < view->dimension ? expr_variable(VAR_POSITION, axis, 0) : expr_constant(0);
  return datum_at(datum_keep(&self->source), position);
}

const expr *frozen_field(const space *functions, const double *coefficients, int field) {
  double *copy = g_new(double, functions->view.dofs);
  for (size_t dof = 0; dof < (size_t)functions->view.dofs; dof++)
    copy[dof] = coefficients[dof * functions->view.fields + field];
  return freeze(functions, copy, field);
}

const expr *frozen_part(const space *functions) { return freeze(functions, NULL, 0); }
