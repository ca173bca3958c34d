#include "sizing/sizing.h"

#include "mesh/thin_body.h"
#include "mesh/vector3.h"
#include <string.h>

/* One new mesh lengthens the edges of a cell by at most this factor. */
static const double most_growth = 3;

/* The longest edge in space counts as at least this share of the edge with the most error. So cells
   stay stretched only while the estimate keeps asking for it, and chance does not make slivers. */
static const double pull_to_round = 0.3;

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

/* Edge b of corner a + 1 leads to corner b + 1, or to corner 0 if b is a. */
static double squared_edge(cell_metric metric, int a, int b) {
  return a == b ? metric[a][a] : metric[a][a] - 2 * metric[a][b] + metric[b][b];
}

void scale_longest_edge(int dimension, double length, cell_metric metric) {
  double square = 0;
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b <= a; b++)
      square = fmax(square, squared_edge(metric, a, b));
  for (int k = 0; k < 9; k++)
    metric[k / 3][k % 3] *= length * length / square;
}

/* Whether the shortest edge in space is about the longest by its error. */
static bool errs_across(int dimension, cell_metric in_space, cell_metric by_error) {
  double shortest = INFINITY, its_error = 0, most_error = 0;
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b <= a; b++) {
      const double length = squared_edge(in_space, a, b), error = squared_edge(by_error, a, b);
      its_error = length < shortest ? error : its_error;
      shortest = fmin(shortest, length);
      most_error = fmax(most_error, error);
    }
  return its_error > most_error / 2;
}

/* A halving of the volume takes 2^(-1/dimension) of each length. The limit lies half a halving off,
   so that the edges of a regular mesh are clearly on one side of it. A cell with error to spare may
   grow until its indicator, which goes like h^(2 degree + 2 + dimension), has used that up. */
static double relative_length(const rothe_space *view, sizing_request request, int cell, int held) {
  const int dimension = view->mesh->dimension, mark = request.marks[cell];
  const int degree = view->cell_degree ? view->cell_degree[cell] : view->degree;
  const double marked = exp2(-0.5 / dimension);
  if (mark > 0 || !request.indicators)
    return exp2((mark - 0.5) / dimension);
  const double used =
      pow(request.indicators[cell] / request.spare, 1.0 / (2 * degree + 2 + dimension));
  return fmin(fmax(fmax(used, 1 / most_growth), exp2((double)held / dimension)), marked);
}

/* An anchor asks for a small diameter, whatever the error says. A thin body keeps the shapes that
   its cells have along it, since slivers there lock as the elements of a thin plate do. */
cell_metric *find_metrics(stepper *steps, sizing_request request) {
  const rothe_space *view = &stepper_space(steps)->view;
  const int cells = view->mesh->cell_count;
  const rothe_mesh *start = &stepper_model(steps)->grid->view;
  const bool thin = is_thin_body(start);
  cell_metric *metrics = find_directions(steps, request.estimated);
  for (int cell = 0; cell < cells; cell++) {
    const int held = request.held ? request.held[cell] : G_MININT;
    cell_metric in_space;
    measure_in_space(view->mesh, start->units, cell, in_space);
    if (held > 0 || (thin && !errs_across(view->mesh->dimension, in_space, metrics[cell])))
      memcpy(metrics[cell], in_space, sizeof in_space);
    scale_longest_edge(view->mesh->dimension, 1, metrics[cell]);
    scale_longest_edge(view->mesh->dimension, pull_to_round, in_space);
    for (int k = 0; k < 9; k++)
      metrics[cell][k / 3][k % 3] += in_space[k / 3][k % 3];
    scale_longest_edge(view->mesh->dimension, relative_length(view, request, cell, held),
                       metrics[cell]);
  }
  return metrics;
}
