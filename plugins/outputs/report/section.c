#include "section.h"

#include "../curves.h"

/* A plane meets at most the 12 edges of a hexahedron, even a warped one. */
enum { MOST_POINTS = 12, MOST_HALVINGS = 14 };

/* How far a piece may stray from its curved self, as a share of the picture. */
static const double pixel = 5e-4;

static void include(section *self, const double position[3]) {
  for (int k = 0; k < 3; k++) {
    self->low[k] = MIN(self->low[k], position[self->axes[k]]);
    self->high[k] = MAX(self->high[k], position[self->axes[k]]);
  }
}

static double largest_gap(const section *self) {
  return pixel * hypot(self->high[0] - self->low[0], self->high[1] - self->low[1]);
}

static void include_line(section *self, int cell, const cell_point *from, const cell_point *to,
                         int halvings) {
  if (halvings == MOST_HALVINGS / 2 || chord_gap(self->mesh, cell, from, to) <= largest_gap(self))
    return;
  const cell_point middle = point_along(self->mesh, cell, from, to, 0.5);
  include(self, middle.position);
  include_line(self, cell, from, &middle, halvings + 1);
  include_line(self, cell, &middle, to, halvings + 1);
}

static void include_edges(section *self, int cell) {
  const rothe_mesh *mesh = self->mesh;
  for (int pair = 0; pair < mesh->corners * mesh->corners; pair++) {
    const int a = pair / mesh->corners, b = pair % mesh->corners;
    const cell_point from = cell_corner(mesh, cell, a), to = cell_corner(mesh, cell, b);
    if (a < b && is_edge(mesh, a, b))
      include_line(self, cell, &from, &to, 0);
  }
}

section section_new(const rothe_mesh *mesh, int normal, double share) {
  section self = {.mesh = mesh,
                  .axes = {normal == 0, normal == 2 ? 1 : 2, normal},
                  .low = {INFINITY, INFINITY, INFINITY},
                  .high = {-INFINITY, -INFINITY, -INFINITY},
                  .share = share};
  for (size_t vertex = 0; vertex < (size_t)mesh->vertex_count; vertex++)
    include(&self, mesh->coordinates + 3 * vertex);
  for (int cell = 0; is_curved(mesh) && cell < mesh->cell_count; cell++)
    if (mesh->cell_level[cell] < 4 * mesh->dimension) /* the vertices of finer cells will do */
      include_edges(&self, cell);
  self.level = (1 - share) * self.low[2] + share * self.high[2];
  return self;
}

/* A cell, or a simplex within one. */
typedef struct piece {
  int cell, count;
  cell_point corners[8];
} piece;

