#include "fem/border.h"

#include "algebra/vector.h"
#include "expr/calculus.h"
#include "fem/reactions.h"
#include "fem/scalar_program.h"
#include "mesh/layers.h"
#include "ranks/team.h"
#include <math.h>
#include <string.h>

/* A vector that is assembled from a form, and only once on a mesh if that cannot change. */
typedef struct dense_line {
  form *terms, *tied; /* both null if it is zero */
  bool constant, known;
  double *entries;
} dense_line;

typedef struct border_row {
  form *integral, *in_time; /* null if zero, like each of the next */
  form **by_scalars;        /* [kind][scalar] */
  dense_line gradient;      /* zero in the rows of other ranks */
  double offset;            /* this rank's share of an affine integral, for fields that are zero */
  reaction *reacts;         /* or null */
  double reacted;
} border_row;

typedef struct border_column_pair {
  dense_line lines[MATRIX_KINDS];
  double *reactions; /* [kind][row]: this rank's share of what the column adds to D */
  unsigned long version;
} border_column_pair;

struct border {
  const model *weak;
  int count;
  border_row *rows;
  border_column_pair *columns;
  scalar_program *local, *local_in_time, *local_corner;
  double *corner, *work; /* [kind][row][column] */
  unsigned long version;

  const subdomain *own_part;
  const constraints *dirichlet;
  ties *tied;
  double *cellwise;
};

typedef struct compiler {
  const model *weak;
  form_compiler *compile;
  const void *owner;
} compiler;

static form *unless_zero(const compiler *using, integrand terms) {
  return integrand_uses(using->weak, terms) ? using->compile(using->owner, terms) : NULL;
}

static dense_line line_of(const compiler *using, integrand terms, integrand tied,
                          unsigned changing) {
  const model *weak = using->weak;
  const unsigned uses = integrand_uses(weak, terms) | integrand_uses(weak, tied);
  return (dense_line){.terms = uses ? using->compile(using->owner, terms) : NULL,
                      .tied = uses ? using->compile(using->owner, tied) : NULL,
                      .constant = !(uses & changing) && !mesh_moves(weak->grid)};
}

static border_row compile_row(const compiler *using, const scalar_row *stated) {
  const model *weak = using->weak;
  const integrand nothing = {expr_constant(0), NULL}, integral = stated->integral;
  const expr *time = expr_variable(VAR_TIME, 0, 0);
  border_row row = {.integral = unless_zero(using, integral),
                    .in_time = unless_zero(using, integrand_derivative(weak, integral, time)),
                    .by_scalars = g_new(form *, MATRIX_KINDS * (size_t)weak->scalars),
                    .gradient = line_of(using, stated->gradient, nothing, USES_TIME | USES_FIELD)};
  for (int at = 0; at < MATRIX_KINDS * weak->scalars; at++) {
    const expr *by = scalar_symbol(weak, at / weak->scalars, at % weak->scalars);
    row.by_scalars[at] = unless_zero(using, integrand_derivative(weak, integral, by));
  }
  return row;
}

static void compile_local_parts(border *self) {
  const model *weak = self->weak;
  const int n = self->count;
  g_autofree const expr **outputs = g_new(const expr *, (size_t)MATRIX_KINDS *n *n);
  for (int k = 0; k < n; k++)
    outputs[k] = weak->rows[k].local;
  self->local = scalar_program_new(weak->names, n, outputs);
  for (int k = 0; k < n; k++)
    outputs[k] = expr_partial(weak->rows[k].local, expr_variable(VAR_TIME, 0, 0));
  self->local_in_time = scalar_program_new(weak->names, n, outputs);
  for (int at = 0; at < MATRIX_KINDS * n * n; at++)
    outputs[at] =
        expr_partial(weak->rows[at / n % n].local, scalar_symbol(weak, at / n / n, at % n));
  self->local_corner = scalar_program_new(weak->names, MATRIX_KINDS * n * n, outputs);
}

border *border_new(const model *weak, form_compiler *compile, const void *owner) {
  const size_t n = weak->scalars;
  if (n == 0)
    return NULL;
  const compiler using = {weak, compile, owner};
  border *self = g_new(border, 1);
  *self = (border){.weak = weak,
                   .count = weak->scalars,
                   .rows = g_new(border_row, n),
                   .columns = g_new0(border_column_pair, n),
                   .corner = g_new0(double, MATRIX_KINDS *n *n),
                   .work = g_new0(double, MATRIX_KINDS *n *n)};
  for (int k = 0; k < self->count; k++) {
    self->rows[k] = compile_row(&using, &weak->rows[k]);
    self->columns[k].reactions = g_new0(double, MATRIX_KINDS *n);
    for (int kind = 0; kind < MATRIX_KINDS; kind++) {
      const expr *by = scalar_symbol(weak, kind, k);
      self->columns[k].lines[kind] =
          line_of(&using, integrand_derivative(weak, weak->residual, by),
                  integrand_derivative(weak, weak->tied, by), USES_TIME | USES_FIELD | USES_RATE);
    }
  }
  compile_local_parts(self);
  return self;
}

