#include "section.h"

#include <glib.h>
#include <math.h>

section section_new(const rothe_mesh *mesh, int normal, double share) {
  section self = {.mesh = mesh, .axes = {normal == 0, normal == 2 ? 1 : 2, normal}, .share = share};
  for (int k = 0; k < 3; k++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t vertex = 0; vertex < (size_t)mesh->vertex_count; vertex++) {
      low = MIN(low, mesh->coordinates[3 * vertex + self.axes[k]]);
      high = MAX(high, mesh->coordinates[3 * vertex + self.axes[k]]);
    }
    self.low[k] = low;
    self.high[k] = high;
  }
  self.level = (1 - share) * self.low[2] + share * self.high[2];
  return self;
}

static const double *position(const rothe_mesh *mesh, int cell, int corner) {
  return mesh->coordinates + 3 * (size_t)mesh->cells[(size_t)cell * mesh->corners + corner];
}

static section_point corner_point(const section *self, int cell, int corner) {
  const double *at = position(self->mesh, cell, corner);
  section_point point = {.page = {at[self->axes[0]], at[self->axes[1]]}};
  for (int axis = 0; axis < 3; axis++)
    point.reference[axis] =
        self->mesh->shape == ROTHE_SIMPLEX ? corner == axis + 1 : corner >> axis & 1;
  return point;
}

/* Exact at both ends. The reference point is rounded so that cells cut alike get the same one. */
static section_point between(section_point from, section_point to, double share) {
  for (int k = 0; k < 2; k++)
    from.page[k] = (1 - share) * from.page[k] + share * to.page[k];
  for (int k = 0; k < 3; k++)
    from.reference[k] = (float)((1 - share) * from.reference[k] + share * to.reference[k]);
  return from;
}

/* Sorts the points by their angle about their centre, and drops repeated ones. */
static int order_around(section_point *points, int count) {
  double centre[2] = {0}, angles[MOST_PATCHES + 2];
  for (int k = 0; k < 2 * count; k++)
    centre[k % 2] += points[k / 2].page[k % 2] / count;
  for (int k = 0; k < count; k++) {
    const section_point point = points[k];
    const double x = point.page[0] - centre[0], y = point.page[1] - centre[1];
    const double angle = copysign(1 - x / (fabs(x) + fabs(y)), y); /* rises with the true one */
    int place = k;
    for (; place > 0 && angles[place - 1] > angle; place--) {
      angles[place] = angles[place - 1];
      points[place] = points[place - 1];
    }
    angles[place] = angle;
    points[place] = point;
  }
  int kept = MIN(count, 1);
  for (int k = 1; k < count; k++)
    if (points[k].page[0] != points[kept - 1].page[0] ||
        points[k].page[1] != points[kept - 1].page[1])
      points[kept++] = points[k];
  return kept;
}

/* A face in the plane goes to the cell on the side of the mesh's middle. */
static int cut_cell(const section *self, int cell, section_point *points) {
  const rothe_mesh *mesh = self->mesh;
  const double rounding = 1e-10 * (self->high[2] - self->low[2]);
  double heights[8];
  unsigned above = 0;
  for (int corner = 0; corner < mesh->corners; corner++) {
    const double height = position(mesh, cell, corner)[self->axes[2]] - self->level;
    heights[corner] = fabs(height) > rounding ? height : 0;
    above |= (unsigned)(heights[corner] == 0 ? self->share >= 0.5 : height > 0) << corner;
  }
  if (above == 0 || above + 1 == 1U << mesh->corners)
    return 0;
  int count = 0;
  for (int from = 0; from < mesh->corners; from++)
    for (int to = 0; to < from; to++) {
      const bool is_edge = mesh->shape == ROTHE_SIMPLEX || ((from ^ to) & ((from ^ to) - 1)) == 0;
      if (is_edge && (above >> from & 1) != (above >> to & 1))
        points[count++] = between(corner_point(self, cell, from), corner_point(self, cell, to),
                                  heights[from] / (heights[from] - heights[to]));
    }
  return order_around(points, count);
}

static int outline(const section *self, int cell, section_point *points) {
  const rothe_mesh *mesh = self->mesh;
  if (mesh->dimension == 3)
    return cut_cell(self, cell, points);
  for (int k = 0; k < mesh->corners; k++)
    points[k] = corner_point(self, cell, mesh->shape == ROTHE_TENSOR ? k ^ (k >> 1) : k);
  if (mesh->dimension == 1)
    points[2] = points[0];
  return MAX(mesh->corners, 3);
}

int section_patches(const section *self, int cell, patch patches[MOST_PATCHES]) {
  section_point points[MOST_PATCHES + 2];
  const int count = outline(self, cell, points) - 2;
  for (int k = 0; k < count; k++)
    patches[k] = (patch){.cell = cell,
                         .edges = (k == 0 ? 1U : 0) | 2U | (k == count - 1 ? 4U : 0),
                         .corners = {points[0], points[k + 1], points[k + 2]}};
  return MAX(count, 0);
}
