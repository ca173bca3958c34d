#include "fem/form_integral.h"

#include "expr/calculus.h"
#include "fem/mixed_pattern.h"
#include "fem/mixed_space.h"
#include "fem/pullback.h"
#include "fem/quadrature.h"
#include "fem/thin_pattern.h"
#include <string.h>

static int by_fields_and_slots(const void *first, const void *second) {
  const term *a = first, *b = second;
  if (a->test_field != b->test_field)
    return a->test_field - b->test_field;
  if (a->trial_field != b->trial_field)
    return a->trial_field - b->trial_field;
  return (a->test_slot - b->test_slot) * SLOTS + a->trial_slot - b->trial_slot;
}

typedef struct term_list {
  GArray *terms;
  const GQuark *names;
} term_list;

static void add_terms(const expr *test, const expr *factor, void *data) {
  GArray *terms = ((term_list *)data)->terms;
  const GQuark *names = ((term_list *)data)->names;
  term added = {.test_field = field_index(names, test->variable.index),
                .test_slot = test->variable.slot,
                .factor = factor};
  g_autoptr(GPtrArray) trials = expr_variables(factor, VAR_TRIAL);
  if (trials->len == 0 && !expr_is(factor, 0))
    g_array_append_val(terms, added);
  for (guint k = 0; k < trials->len; k++) {
    const expr *trial = trials->pdata[k];
    added.trial_field = field_index(names, trial->variable.index);
    added.trial_slot = trial->variable.slot;
    added.factor = expr_partial(factor, trial);
    if (!expr_is(added.factor, 0))
      g_array_append_val(terms, added);
  }
}

GArray *split_terms(const GQuark *names, const expr *e) {
  GArray *terms = g_array_new(FALSE, FALSE, sizeof(term));
  expr_partials(e, VAR_TEST, add_terms, &(term_list){terms, names});
  g_array_sort(terms, by_fields_and_slots);
  return terms;
}

/* A cell's matrix is stored by columns: all test functions for each plain trial function, and then
   the diagonal entry of each surplus function. */
static int local_entries(const rothe_space *view) {
  return (view->functions + 1) * view->enriched_functions - view->functions;
}

static double *reference_integrals(const tabulation *table, const rothe_space *view,
                                   const term *t) {
  double *integrals = g_new0(double, local_entries(view)), *entry = integrals;
  for (int j = 0; j < table->functions; j++) {
    const bool surplus = j >= view->functions;
    for (int i = surplus ? j : 0; i < (surplus ? j + 1 : table->functions); i++, entry++)
      for (int point = 0; point < table->points; point++)
        *entry += table->weighted[t->test_slot][i * table->points + point] *
                  table->values[t->trial_slot][point * table->functions + j];
  }
  return integrals;
}

form_integral *form_integral_new(const GQuark *names, const space *functions, const expr *sum,
                                 int side, int degree) {
  const mesh *grid = functions->grid;
  const rothe_quadrature *rule = side_rule(grid->view.shape, grid->view.dimension, degree, side);
  return form_integral_on(
      names, functions, rule,
      expr_multiply(measure_ratio(grid, side), pull_back_side(grid, sum, side)));
}

form_integral *form_integral_on(const GQuark *names, const space *functions,
                                const rothe_quadrature *rule, const expr *e) {
  const bool matrix = e->uses & USES_TRIAL;
  GArray *terms = split_terms(names, e);
  form_integral *self = g_new(form_integral, 1);
  self->term_count = (int)terms->len;
  self->terms = (term *)g_array_free(terms, FALSE);
  g_autoptr(GPtrArray) factors = g_ptr_array_new();
  for (const term *t = self->terms; t < self->terms + self->term_count; t++) {
    /* A derivative may be infinite where the function is fine, as that of sqrt(u) is at 0. */
    const bool guarded = matrix && t->factor->uses & USES_FIELD;
    g_ptr_array_add(factors, (void *)(guarded ? expr_unary(OP_FINITE, t->factor) : t->factor));
  }
  self->evaluate = kernel_new(functions->basis, rule, names, factors,
                              matrix ? local_entries(&functions->view) + rule->count : 0,
                              e->uses & USES_CURVATURE);
  for (term *t = self->terms; matrix && t < self->terms + self->term_count; t++)
    if (!(t->factor->uses & VARIES_IN_CELL))
      t->reference = reference_integrals(&self->evaluate->table, &functions->view, t);
  return self;
}

void form_integral_move(form_integral *self, const space *functions, const rothe_quadrature *rule) {
  tabulation *table = &self->evaluate->table;
  const bool curved = table->values[FIRST_SLOTS];
  tabulation_clear(table);
  *table = tabulate(functions->basis, rule, curved);
  for (int k = 0; k < self->term_count; k++)
    g_clear_pointer(&self->terms[k].reference, g_free);
}

void form_integral_free(form_integral *self) {
  if (!self)
    return;
  for (int k = 0; k < self->term_count; k++)
    g_free(self->terms[k].reference);
  g_free(self->terms);
  kernel_free(self->evaluate);
  g_free(self);
}

/* The end of the run of terms from `first` that couple the same fields. */
static int block_end(const form_integral *part, int first) {
  const term *terms = part->terms;
  int last = first;
  while (last < part->term_count && terms[last].test_field == terms[first].test_field &&
         terms[last].trial_field == terms[first].trial_field)
    last++;
  return last;
}

static strided_matrix test_rows(const tabulation *table, int slot, int first, int count) {
  return (strided_matrix){table->weighted[slot] + first * table->points, count, table->points,
                          table->points, 1};
}