static void line_clear(dense_line *line) {
  form_free(line->terms);
  form_free(line->tied);
  g_free(line->entries);
}

void border_free(border *self) {
  if (!self)
    return;
  for (int k = 0; k < self->count; k++) {
    border_row *row = &self->rows[k];
    form_free(row->integral);
    form_free(row->in_time);
    for (int at = 0; at < MATRIX_KINDS * self->count; at++)
      form_free(row->by_scalars[at]);
    g_free(row->by_scalars);
    line_clear(&row->gradient);
    reaction_free(row->reacts);
    for (int kind = 0; kind < MATRIX_KINDS; kind++)
      line_clear(&self->columns[k].lines[kind]);
    g_free(self->columns[k].reactions);
  }
  scalar_program_free(self->local);
  scalar_program_free(self->local_in_time);
  scalar_program_free(self->local_corner);
  void *blocks[] = {self->rows, self->columns, self->corner, self->work, self->cellwise, self};
  for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++)
    g_free(blocks[i]);
}

static int field_rows(const border *self) { return space_enriched_unknowns(self->own_part->local); }

static void line_reset(dense_line *line, int length) {
  g_free(line->entries);
  line->entries = line->terms ? g_new(double, length) : NULL;
  line->known = false;
}

void border_set_space(border *self, const subdomain *own_part, const constraints *dirichlet,
                      ties *tied) {
  if (!self)
    return;
  self->own_part = own_part;
  self->dirichlet = dirichlet;
  self->tied = tied;
  g_free(self->cellwise);
  self->cellwise =
      g_new(double, (size_t)own_part->local->view.mesh->cell_count * self->weak->fields);
  for (int k = 0; k < self->count; k++) {
    const scalar_row *stated = &self->weak->rows[k];
    g_clear_pointer(&self->rows[k].reacts, reaction_free);
    if (stated->reacting >= 0)
      self->rows[k].reacts = reaction_new(self->weak, own_part, stated->reacting, stated->through);
    line_reset(&self->rows[k].gradient, field_rows(self));
    for (int kind = 0; kind < MATRIX_KINDS; kind++)
      line_reset(&self->columns[k].lines[kind], field_rows(self));
  }
}

void border_take_reactions(border *self, const double *assembled) {
  for (int k = 0; self && k < self->count; k++)
    self->rows[k].reacted = reaction_of(self->rows[k].reacts, assembled);
}

void border_take_reaction_rows(border *self, matrix_kind kind, const pattern *shape,
                               const double *values) {
  for (int k = 0; self && k < self->count; k++)
    reaction_take_row(self->rows[k].reacts, kind, shape, values);
}

/* This rank's share of the integral of one of a row's forms. */
static double integrate(const border *self, const border_row *row, form *terms,
                        const kernel_input *input) {
  if (!terms)
    return 0;
  const kernel_input weighted = reaction_input(row->reacts, input);
  const size_t fields = self->weak->fields;
  double sum = 0;
  clear_entries(self->cellwise, fields * input->functions->view.mesh->cell_count);
  form_cellwise(terms, &weighted, self->cellwise);
  for (int cell = 0; cell < self->own_part->share.own_cells; cell++)
    sum += self->cellwise[cell * fields];
  return sum;
}

/* A derivative may be infinite where the function is fine, as that of sqrt(u) is at 0. */
static void drop_infinite(double *entries, int count) {
  for (int k = all_finite(entries, count) ? count : 0; k < count; k++)
    entries[k] = isfinite(entries[k]) ? entries[k] : 0;
}

static double own_product(const border *self, const double *row, const double *x) {
  const int count = row ? self->own_part->share.own_dofs * self->weak->fields : 0;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < count; k++)
    sum += row[k] * x[k];
  return sum;
}

static void update_gradient(border *self, int k, const kernel_input *input) {
  border_row *row = &self->rows[k];
  dense_line *line = &row->gradient;
  if (line->known && line->constant)
    return;
  line->known = true;
  if (line->terms) {
    const kernel_input weighted = reaction_input(row->reacts, input);
    clear_entries(line->entries, field_rows(self));
    form_vector(line->terms, &weighted, line->entries);
    drop_infinite(line->entries, field_rows(self));
  }
  kernel_input zero = *input;
  zero.last = zero.first;
  row->offset = self->weak->rows[k].affine ? integrate(self, row, row->integral, &zero) : 0;
}

