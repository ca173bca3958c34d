#include "sizing/sizing.h"

#include "mesh/vector3.h"
#include <string.h>

/* One new mesh lengthens the edges of a cell by at most this factor. */
static const double most_growth = 3;

/* Lengths as they are in space, in the units of the axes. */
static void measure_in_space(const rothe_mesh *view, const double units[3], int cell,
                             cell_metric metric) {
  const int *corners = mesh_corners(view, cell);
  double edges[3][3] = {{0}};
  for (int k = 0; k < 3 * view->dimension; k++)
    edges[k / 3][k % 3] =
        (mesh_point(view, corners[k / 3 + 1])[k % 3] - mesh_point(view, corners[0])[k % 3]) /
        units[k % 3];
  for (int k = 0; k < 9; k++)
    metric[k / 3][k % 3] = dot3(edges[k / 3], edges[k % 3]);
}

static void scale_longest_edge(int dimension, double length, cell_metric metric) {
  double square = 0;
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b <= a; b++)
      square = fmax(square, a == b ? metric[a][a] : metric[a][a] - 2 * metric[a][b] + metric[b][b]);
  for (int k = 0; k < 9; k++)
    metric[k / 3][k % 3] *= length * length / square;
}

/* A halving of the volume takes 2^(-1/dimension) of each length. The limit lies half a halving off,
   so that the edges of a regular mesh are clearly on one side of it. A cell with error to spare may
   grow until its indicator, which goes like h^(2 degree + 2 + dimension), has used that up. */
static double relative_length(const rothe_space *view, sizing_request request, int cell, int held) {
  const int dimension = view->mesh->dimension, mark = request.marks[cell];
  const double marked = exp2(-0.5 / dimension);
  if (mark > 0 || !request.indicators)
    return exp2((mark - 0.5) / dimension);
  const double used =
      pow(request.indicators[cell] / request.spare, 1.0 / (2 * view->degree + 2 + dimension));
  return fmin(fmax(fmax(used, 1 / most_growth), exp2((double)held / dimension)), marked);
}

/* An anchor asks for a small diameter, whatever the error says. */
cell_metric *find_metrics(stepper *steps, sizing_request request) {
  const rothe_space *view = &stepper_space(steps)->view;
  const int cells = view->mesh->cell_count;
  cell_metric *metrics = find_directions(steps, request.estimated);
  for (int cell = 0; cell < cells; cell++) {
    const int held = request.held ? request.held[cell] : G_MININT;
    if (held > 0)
      measure_in_space(view->mesh, stepper_model(steps)->grid->view.units, cell, metrics[cell]);
    scale_longest_edge(view->mesh->dimension, relative_length(view, request, cell, held),
                       metrics[cell]);
  }
  return metrics;
}