static bool is_wanted(const assembly *job, int cell) {
  return (!job->skipped || !job->skipped[cell]) &&
         (!job->parts || job->parts[job->functions->grid->cell_part[cell]]);
}

void add_to_vector(const kernel *self, const batch *cells, void *data) {
  const assembly *job = data;
  const int fields = job->functions->view.fields, count = self->table.functions;
  const int none = space_void_dof(job->functions);
  for (int first = 0, last = 0; first < job->part->term_count; first = last) {
    last = block_end(job->part, first);
    for (int k = first; k < last; k++) {
      const strided_matrix tests = test_rows(&self->table, job->part->terms[k].test_slot, 0, count);
      lanes_multiply(&tests, kernel_output(self, cells, k), k > first, cells->scratch);
    }
    double *out = job->out + job->part->terms[first].test_field;
    for (int lane = 0; lane < cells->count; lane++) {
      const int *dofs = space_test_dofs(job->functions, cells->cells[lane]);
      for (int i = is_wanted(job, cells->cells[lane]) ? 0 : count; i < count; i++)
        if (dofs[i] != none)
          out[dofs[i] * fields] += cells->scratch[i * LANES + lane];
    }
  }
}

void add_to_cells(const kernel *self, const batch *cells, void *data) {
  const assembly *job = data;
  const strided_matrix weights = {self->table.weights, 1, self->table.points, 0, 1};
  const size_t fields = job->functions->view.fields;
  for (int k = 0; k < job->part->term_count; k++) {
    lanes_multiply(&weights, kernel_output(self, cells, k), false, cells->scratch);
    for (int lane = 0; lane < cells->count; lane++)
      if (is_wanted(job, cells->cells[lane]))
        job->out[cells->cells[lane] * fields + job->part->terms[k].test_field] +=
            cells->scratch[lane];
  }
}

/* Adds column j of the terms [first, last) that vary in the cell. The trial slots are summed at the
   points first, so each test slot costs one product. */
static void integrate_column(const assembly *job, const batch *cells, int first, int last, int j) {
  const kernel *self = job->part->evaluate;
  const tabulation *table = &self->table;
  const rothe_space *view = &job->functions->view;
  const term *terms = job->part->terms;
  const bool surplus = j >= view->functions;
  double *at_points = cells->scratch + local_entries(view) * LANES;
  double *column = cells->scratch + LANES * (surplus ? view->functions * (table->functions - 1) + j
                                                     : j * table->functions);
  bool pending = false;
  for (int k = first; k < last; k++) {
    if (!terms[k].reference) {
      lanes_scale(table->points, table->values[terms[k].trial_slot] + j, table->functions,
                  kernel_output(self, cells, k), pending, at_points);
      pending = true;
    }
    if (pending && (k + 1 == last || terms[k + 1].test_slot != terms[k].test_slot)) {
      const strided_matrix tests =
          test_rows(table, terms[k].test_slot, surplus ? j : 0, surplus ? 1 : table->functions);
      lanes_multiply(&tests, (lane_rows){at_points, LANES}, true, column);
      pending = false;
    }
  }
}

static void scatter_block(const assembly *job, const batch *cells, int lane, const term *block) {
  const pattern *shape = job->shape;
  if (shape->field_set || job->functions->mixed) {
    (job->functions->mixed ? mixed_pattern_scatter : thin_pattern_scatter)(
        shape, job->functions, cells->cells[lane], (int[]){block->test_field, block->trial_field},
        cells->scratch + lane, job->out);
    return;
  }
  const int rows = job->functions->view.enriched_functions,
            columns = job->functions->view.functions;
  const int *dofs = space_cell_dofs(job->functions, cells->cells[lane]);
  const unsigned short *neighbour = shape->neighbour + (size_t)cells->cells[lane] * rows * columns;
  const int width = shape->width[block->test_field];
  const int rank = shape->rank[block->test_field * shape->fields + block->trial_field];
  const double *local = cells->scratch + lane;
  for (int i = 0; i < rows; i++, neighbour += columns) {
    const int row = dofs[i] * shape->fields + block->test_field;
    double *values = job->out + shape->row_start[row] + rank;
    const double *from = local + i * LANES;
#pragma GCC unroll 4
    for (size_t j = 0; j < (size_t)columns; j++, from += rows * LANES)
      values[(size_t)neighbour[j] * width] += *from;
    if (i >= columns)
      job->out[pattern_surplus_entry(shape, row, block->trial_field)] +=
          local[(columns * (rows - 1) + i) * LANES];
  }
}

void add_to_matrix(const kernel *self, const batch *cells, void *data) {
  const assembly *job = data;
  const int entries = local_entries(&job->functions->view);
  for (int first = 0, last = 0; first < job->part->term_count; first = last) {
    last = block_end(job->part, first);
    int constant = 0;
    for (int k = first; k < last; k++)
      if (job->part->terms[k].reference)
        lanes_scale(entries, job->part->terms[k].reference, 1, kernel_output(self, cells, k),
                    constant++ > 0, cells->scratch);
    if (constant == 0)
      memset(cells->scratch, 0, sizeof(double[LANES]) * entries);
    for (int j = 0; constant < last - first && j < self->table.functions; j++)
      integrate_column(job, cells, first, last, j);
    for (int lane = 0; lane < cells->count; lane++)
      if (is_wanted(job, cells->cells[lane]))
        scatter_block(job, cells, lane, &job->part->terms[first]);
  }
}