static double integral_share(border *self, int k, const kernel_input *input) {
  border_row *row = &self->rows[k];
  if (!self->weak->rows[k].affine || row->reacts)
    return integrate(self, row, row->integral, input);
  update_gradient(self, k, input);
  return row->offset + own_product(self, row->gradient.entries, input->fields);
}

static void add_local(border *self, scalar_program *local, const kernel_input *input, int count,
                      double *shares) {
  team_sum(count, shares);
  scalar_program_run(local, input, self->work);
  for (int k = 0; k < count; k++)
    shares[k] += self->work[k];
}

void border_residual(border *self, const kernel_input *input, double *out) {
  if (!self)
    return;
  out += field_rows(self);
  for (int k = 0; k < self->count; k++)
    out[k] = self->rows[k].reacted + integral_share(self, k, input);
  add_local(self, self->local, input, self->count, out);
}

void border_time_derivative(border *self, const kernel_input *input, double *out) {
  if (!self)
    return;
  out += field_rows(self);
  for (int k = 0; k < self->count; k++)
    out[k] = self->rows[k].reacted + integrate(self, &self->rows[k], self->rows[k].in_time, input);
  add_local(self, self->local_in_time, input, self->count, out);
  drop_infinite(out, self->count);
}

/* A functional comes after those that it holds. */
void border_settle(border *self, const space *functions, double time, double *u) {
  const kernel_input input = solution_input(functions, time, u, NULL);
  for (int k = 0; self && k < self->count; k++) {
    if (!self->weak->rows[k].settles)
      continue;
    double value = integral_share(self, k, &input);
    team_sum(1, &value);
    u[field_rows(self) + k] = value;
  }
}

/* False if it stays as it was. */
static bool update_column(border *self, int k, matrix_kind kind, const kernel_input *input) {
  dense_line *line = &self->columns[k].lines[kind];
  if (!line->terms || (line->known && line->constant))
    return false;
  double *entries = line->entries;
  line->known = true;
  clear_entries(entries, field_rows(self));
  form_vector(line->terms, input, entries);
  for (int i = 0; i < self->count; i++)
    self->columns[k].reactions[kind * self->count + i] = reaction_of(self->rows[i].reacts, entries);
  ties_in_derivative(self->tied, line->tied, input, entries);
  for (int at = 0; at < self->dirichlet->count; at++)
    entries[self->dirichlet->rows[at]] = 0;
  for (int row = 0; kind == MASS_MATRIX && row < field_rows(self); row++)
    entries[row] = -entries[row];
  drop_infinite(entries, field_rows(self));
  subdomain_update(self->own_part, entries);
  return true;
}

void border_linearize(border *self, const kernel_input *input) {
  if (!self)
    return;
  const int n = self->count;
  self->version++;
  for (int k = 0; k < n; k++) {
    update_gradient(self, k, input);
    for (int kind = 0; kind < MATRIX_KINDS; kind++)
      if (update_column(self, k, kind, input))
        self->columns[k].version = self->version;
  }
  for (int at = 0; at < MATRIX_KINDS * n * n; at++) {
    const int kind = at / n / n, i = at / n % n, k = at % n;
    const border_row *row = &self->rows[i];
    self->corner[at] = self->columns[k].reactions[kind * n + i] +
                       integrate(self, row, row->by_scalars[kind * n + k], input);
  }
  add_local(self, self->local_corner, input, MATRIX_KINDS * n * n, self->corner);
  drop_infinite(self->corner, MATRIX_KINDS * n * n);
  for (int at = MASS_MATRIX * n * n; at < MATRIX_KINDS * n * n; at++)
    self->corner[at] = -self->corner[at];
}

const double *border_column(const border *self, matrix_kind kind, int k) {
  return self->columns[k].lines[kind].entries;
}

void border_multiply_rows(const border *self, matrix_kind kind, const double *x, double *out) {
  for (int k = 0; k < self->count; k++) {
    const border_row *row = &self->rows[k];
    out[k] = reaction_product(row->reacts, kind, x) +
             (kind == JACOBIAN_MATRIX ? own_product(self, row->gradient.entries, x) : 0);
  }
}

const double *border_corner(const border *self, matrix_kind kind) {
  return self->corner + (size_t)kind * self->count * self->count;
}

unsigned long border_column_version(const border *self, int k) { return self->columns[k].version; }
unsigned long border_version(const border *self) { return self->version; }
