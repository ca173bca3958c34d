/* On an interval the next degree brings one function, which is even or odd about the middle. Data
   of the other parity, such as half a wave of a sine, have no surplus, however poor the cell is. */
#include "adaptation/features.h"
#include "expr/sampler.h"
#include <math.h>

enum {
  POINTS = 16,   /* more than the highest coefficient that is looked at */
  MAX_DEPTH = 10 /* data that need more halvings are rough, which the estimator does see */
};

/* An anchor lies off the middle, so that it is inside one half, and is wider than that half. */
static const double anchor_place = 0.3, anchor_width = 0.75;

/* A cell is blind if its surplus is below this share of the degree after it. */
static const double blind_share = 0.02;

typedef struct descent {
  sampler *evaluate;
  double time, until;
  int degree, part;
  double accuracy, largest, noise;
  GArray *anchors;
} descent;

/* The sizes of the two Chebyshev coefficients after the degree. */
static void next_coefficients(descent *self, double left, double right, double sizes[2]) {
  sample_point points[POINTS];
  double values[POINTS];
  for (int i = 0; i < POINTS; i++)
    points[i] = (sample_point){{left + (right - left) * (1 + cos(G_PI * (i + 0.5) / POINTS)) / 2},
                               self->part};
  sampler_run(self->evaluate, self->time, POINTS, points, values);
  for (int k = 0; k < 2; k++) {
    double sum = 0;
    for (int i = 0; i < POINTS; i++) {
      sum += values[i] * cos((self->degree + 1 + k) * G_PI * (i + 0.5) / POINTS);
      self->largest = fmax(self->largest, fabs(values[i]));
    }
    sizes[k] = fabs(2 * sum / POINTS);
  }
}

/* Refinement could make a blind cell later, so the halves are looked at until the data are
 * resolved. */
static void descend(descent *self, double left, double right, int depth) {
  double sizes[2];
  next_coefficients(self, left, right, sizes);
  if (!(sizes[0] + sizes[1] > MAX(self->accuracy * self->largest, self->noise)) ||
      self->anchors->len >= MAX_ANCHORS)
    return;
  if (sizes[0] < blind_share * sizes[1]) {
    const anchor made = {{(1 - anchor_place) * left + anchor_place * right},
                         anchor_width * fabs(right - left),
                         self->until};
    g_array_append_val(self->anchors, made);
  }
  if (depth < MAX_DEPTH) {
    descend(self, left, (left + right) / 2, depth + 1);
    descend(self, (left + right) / 2, right, depth + 1);
  }
}

void features_find_blind_cells(const space *functions, const expr *e, double time, double until,
                               double accuracy, GArray *anchors) {
  const rothe_mesh *view = functions->view.mesh;
  if (view->dimension > 1 || !(e->uses & USES_POSITION) || e->uses & USES_CALL)
    return;
  g_autoptr(sampler) evaluate = sampler_new(e);
  descent self = {evaluate, time, until, functions->view.degree, 0, accuracy, 0, 0, anchors};
  for (int pass = 0; pass < 2; pass++) /* the first one finds the largest value */
    for (int cell = 0; cell < view->cell_count; cell++) {
      const double left = mesh_point(view, mesh_corners(view, cell)[0])[0];
      const double right = mesh_point(view, mesh_corners(view, cell)[1])[0];
      self.part = functions->grid->cell_part[cell];
      if (pass == 0) {
        next_coefficients(&self, left, right, (double[2]){0});
      } else {
        self.noise = features_noise(functions, e, time, cell);
        descend(&self, left, right, 0);
      }
    }
}
