#include "raster.h"

#include "ribbon.h"
#include <glib.h>
#include <math.h>

typedef struct painter {
  raster target;
  const section *shown;
  sampler *source;
  int layers;
  double *nodal; /* [layer][node] of the current patch, with its cell's size as the last layer */
} painter;

static double *pixel(const painter *self, int number, int column, int row) {
  return self->target.images + ((size_t)number * self->target.height + row) * self->target.width +
         column;
}

/* In units of pixels, from the centre of the first. */
static double on_raster(const painter *self, const section_point *point, int k) {
  const section *shown = self->shown;
  const int pixels = k == 0 ? self->target.width : self->target.height;
  return (point->page[k] - shown->low[k]) / (shown->high[k] - shown->low[k]) * pixels - 0.5;
}

static void sample(const painter *self, const patch *piece) {
  const double size = log2(rothe_mesh_diameter(self->shown->mesh, piece->cell));
  sampler_evaluate(self->source, piece, self->nodal, MOST_NODES);
  for (int node = 0; node < self->source->nodes; node++)
    self->nodal[self->layers * MOST_NODES + node] = size;
}

/* Every node counts, so that no spike is lost. */
static void paint_segment(const painter *self, const patch *piece) {
  const double from = on_raster(self, &piece->corners[0], 0);
  const double step = (on_raster(self, &piece->corners[1], 0) - from) / self->source->degree;
  sample(self, piece);
  for (int node = 0; node < self->source->nodes; node++) {
    const int column = MIN((int)(from + node * step + 0.5), self->target.width - 1);
    for (int number = 0; number <= self->layers; number++) {
      const double value = self->nodal[number * MOST_NODES + node];
      double *low = pixel(self, number, column, 0), *high = pixel(self, number, column, 1);
      *low = fmin(*low, value);
      *high = fmax(*high, value);
    }
  }
}

/* Linear between the three nodes around the point with barycentric coordinates (1-a-b, a, b). */
static void paint_pixel(const painter *self, int column, int row, double a, double b) {
  const int degree = self->source->degree;
  const int j = MIN((int)(b * degree), degree - 1), i = MIN((int)(a * degree), degree - 1 - j);
  const double x = a * degree - i, y = b * degree - j;
  const int upper = x + y > 1 && i + j + 1 < degree;
  for (int number = 0; number <= self->layers; number++) {
    const double *nodal = self->nodal + number * MOST_NODES;
    const double base = nodal[node_number(degree, i + upper, j + upper)];
    if (isnan(base)) /* another patch may show this field */
      continue;
    *pixel(self, number, column, row) =
        base + (upper ? 1 - y : x) * (nodal[node_number(degree, i + 1, j)] - base) +
        (upper ? 1 - x : y) * (nodal[node_number(degree, i, j + 1)] - base);
  }
}

static void paint_triangle(const painter *self, const patch *piece) {
  const double slack = 1e-9; /* a pixel on an edge must not fall between two patches */
  double at[2][3];
  int first[2], last[2];
  for (int k = 0; k < 2; k++) {
    for (int corner = 0; corner < 3; corner++)
      at[k][corner] = on_raster(self, &piece->corners[corner], k);
    first[k] = (int)(MIN(at[k][0], MIN(at[k][1], at[k][2])) + 1 - slack);
    last[k] = (int)(MAX(at[k][0], MAX(at[k][1], at[k][2])) + 1 + slack) - 1;
    first[k] = MAX(first[k], 0); /* a curved side may reach a little beyond the section's box */
    last[k] = MIN(last[k], (k == 0 ? self->target.width : self->target.height) - 1);
  }
  const double ax = at[0][1] - at[0][0], ay = at[1][1] - at[1][0];
  const double bx = at[0][2] - at[0][0], by = at[1][2] - at[1][0], scale = 1 / (ax * by - ay * bx);
  bool sampled = false;
  for (int row = first[1]; row <= last[1]; row++)
    for (int column = first[0]; column <= last[0]; column++) {
      const double x = column - at[0][0], y = row - at[1][0];
      const double a = (x * by - y * bx) * scale, b = (ax * y - ay * x) * scale;
      if (!(a >= -slack && b >= -slack && a + b <= 1 + slack))
        continue;
      if (!sampled)
        sample(self, piece);
      sampled = true;
      paint_pixel(self, column, row, a, b);
    }
}

static raster choose_size(const section *shown, int most_pixels) {
  enum { WIDEST = 2048, NARROWEST = 8 };
  if (shown->mesh->dimension == 1)
    return (raster){.width = MIN(most_pixels / 2, WIDEST), .height = 2};
  const double aspect = (shown->high[0] - shown->low[0]) / (shown->high[1] - shown->low[1]);
  const int width = (int)fmax(sqrt(most_pixels * CLAMP(aspect, 0.1, 10)), NARROWEST);
  return (raster){.width = width, .height = MAX(most_pixels / width, NARROWEST)};
}

raster raster_new(const section *shown, sampler *source, int most_pixels) {
  const int layers = layer_count(source->frame);
  g_autofree double *nodal = g_new(double, (size_t)(layers + 1) * MOST_NODES);
  painter self = {choose_size(shown, most_pixels), shown, source, layers, nodal};
  const size_t count = (size_t)(layers + 1) * self.target.width * self.target.height;
  self.target.images = g_new(double, count);
  for (size_t k = 0; k < count; k++)
    self.target.images[k] = NAN;
  g_autoptr(GArray) patches = g_array_new(FALSE, FALSE, sizeof(patch));
  for (int cell = 0; cell < shown->mesh->cell_count; cell++) {
    patches_with_ribbons(shown, source->frame->space, cell, g_array_set_size(patches, 0));
    for (guint k = patches->len; k-- > 0;)
      (shown->mesh->dimension == 1 ? paint_segment
                                   : paint_triangle)(&self, &g_array_index(patches, patch, k));
  }
  return self.target;
}
