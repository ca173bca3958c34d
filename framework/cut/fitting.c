#include "cut/fitting.h"

#include "cut/fronts.h"
#include "cut/separation.h"
#include "expr/calculus.h"
#include "expr/sampler.h"
#include "mesh/slicing.h"
#include <math.h>

/* Slicing stops when the mesh has grown by this factor and then by so many cells more. */
enum { MOST_GROWTH = 3, SPARE_CELLS = 5000 };
enum { MOST_BOUNDS = 1 << 20 }; /* in the search for the roots of one front */

typedef struct fitting {
  sketch *draft;
  guint most_cells;
  bounder *datum;
} fitting;

static box box_of(const sketch *draft, const sketch_item *cell) {
  const double(*points)[3] = (const double(*)[3])draft->points->data;
  box region = {.time = {-INFINITY, INFINITY}, .part = cell->part};
  for (int axis = 0; axis < 3; axis++) {
    interval *range = &region.position[axis];
    *range = (interval){INFINITY, -INFINITY};
    for (const int *v = cell->vertices; v < cell->vertices + cell->count; v++)
      *range = (interval){MIN(range->low, points[*v][axis]), MAX(range->high, points[*v][axis])};
  }
  return region;
}

/* The planes that bound a small box are of no concern far from it. */
static bool datum_varies(const sketch *draft, const sketch_item *cell, void *data) {
  const box region = box_of(draft, cell);
  const interval range = bounder_run(((fitting *)data)->datum, &region);
  return range.low != range.high;
}

static void slice_at(fitting *self, const expr *argument, const GArray *levels) {
  g_autoptr(sampler) evaluate = sampler_new(argument);
  for (guint k = 0; k < levels->len && self->draft->cells->len < self->most_cells; k++) {
    const int count = (int)self->draft->points->len;
    const double(*points)[3] = (const double(*)[3])self->draft->points->data;
    g_autofree sample_point *places = g_new(sample_point, count);
    g_autofree double *heights = g_new(double, count);
    for (int v = 0; v < count; v++)
      places[v] = (sample_point){{points[v][0], points[v][1], points[v][2]}, 0};
    sampler_run(evaluate, 0, count, places, heights);
    for (int v = 0; v < count; v++)
      heights[v] -= g_array_index(levels, double, k);
    sketch_slice(self->draft, heights, datum_varies, self);
  }
}

typedef struct root_search {
  const front *jump;
  bounder *argument;
  int budget;
  GArray *roots;
} root_search;

static int levels_below(root_search *self, double x) {
  return front_levels_below(self->jump,
                            bounder_run(self->argument, &(box){.position = {{x, x}}}).low);
}

/* Bisects down to neighbouring numbers, as long as the bounds allow a root. */
static void find_roots(root_search *self, interval span) {
  const interval range = bounder_run(self->argument, &(box){.position = {span}});
  const double middle = (span.low + span.high) / 2;
  const bool excluded =
      front_levels_below(self->jump, range.low) == front_levels_below(self->jump, range.high);
  if (excluded || --self->budget < 0)
    return;
  if (middle > span.low && middle < span.high) {
    find_roots(self, (interval){span.low, middle});
    find_roots(self, (interval){middle, span.high});
  } else if (levels_below(self, span.low) != levels_below(self, span.high)) {
    g_array_append_val(self->roots, middle);
  }
}

static void slice_at_roots(fitting *self, const front *jump) {
  g_autoptr(bounder) argument = bounder_new(jump->argument);
  g_autoptr(GArray) roots = g_array_new(FALSE, FALSE, sizeof(double));
  root_search search = {jump, argument, MOST_BOUNDS, roots};
  for (guint k = 0; k < self->draft->cells->len; k++)
    find_roots(&search,
               box_of(self->draft, &g_array_index(self->draft->cells, sketch_item, k)).position[0]);
  slice_at(self, expr_variable(VAR_POSITION, 0, 0), roots);
}

static void fit_datum(fitting *self, const expr *datum) {
  g_autoptr(GArray) jumps = jumps_of(datum);
  g_autoptr(bounder) bounds = bounder_new(datum);
  self->datum = bounds;
  for (guint k = 0; k < jumps->len; k++) {
    const front *jump = &g_array_index(jumps, front, k);
    if (jump->kind != FRONT_SHARP || jump->argument->uses & (USES_TIME | 1U << VAR_CELL_PART))
      continue;
    if (polynomial_degree(jump->argument, 1, 0, 0) == 1)
      slice_at(self, jump->argument, jump->levels);
    else if (self->draft->dimension == 1)
      slice_at_roots(self, jump);
  }
}

const mesh *mesh_fitted(const mesh *grid, const GPtrArray *terms) {
  g_autoptr(GPtrArray) data = g_ptr_array_new();
  for (guint k = 0; k < terms->len; k++)
    if (((const expr *)terms->pdata[k])->uses & USES_JUMP)
      separate_rough_data(terms->pdata[k], false, data);
  if (data->len == 0 || grid->under || grid->view.shape != ROTHE_SIMPLEX)
    return mesh_ref(grid);
  g_autoptr(sketch) draft = sketch_of(grid);
  fitting self = {draft, MOST_GROWTH * draft->cells->len + SPARE_CELLS, NULL};
  for (guint k = 0; k < data->len; k++)
    fit_datum(&self, data->pdata[k]);
  /* Planes that nearly meet can leave a cell without volume. The quadrature serves without them. */
  const mesh *fitted = NULL;
  const bool changed = draft->cells->len > (guint)grid->view.cell_count;
  return changed && sketch_finish(draft, &fitted) == ROTHE_OK ? fitted : mesh_ref(grid);
}
