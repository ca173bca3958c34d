/* The control of Debrabant and Lang (2007, section 6), on uniform intervals: first the error in
   time, (6.1) and (6.2); then the mesh width, (6.3) and (6.4); then the observed order, with a
   control run on a coarser mesh if the mesh never changed. */
#include "global/verdict.h"

#include "mesh/edit.h"
#include <math.h>

enum {
  MAX_RUNS = 16,
  MAX_RESTARTS = 3, /* from a coarser mesh, after the order was wrong */
  LEAST_CELLS = 4   /* the estimator's mesh of twice the width needs an inner vertex */
};
static const double most_cells = 1e8; /* more than any machine holds, and within an int */

/* Their C_T and C_control, and how far the observed order may be from that of linear elements. */
static const double time_share = 1.0 / 3, allowance = 1.2, linear_order = 2, order_slack = 0.5;

/* An error in space below this part of the tolerance is too small to show its order. */
static const double negligible_ratio = 1e-3;

typedef struct memory {
  int cells;     /* of the present run; 0 for as many as the problem has */
  bool checking; /* the present run is the control run */
  int restarts;
  int earlier_cells; /* of the last run on another mesh, or 0 */
  double earlier_ratio;
} memory;

static void serialize(void *data, archive *store) {
  memory *self = data;
  ARCHIVE_VALUE(store, "cells", self->cells);
  ARCHIVE_VALUE(store, "checking", self->checking);
  ARCHIVE_VALUE(store, "stalls", self->restarts);
  ARCHIVE_VALUE(store, "earlier_cells", self->earlier_cells);
  ARCHIVE_VALUE(store, "earlier_ratio", self->earlier_ratio);
}

static int even_cells(double cells) {
  return 2 * (int)ceil(CLAMP(cells, LEAST_CELLS, most_cells) / 2);
}

/* Any other mesh is left as it is, for the estimator to refuse. */
static rothe_status uniform_mesh(const void *data, const problem *stated, const mesh **grid) {
  const memory *self = data;
  const rothe_mesh *view = &stated->grid->view;
  if (view->dimension > 1 || stated->periodic->len > 0)
    return ROTHE_OK;
  return mesh_uniform(stated->grid, self->cells ? self->cells : even_cells(view->cell_count), grid);
}

static void move_to(memory *self, const run_outcome *last, int cells) {
  self->earlier_cells = self->cells;
  self->earlier_ratio = last->ratios[SPACE_ERROR];
  self->cells = cells;
}

/* (6.5), between this run and the last one on another mesh. */
static rothe_status check_order(memory *self, const run_outcome *last, run_plan *plan,
                                bool *earlier) {
  const double ratio = last->ratios[SPACE_ERROR];
  const double order =
      log(self->earlier_ratio / ratio) / log((double)self->cells / self->earlier_cells);
  plan->kept = fabs(order - linear_order) <= order_slack ||
               MAX(ratio, self->earlier_ratio) < negligible_ratio;
  if (plan->kept) {
    plan->observed_order = order;
    *earlier = self->checking;
    self->cells = self->checking ? self->earlier_cells : self->cells;
    return ROTHE_OK;
  }
  if (self->restarts == MAX_RESTARTS)
    return give_up(last, "the error in space does not show order 2, so it cannot be trusted");
  /* Half the cells, and a quarter of the error in time, which may have hidden the order. */
  *self = (memory){.restarts = self->restarts + 1, .cells = even_cells(self->cells / 2.0)};
  plan->time_factor /= 4;
  return ROTHE_OK;
}

static rothe_status judge(void *data, const run_outcome *last, run_plan *plan, bool *earlier) {
  memory *self = data;
  const double *ratios = last->ratios;
  const bool time_met = ratios[TIME_ERROR] <= time_share * allowance;
  const bool met = time_met && ratios[TOTAL_ERROR] <= allowance;
  const error_part wanting = time_met ? SPACE_ERROR : TIME_ERROR;
  self->cells = last->solution->functions->view.mesh->cell_count;
  if (self->checking || (met && self->earlier_cells))
    return check_order(self, last, plan, earlier);
  if (plan->number >= MAX_RUNS)
    return give_up(last, "it does not settle, so it cannot be trusted");
  if (met) {
    self->checking = true;
    move_to(self, last,
            self->cells > LEAST_CELLS ? even_cells(self->cells / 2.0) : 2 * LEAST_CELLS);
    return ROTHE_OK;
  }
  if (last->fixed[wanting])
    return give_up_on_fixed(last, wanting);
  plan->time_factor *= MIN(time_share / ratios[TIME_ERROR], 1);
  if (time_met)
    move_to(self, last, even_cells(self->cells * sqrt(ratios[SPACE_ERROR] / (1 - time_share))));
  return self->cells <= last->chosen.max_dofs ? ROTHE_OK
                                              : give_up(last, "a finer mesh would exceed max_dofs");
}

const control_operations uniform_control = {.memory_size = sizeof(memory),
                                            .first_factor = 1,
                                            .serialize = serialize,
                                            .judge = judge,
                                            .mesh = uniform_mesh};
