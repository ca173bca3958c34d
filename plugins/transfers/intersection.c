#include "intersection.h"

/* A barycentric coordinate this small is rounding: the point lies on the face. */
static const double on_face = 1e-12;

/* A point by its barycentric coordinates in both cells. */
typedef struct place {
  double in_new[4], in_old[4];
} place;

/* A simplex within the old cell, and its volume over that of the reference cell. */
typedef struct fragment {
  place corners[4];
  double scale;
} fragment;

static void add_place(place *sum, double weight, const place *term) {
  for (int k = 0; k < 4; k++) {
    sum->in_new[k] += weight * term->in_new[k];
    sum->in_old[k] += weight * term->in_old[k];
  }
}

static void apply_rule(const intersection *cells, const fragment *part) {
  for (int q = 0; q < cells->rule->count; q++) {
    const double *point = cells->rule->points[q];
    place at = {0};
    add_place(&at, 1 - point[0] - point[1] - point[2], &part->corners[0]);
    for (int axis = 0; axis < cells->new_mesh->dimension; axis++)
      add_place(&at, point[axis], &part->corners[axis + 1]);
    cells->visit(cells->data, cells, at.in_new + 1, at.in_old + 1,
                 part->scale * cells->rule->weights[q]);
  }
}

/* Keeps what lies inside the new cell's faces from `face` on. An edge that crosses a face is cut
   there, which splits the simplex in two, until no edge crosses. */
static void clip(const intersection *cells, const fragment *part, int face) {
  const int corners = cells->new_mesh->corners;
  if (face == corners) {
    apply_rule(cells, part);
    return;
  }
  int inside = -1, outside = -1;
  for (int corner = 0; corner < corners; corner++) {
    inside = part->corners[corner].in_new[face] > on_face ? corner : inside;
    outside = part->corners[corner].in_new[face] < -on_face ? corner : outside;
  }
  if (inside < 0)
    return;
  if (outside < 0) {
    clip(cells, part, face + 1);
    return;
  }
  const place *from = &part->corners[inside], *to = &part->corners[outside];
  const double share = from->in_new[face] / (from->in_new[face] - to->in_new[face]);
  place cut = {0};
  add_place(&cut, 1 - share, from);
  add_place(&cut, share, to);
  cut.in_new[face] = 0;
  for (int half = 0; half < 2; half++) {
    fragment smaller = *part;
    smaller.corners[half ? inside : outside] = cut;
    smaller.scale *= half ? 1 - share : share;
    clip(cells, &smaller, face);
  }
}

void intersection_integrate(const intersection *cells) {
  const rothe_mesh *old = cells->old_mesh;
  double inverse[3][3];
  fragment whole = {.scale =
                        rothe_mesh_jacobian(old, cells->old_cell, (const double[3]){0}, inverse)};
  for (int corner = 0; corner < old->corners; corner++) {
    const size_t vertex = old->cells[(size_t)cells->old_cell * old->corners + corner];
    double *in_new = whole.corners[corner].in_new;
    rothe_mesh_to_reference(cells->new_mesh, cells->new_cell, old->coordinates + 3 * vertex,
                            in_new + 1);
    in_new[0] = 1 - in_new[1] - in_new[2] - in_new[3];
    whole.corners[corner].in_old[corner] = 1;
  }
  clip(cells, &whole, 0);
}
