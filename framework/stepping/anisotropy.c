#include "stepping/anisotropy.h"

#include "expr/calculus.h"
#include "expr/sampler.h"
#include "mesh/edit.h"
#include "mesh/vector3.h"
#include "stepping/character.h"
#include <math.h>

enum { MOST_SAMPLES = 200 };

/* Cells that are stretched less than this do as well as any. */
static const double least_stretch = 2;

/* Estimators that look at single cells hold up to about this ratio of the diffusions. */
static const double strong_ratio = 100;

/* The diffusion of one field at the centres of some cells. */
typedef struct tensor_samples {
  int count;
  double entries[3][3][MOST_SAMPLES];
} tensor_samples;

/* A flux that is not linear in the gradient has no directions before there is a solution. */
static const expr *known_diffusion(const equation *eq, int a, int b) {
  const expr *whole = whole_diffusion(eq, a, b);
  return whole->uses & USES_GRADIENT ? eq->diffusion[a][b] : whole;
}

/* The fields are unknown here, and count as 1. The caller frees the samples. */
static tensor_samples *sample_diffusion(const problem *stated, guint field) {
  const rothe_mesh *view = &stated->grid->view;
  tensor_samples *samples = g_new0(tensor_samples, 1);
  sample_point centres[MOST_SAMPLES];
  samples->count = MIN(view->cell_count, MOST_SAMPLES);
  for (int k = 0; k < samples->count; k++) {
    const int cell = (int)((gint64)k * view->cell_count / samples->count);
    centres[k].part = stated->grid->cell_part[cell];
    mesh_centre(view, cell, ~0U, centres[k].position);
  }
  for (int a = 0; a < view->dimension; a++)
    for (int b = 0; b < view->dimension; b++) {
      const expr *entry = known_diffusion(&g_array_index(stated->equations, equation, field), a, b);
      (void)problem_bind(stated, entry, &entry); /* problem_check has seen it succeed */
      g_autoptr(sampler) evaluate = sampler_new(expr_fix(entry, VAR_FIELD, 1));
      sampler_run(evaluate, (stated->start + stated->end) / 2, samples->count, centres,
                  samples->entries[a][b]);
    }
  return samples;
}

/* The mean logarithm of a diagonal entry of the diffusion, over the equations and cells in which it
   is not zero; NaN if there are none. */
static double mean_log_diffusion(const problem *stated, int axis) {
  double sum = 0, count = 0;
  for (guint f = 0; f < stated->equations->len; f++) {
    g_autofree tensor_samples *samples = sample_diffusion(stated, f);
    for (int k = 0; k < samples->count; k++) {
      const double value = samples->entries[axis][axis][k];
      sum += isnormal(value) ? log(fabs(value)) : 0;
      count += isnormal(value) != 0;
    }
  }
  return count > 0 ? sum / count : NAN;
}

static bool has_tensor_diffusion(const problem *stated) {
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    for (int a = 0; a < stated->grid->view.dimension; a++)
      for (int b = 0; b < stated->grid->view.dimension; b++)
        if (known_diffusion(eq, a, b) != (a == b ? known_diffusion(eq, 0, 0) : expr_constant(0)))
          return true;
  }
  return false;
}

/* The mean of those values whose partner in `known` is not NaN. */
static double mean_where(int count, const double *values, const double *known) {
  double sum = 0, terms = 0;
  for (int k = 0; k < count; k++) {
    sum += isnan(known[k]) ? 0 : values[k];
    terms += !isnan(known[k]);
  }
  return sum / terms;
}

/* The sides of the domain can be measured as they are given, or in the lengths that diffusion
   covers in one time. The first is wrong for mixed units, and the second for a weak direction along
   which nothing happens. So of all measures between the two, the one is taken in which the domain
   is most nearly a cube. An axis without diffusion has no length to compare, and gets the mean. */
bool find_axis_units(const problem *stated, double units[3]) {
  const int dimension = stated->grid->view.dimension;
  if (!has_tensor_diffusion(stated))
    return false;
  double range[3][2], sides[3], reaches[3]; /* the last two are logarithms */
  mesh_extent(&stated->grid->view, range);
  for (int axis = 0; axis < dimension; axis++) {
    sides[axis] = log(range[axis][1] - range[axis][0]);
    reaches[axis] = mean_log_diffusion(stated, axis) / 2;
  }
  const double side = mean_where(dimension, sides, reaches);
  const double reach = mean_where(dimension, reaches, reaches);
  double product = 0, square = 0, least = INFINITY, most = 0;
  for (int axis = 0; axis < dimension; axis++) {
    product += isnan(reaches[axis]) ? 0 : (sides[axis] - side) * (reaches[axis] - reach);
    square += isnan(reaches[axis]) ? 0 : pow(reaches[axis] - reach, 2);
  }
  const double share = square > 0 ? CLAMP(product / square, 0, 1) : 0;
  for (int axis = 0; axis < dimension; axis++) {
    units[axis] = exp(isnan(reaches[axis]) ? sides[axis] - side : share * (reaches[axis] - reach));
    least = fmin(least, units[axis]);
    most = fmax(most, units[axis]);
  }
  return most > least_stretch * least;
}

/* The trace of the symmetric part times that of its inverse is about the ratio of its greatest and
   least eigenvalues. In 2D the third is set to the mean of the others. */
static bool is_ill_conditioned(const tensor_samples *samples, int k, int dimension,
                               const double units[3]) {
  double tensor[3][3], cofactors[3][3];
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      tensor[a][b] =
          (samples->entries[a][b][k] + samples->entries[b][a][k]) / (2 * units[a] * units[b]);
  if (dimension == 2)
    tensor[2][2] = (tensor[0][0] + tensor[1][1]) / 2;
  const double determinant = cofactors3(tensor, cofactors);
  const double trace = tensor[0][0] + tensor[1][1] + tensor[2][2];
  const double minors = cofactors[0][0] + cofactors[1][1] + cofactors[2][2];
  return trace != 0 && fabs(trace * minors) >= dimension * strong_ratio * fabs(determinant);
}

bool is_strongly_anisotropic(const problem *stated, const double units[3]) {
  for (guint f = 0; has_tensor_diffusion(stated) && f < stated->equations->len; f++) {
    g_autofree tensor_samples *samples = sample_diffusion(stated, f);
    for (int k = 0; k < samples->count; k++)
      if (is_ill_conditioned(samples, k, stated->grid->view.dimension, units))
        return true;
  }
  return false;
}
