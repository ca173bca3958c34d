#include "mesh/folds.h"
#include "mesh/vector3.h"

enum { CHECKED_TIMES = 64 };

/* What is wrong with a cell, or null. `sign` is that of the stretch so far, or 0: a bend may mirror
   the mesh, but not a part of it. On the rim a derivative may be undefined, as that of a radius is
   at the origin. An infinite one is beyond every quadrature rule. */
static const char *bend_fault(const mesh *bent, int cell, double time, const fold_lattice *samples,
                              double *sign) {
  double stretches[MOST_LATTICE_POINTS], largest = 0;
  for (int k = 0; k < samples->count; k++) {
    double images[3][4], gradients[3][3], cofactors[3][3];
    jet beneath;
    mesh_place(bent->under, cell, samples->points[k], beneath);
    formula_run(bent->bend->with_gradients, beneath[0], time, (double *)images);
    for (int b = 0; b < 3; b++)
      for (int a = 0; a < 3; a++)
        gradients[b][a] = MAX(a, b) < bent->view.dimension ? images[b][1 + a] : a == b;
    stretches[k] = cofactors3(gradients, cofactors);
    if (!isfinite(images[0][0] + images[1][0] + images[2][0]) ||
        (samples->inside[k] && !isfinite(stretches[k])))
      return "is not finite";
    if (isinf(stretches[k]))
      return "is stretched infinitely, which only map can do,";
    if (samples->inside[k] && *sign == 0)
      *sign = copysign(1, stretches[k]);
    largest = samples->inside[k] ? MAX(largest, fabs(stretches[k])) : largest;
  }
  for (int k = 0; k < samples->count; k++)
    if (*sign * stretches[k] < -no_stretch * largest)
      return "is turned inside out";
  return largest > 0 ? NULL : "has no volume";
}

rothe_status bend_check(const mesh *bent, double start, double end) {
  const int cells = bent->view.cell_count;
  const int parts = start < end ? CLAMP(MANY_CELLS / cells, 2, CHECKED_TIMES) : 0;
  fold_lattice samples;
  fold_lattice_init(&samples, &bent->view);
  double sign = 0;
  for (int part = 0; part <= parts; part++) {
    const double time = part == parts ? end : start + (end - start) * part / parts;
    for (int cell = 0; cell < cells; cell++) {
      const char *fault = bend_fault(bent, cell, time, &samples, &sign);
      if (!fault)
        continue;
      g_autofree char *when = g_strdup_printf(" at t = %g", time);
      g_autofree char *text =
          g_strconcat("of the unbent mesh ", fault, " after the bend", parts ? when : "", NULL);
      return mesh_refuse_cell(&bent->under->view, cell, text);
    }
  }
  return ROTHE_OK;
}
