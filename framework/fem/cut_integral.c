#include "fem/cut_integral.h"

#include "cut/separation.h"
#include "expr/calculus.h"
#include "fem/quadrature.h"
#include "fem/rough_datum.h"
#include <math.h>
#include <string.h>

struct cut_integral {
  const GQuark *names;
  const expr *separated; /* the integrand, with given values for the data */
  datum_plan plan;
  GPtrArray *data;
  form_integral *compiled; /* on first use */
  bool *is_cut;            /* for each cell */
  GArray *cut_cells;
  GPtrArray *given; /* the values of each datum on each of those */
};

static const expr *separate_terms(const GQuark *names, const expr *e, resolution wanted,
                                  GPtrArray *data) {
  g_autoptr(GArray) terms = split_terms(names, e);
  const expr *sum = expr_constant(0);
  for (guint k = 0; k < terms->len; k++) {
    const term *t = &g_array_index(terms, term, k);
    const expr *functions = expr_variable(VAR_TEST, names[t->test_field], t->test_slot);
    if (e->uses & USES_TRIAL)
      functions =
          expr_multiply(functions, expr_variable(VAR_TRIAL, names[t->trial_field], t->trial_slot));
    sum = expr_add(sum, expr_multiply(separate_rough_data(t->factor, wanted, data), functions));
  }
  return sum;
}

/* The degree of what multiplies the data, up to that of the mass matrix. */
static int moment_degree(const space *functions, const expr *separated, bool tested) {
  /* What the map of a cell that is not affine adds, as far as it matters. */
  enum { DEGREE_OF_MEASURE = 2 };
  const element *basis = functions->basis;
  const bool affine = functions->grid->affine;
  const int of_gradient = basis->degree - (affine && basis->shape == ROTHE_SIMPLEX);
  const expr *e = tested ? separated : expr_fix(separated, VAR_TEST, 1);
  g_autoptr(GPtrArray) given = expr_variables(e, VAR_GIVEN);
  int degree = 0;
  for (guint k = 0; k < given->len; k++) {
    const int own =
        polynomial_degree(expr_partial(e, given->pdata[k]), 1, basis->degree, of_gradient);
    degree = MAX(degree, MIN(own, 2 * basis->degree));
  }
  return MIN(degree + (affine ? 0 : DEGREE_OF_MEASURE), MAX_GAUSS_POINTS - 1);
}

static bool has_fronts(const expr *e, bool follows_fields) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++)
    if (makes_front(nodes->pdata[n], follows_fields))
      return true;
  return false;
}

static void release_datum(void *self) { datum_free(self); }

cut_integral *cut_integral_new(const GQuark *names, const space *functions, const expr *e, int side,
                               int degree, resolution wanted, bool tested) {
  const bool point = side >= 0 && functions->basis->dimension == 1;
  if (point || isinf(wanted.accuracy) || !has_fronts(e, wanted.follows_fields))
    return NULL;
  g_autoptr(GPtrArray) data = g_ptr_array_new();
  const expr *separated = separate_terms(names, e, wanted, data);
  for (guint k = 0; k < data->len; k++)
    if (((const expr *)data->pdata[k])->uses & USES_NORMAL)
      return NULL; /* a datum is sampled without its face */
  const int moments = moment_degree(functions, separated, tested);
  cut_integral *self = g_new(cut_integral, 1);
  *self = (cut_integral){.names = names,
                         .separated = separated,
                         .plan = {wanted, side, degree, moments, MAX(degree, 2 * moments)},
                         .data = g_ptr_array_new_with_free_func(release_datum),
                         .cut_cells = g_array_new(FALSE, FALSE, sizeof(int)),
                         .given = g_ptr_array_new()};
  for (guint k = 0; k < data->len; k++)
    g_ptr_array_add(self->data, datum_new(names, functions, data->pdata[k], &self->plan));
  return self;
}

void cut_integral_free(cut_integral *self) {
  if (!self)
    return;
  g_ptr_array_unref(self->data);
  form_integral_free(self->compiled);
  g_free(self->is_cut);
  g_array_unref(self->cut_cells);
  g_ptr_array_unref(self->given);
  g_free(self);
}

static void gather_cut_cells(cut_integral *self, const kernel_input *input) {
  const int count = input->functions->view.mesh->cell_count;
  self->is_cut = memset(g_renew(bool, self->is_cut, count + 1), 0, count * sizeof(bool));
  g_array_set_size(self->cut_cells, 0);
  g_ptr_array_set_size(self->given, 0);
  for (guint k = 0; k < self->data->len; k++) {
    const GArray *cells = datum_cut_cells(self->data->pdata[k]);
    for (guint at = 0; at < cells->len; at++) {
      const int cell = g_array_index(cells, int, at);
      if (self->is_cut[cell])
        continue;
      self->is_cut[cell] = true;
      g_array_append_val(self->cut_cells, cell);
      for (guint other = 0; other < self->data->len; other++)
        g_ptr_array_add(self->given, (void *)datum_values(self->data->pdata[other], input, cell));
    }
  }
}

const bool *cut_integral_add(cut_integral *self, const kernel_input *input, const GArray *cells,
                             batch_consumer *consume, assembly job) {
  bool changed = false;
  for (guint k = 0; k < self->data->len; k++)
    changed |= datum_survey(self->data->pdata[k], input, cells);
  if (changed)
    gather_cut_cells(self, input);
  if (self->cut_cells->len == 0)
    return NULL;
  if (!self->compiled)
    self->compiled = form_integral_new(self->names, input->functions, self->separated,
                                       self->plan.side, self->plan.rule_degree);
  job.part = self->compiled;
  kernel_visit_given(job.part->evaluate, input, (int)self->cut_cells->len,
                     (const int *)self->cut_cells->data,
                     (given_values){(const double *const *)self->given->pdata, self->data->len},
                     (consumer){.take = consume, .data = &job});
  return self->is_cut;
}