static section_point corner_point(const section *self, const piece *part, int corner) {
  const cell_point *at = &part->corners[corner];
  return (section_point){{at->position[self->axes[0]], at->position[self->axes[1]]},
                         {at->reference[0], at->reference[1], at->reference[2]}};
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
  double centre[2] = {0}, angles[MOST_POINTS];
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
static int cut_piece(const section *self, const piece *part, section_point *points) {
  const double rounding = 1e-10 * (self->high[2] - self->low[2]);
  double heights[8];
  unsigned above = 0;
  for (int corner = 0; corner < part->count; corner++) {
    const double height = part->corners[corner].position[self->axes[2]] - self->level;
    heights[corner] = fabs(height) > rounding ? height : 0;
    above |= (unsigned)(heights[corner] == 0 ? self->share >= 0.5 : height > 0) << corner;
  }
  if (above == 0 || above + 1 == 1U << part->count)
    return 0;
  int count = 0;
  for (int from = 0; from < part->count; from++)
    for (int to = 0; to < from; to++)
      if ((part->count == 4 || is_edge(self->mesh, from, to)) &&
          (above >> from & 1) != (above >> to & 1))
        points[count++] = between(corner_point(self, part, from), corner_point(self, part, to),
                                  heights[from] / (heights[from] - heights[to]));
  return order_around(points, count);
}

static int outline(const section *self, const piece *part, section_point *points) {
  if (self->mesh->dimension == 3)
    return cut_piece(self, part, points);
  for (int k = 0; k < part->count; k++)
    points[k] = corner_point(self, part, part->count == 4 ? k ^ (k >> 1) : k);
  if (self->mesh->dimension == 1)
    points[2] = points[0];
  return MAX(part->count, 3);
}

/* A bit for each side of the reference cell that a point lies on. */
static unsigned sides_at(const rothe_mesh *mesh, const double reference[3]) {
  const double rounding = 1e-6; /* of a float */
  const bool simplex = mesh->shape == ROTHE_SIMPLEX;
  unsigned sides = 0;
  for (int axis = 0; axis < mesh->dimension; axis++) {
    const double far = simplex ? reference[0] + reference[1] + reference[2] : reference[axis];
    sides |= (unsigned)(reference[axis] < rounding) << axis | (unsigned)(far > 1 - rounding)
                                                                  << (3 + axis);
  }
  return sides;
}

/* The sides of a patch that lie on a side of its cell, other than one that holds the whole patch.
 */
static unsigned edges_of_cell(const rothe_mesh *mesh, const section_point corners[3]) {
  unsigned sides[3], edges = 0;
  for (int k = 0; k < 3; k++)
    sides[k] = sides_at(mesh, corners[k].reference);
  for (int k = 0; k < 3; k++)
    edges |= (unsigned)((sides[k] & sides[(k + 1) % 3] & ~sides[(k + 2) % 3]) != 0) << k;
  return edges;
}

static void add_patches(const section *self, const piece *part, GArray *patches) {
  section_point points[MOST_POINTS];
  const int count = outline(self, part, points) - 2;
  for (int k = 0; k < count; k++) {
    patch made = {.cell = part->cell,
                  .edges = (k == 0 ? 1U : 0) | 2U | (k == count - 1 ? 4U : 0),
                  .corners = {points[0], points[k + 1], points[k + 2]}};
    if (is_curved(self->mesh) && self->mesh->dimension > 1)
      made.edges &= edges_of_cell(self->mesh, made.corners);
    g_array_append_val(patches, made);
  }
}

static bool may_reach_plane(const section *self, const piece *part, double margin) {
  double low = INFINITY, high = -INFINITY;
  for (int corner = 0; corner < part->count; corner++) {
    low = MIN(low, part->corners[corner].position[self->axes[2]]);
    high = MAX(high, part->corners[corner].position[self->axes[2]]);
  }
  return low - margin <= self->level && self->level <= high + margin;
}

/* Halves the edge that strays most, until none strays by a pixel. Neighbours then cut a common edge
   alike, so no crack opens. */
static void add_curved(const section *self, const piece *part, int halvings, GArray *patches) {
  double worst = largest_gap(self);
  int ends[2] = {0, 0};
  for (int from = 0; from < part->count && halvings < MOST_HALVINGS; from++)
    for (int to = 0; to < from; to++) {
      const double gap =
          chord_gap(self->mesh, part->cell, &part->corners[from], &part->corners[to]);
      if (gap > worst) {
        worst = gap;
        ends[0] = from;
        ends[1] = to;
      }
    }
  if (ends[0] == ends[1])
    add_patches(self, part, patches);
  for (int half = 0; ends[0] != ends[1] && half < 2 && may_reach_plane(self, part, 2 * worst);
       half++) {
    piece smaller = *part;
    smaller.corners[ends[half]] =
        point_along(self->mesh, part->cell, &part->corners[ends[0]], &part->corners[ends[1]], 0.5);
    add_curved(self, &smaller, halvings + 1, patches);
  }
}

/* A curved tensor cell is first cut as by Kuhn. */
void section_patches(const section *self, int cell, GArray *patches) {
  static const int kuhn[2][6][4] = {
      {{0, 1, 3}, {0, 2, 3}},
      {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}}};
  const rothe_mesh *mesh = self->mesh;
  piece whole = {.cell = cell, .count = mesh->corners};
  for (int corner = 0; corner < mesh->corners; corner++)
    whole.corners[corner] = cell_corner(mesh, cell, corner);
  if (!is_curved(mesh)) {
    add_patches(self, &whole, patches);
    return;
  }
  if (!may_reach_plane(self, &whole, rothe_mesh_diameter(mesh, cell) / 2))
    return;
  const bool simplex = mesh->corners == mesh->dimension + 1;
  for (int k = 0; k < (simplex ? 1 : mesh->dimension == 2 ? 2 : 6); k++) {
    piece part = {.cell = cell, .count = mesh->dimension + 1};
    for (int corner = 0; corner < part.count; corner++)
      part.corners[corner] = whole.corners[simplex ? corner : kuhn[mesh->dimension - 2][k][corner]];
    add_curved(self, &part, 0, patches);
  }
}
