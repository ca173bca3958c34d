/* An estimator whose "squares" are how far the terms of terms.h are from obeying the divergence
   theorem and from agreeing across faces. The problem has one field, no velocity, and Cartesian
   coordinates. */
#include <math.h>
#include <rothe/estimator.h>
#include <rothe/terms.h>

enum { DEGREE = 13, TERMS = ROTHE_BOUNDARY_DATA + 1 };

typedef struct identities {
  rothe_array *terms[2][TERMS]; /* in cells and on faces */
  int points[2];
} identities;

static rothe_status create(void *state, rothe_context *context) {
  for (int k = 0; k < 2 * TERMS; k++)
    ((identities *)state)->terms[k / TERMS][k % TERMS] = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

static double at(const identities *self, bool on_faces, int term, int place, int q) {
  return ((const double *)self->terms[on_faces][term]->data)[place * self->points[on_faces] + q];
}

static double integral(const identities *self, bool on_faces, int term, int place) {
  double sum = 0;
  for (int q = 0; q < self->points[on_faces]; q++)
    sum += at(self, on_faces, ROTHE_WEIGHT, place, q) * at(self, on_faces, term, place, q);
  return sum;
}

/* The inflow is the flow times the normal, and the neighbour sees the same value and the other
   normal. The given boundary values are the position's first coordinate. */
static double face_defect(const identities *self, const rothe_faces *faces, int face) {
  const int across = faces->across[face];
  double sum = 0;
  for (int q = 0; q < self->points[1]; q++) {
    double inflow = at(self, true, ROTHE_INFLOW, face, q);
    for (int a = 0; a < 3; a++) {
      const double normal = at(self, true, ROTHE_NORMAL + a, face, q);
      inflow -= normal * at(self, true, ROTHE_FLOW + a, face, q);
      sum += across < 0 ? 0 : fabs(normal + at(self, true, ROTHE_NORMAL + a, across, q));
    }
    sum += fabs(inflow);
    sum +=
        across < 0
            ? 0
            : fabs(at(self, true, ROTHE_VALUE, face, q) - at(self, true, ROTHE_VALUE, across, q));
    sum += fabs(at(self, true, ROTHE_BOUNDARY_DATA, face, q) -
                faces->dirichlet[face] * at(self, true, ROTHE_POSITION, face, q));
  }
  return sum / self->points[1];
}

static rothe_status estimate(void *state, rothe_system *system, const rothe_estimate *request) {
  identities *self = state;
  const rothe_mesh *mesh = rothe_system_space(system)->mesh;
  const rothe_faces *faces = rothe_system_faces(system);
  for (int k = 0; k < 2 * TERMS; k++) {
    const rothe_sampling where = {
        sizeof where,
        request->time,
        request->end,
        .on_faces = k / TERMS,
        .degree = DEGREE,
        .rule = k % 2 ? rothe_gauss_rule(mesh->shape, mesh->dimension, DEGREE) : NULL};
    self->points[k / TERMS] =
        rothe_sample(system, &where, k % TERMS, self->terms[k / TERMS][k % TERMS]);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    double divergence =
        integral(self, false, ROTHE_RESIDUAL, cell) - integral(self, false, ROTHE_SOURCE, cell);
    for (int face = cell * faces->sides; face < (cell + 1) * faces->sides; face++) {
      divergence -= integral(self, true, ROTHE_INFLOW, face);
      request->squares[cell] += face_defect(self, faces, face);
    }
    request->squares[cell] += fabs(divergence) + !isnan(at(self, false, ROTHE_INFLOW, cell, 0));
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "identities"),
               .state_size = sizeof(identities), .create = create},
    .estimate = estimate};
