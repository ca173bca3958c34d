#include "fem/discretization.h"

#include "algebra/sparse.h"
#include "algebra/vector.h"
#include "base/memory.h"
#include "cut/separation.h"
#include "fem/light_model.h"
#include "fem/scalars.h"
#include "fem/soften.h"
#include "fem/storage.h"
#include "mesh/layers.h"
#include "ranks/team.h"
#include <math.h>
#include <string.h>

/* On an interval a front of melting or ignition costs only a root. Following it makes the equations
   smooth in the unknowns, which saves most of the steps. Along a curve it would cost far more, and
   so it would where a field rests at a switch. */
static bool follows_fronts(const model *weak) {
  return weak->grid->view.dimension == 1 &&
         (model_has_storage(weak) || find_source_switches(weak->stated) == ONLY_IGNITIONS);
}

static form *compile(const discretization *self, integrand terms) {
  return form_resolving(form_new(self->weak->names, self->weak->grid, terms, self->rule_degree),
                        (resolution){.accuracy = self->weak->options.data_accuracy,
                                     .follows_fields = follows_fronts(self->weak)});
}

static form *compile_for_border(const void *self, integrand terms) { return compile(self, terms); }

static bool any_term(const model *weak, integrand terms,
                     bool (*holds)(const model *, const expr *)) {
  for (int part = 0; terms.faces && part < weak->parts; part++)
    if (holds(weak, terms.faces[part]))
      return true;
  return holds(weak, terms.cells);
}

static bool moves_a_jump(const model *weak, const expr *e) {
  return has_moving_jump(e, mesh_moves(weak->grid));
}

static bool has_rough_data(const model *weak, const expr *e) {
  return e->uses & USES_JUMP || polynomial_degree(e, 1, 0, 0) > (int)weak->stated->coordinates + 1;
}

/* The points along each axis that a reference run adds to its rule. A switch that is not followed
   is seen only to the distance between two of them. */
static int reference_points(const model *weak) {
  static const int for_switch[] = {[1] = 8, [2] = 4, [3] = 2};
  if (find_source_switches(weak->stated) != NO_SWITCH && !follows_fronts(weak))
    return for_switch[weak->grid->view.dimension];
  return any_term(weak, weak->residual, has_rough_data);
}

/* Exact for the mass matrix of the enriched space, with the radius in the volume element. A
   reference run has the next degree but no surplus, so it would get the rule of the run it checks.
 */
static int rule_degree(const model *weak, bool enriched) {
  const int finer = weak->options.is_reference ? reference_points(weak) : 0;
  return 2 * (weak->options.degree + enriched + finer) + (int)weak->stated->coordinates;
}

/* A capacity that changes gives no fixed amount, so then the field itself counts. */
static integrand moment_terms(const model *weak) {
  g_autofree const expr **capacities = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const expr *capacity = weak->equations[f].capacity;
    capacities[f] = capacity->uses & (USES_TIME | USES_FIELD) ? expr_constant(1) : capacity;
  }
  return model_tested(weak, capacities);
}

static void compile_storage(discretization *self) {
  const model *weak = self->weak;
  g_autofree const expr **stored = g_new(const expr *, weak->fields);
  g_autofree const expr **defects = g_new(const expr *, weak->fields);
  g_autofree const expr **capacities = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const equation *eq = &weak->equations[f];
    stored[f] = eq->stored ? eq->stored : expr_constant(0);
    defects[f] = storage_defect(eq);
    capacities[f] =
        storage_mean_capacity(eq, model_symbol(weak, VAR_FIELD, f, 0), weak->grid->view.dimension);
  }
  self->less_storage = compile(self, weak->less_storage);
  self->stored = compile(self, model_tested(weak, stored));
  self->stored_by_cell = compile(self, model_tested(weak, stored));
  self->mean_capacity = compile(self, model_tested(weak, capacities));
  self->storage_defect = compile(self, model_tested(weak, defects));
  self->missed_storage = compile(self, model_tested(weak, defects));
}

discretization *discretization_new(const model *weak, bool enriched) {
  discretization *self = g_new(discretization, 1);
  *self = (discretization){.weak = model_ref(weak),
                           .matrices = weak,
                           .rule_degree = rule_degree(weak, enriched),
                           .jumps_move =
                               mesh_moves(weak->grid) || any_term(weak, weak->load, moves_a_jump),
                           .window = {-INFINITY, INFINITY}};
  g_autofree const expr **squares = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++)
    squares[f] = expr_unary(OP_SQUARE, model_symbol(weak, VAR_FIELD, f, 0));
  self->ties = ties_new(weak, self->rule_degree);
  self->load = compile(self, weak->load);
  self->residual = compile(self, weak->residual);
  self->mass_form = compile(self, weak->mass);
  self->jacobian_form = compile(self, weak->jacobian);
  self->time_derivative = compile(self, weak->time_derivative);
  self->squares = compile(self, model_tested(weak, squares));
  self->moments = compile(self, moment_terms(weak));
  self->edge = border_new(weak, compile_for_border, self);
  self->present_scalars = g_new0(double, weak->scalars + 1);
  for (int k = 0; k < weak->scalars; k++)
    self->present_scalars[k] = problem_scalar(weak->stated, k)->initial->value;
  if (model_has_storage(weak))
    compile_storage(self);
  return self;
}

static void release_matrices(discretization *self) {
  g_clear_pointer(&self->shape, pattern_free);
  g_clear_pointer(&self->mass, g_free);
  g_clear_pointer(&self->jacobian, g_free);
  g_clear_pointer(&self->algebraic, g_free);
  self->has_mass = self->linearized = false;
}

static void release_space(discretization *self) {
  release_matrices(self);
  g_clear_pointer(&self->dirichlet, constraints_free);
  g_clear_pointer(&self->work, g_free);
  g_clear_pointer(&self->last_moments, g_free);
  g_clear_pointer(&self->frozen, g_free);
  g_clear_pointer(&self->measured, g_free);
  g_clear_pointer(&self->measured_squares, g_free);
  g_clear_pointer(&self->own_part, subdomain_free);
}

void discretization_free(discretization *self) {
  if (!self)
    return;
  release_space(self);
  form *forms[] = {self->load,           self->residual,        self->mass_form,
                   self->jacobian_form,  self->time_derivative, self->squares,
                   self->moments,        self->less_storage,    self->stored,
                   self->stored_by_cell, self->mean_capacity,   self->storage_defect,
                   self->missed_storage, self->idle_jacobian};
  for (size_t i = 0; i < G_N_ELEMENTS(forms); i++)
    form_free(forms[i]);
  ties_free(self->ties);
  border_free(self->edge);
  g_free(self->present_scalars);
  model_unref(self->linear_part);
  model_unref(self->weak);
  g_free(self);
}

void discretization_set_space(discretization *self, const space *whole) {
  BUILDING("the vectors of a space");
  subdomain *own_part = subdomain_new(self->weak, whole);
  const space *functions = own_part->local;
  const rothe_space *view = &functions->view;
  release_space(self);
  self->own_part = own_part;
  self->functions = functions;
  self->dirichlet = constraints_new(self->weak, own_part);
  ties_set_space(self->ties, own_part);
  border_set_space(self->edge, own_part, self->dirichlet, self->ties);
  self->frozen = g_new0(double, 2 * (size_t)model_vector_size(self->weak, functions));
  self->work =
      g_new(double, (size_t)MAX(view->enriched_dofs, view->mesh->cell_count) * view->fields);
}

double discretization_use_linear_part(discretization *self, bool linear) {
  if (linear && !self->linear_part && (self->linear_part = light_model_new(self->weak)))
    self->idle_jacobian = compile(self, self->linear_part->jacobian);
  /* The solver was chosen for the traits of the whole. */
  if (!self->linear_part || self->linear_part->traits & ~self->weak->traits & ROTHE_UNSYMMETRIC)
    return 0;
  const model *wanted = linear ? self->linear_part : self->weak;
  if (wanted != self->matrices) {
    form *former = self->jacobian_form;
    self->jacobian_form = self->idle_jacobian;
    self->idle_jacobian = former;
    self->matrices = wanted;
    release_matrices(self);
  }
  return light_model_saving(self->linear_part, self->weak);
}

/* Meshes that are only passed through never get their matrices. */
static rothe_status allocate_matrices(discretization *self) {
  if (self->mass)
    return ROTHE_OK;
  ROTHE_TRY(team_agree(pattern_new(self->functions, self->matrices->coupled, &self->shape)));
  const pattern *shape = self->shape;
  self->mass = NEW_LARGE(double, shape->value_count);
  self->jacobian = NEW_LARGE(double, shape->value_count);
  self->algebraic = g_new(bool, shape->enriched_unknowns + self->weak->scalars);
  for (int k = 0; k < self->weak->scalars; k++)
    self->algebraic[shape->enriched_unknowns + k] = self->weak->rows[k].algebraic;
  self->blocks = (rothe_blocks){.size = sizeof self->blocks,
                                .unknowns = shape->unknowns,
                                .enriched_unknowns = shape->enriched_unknowns,
                                .row_start = shape->row_start,
                                .column = shape->column,
                                .mass = self->mass,
                                .jacobian = self->jacobian,
                                .surplus_mass = self->mass + shape->entries,
                                .surplus_jacobian = self->jacobian + shape->entries,
                                .constrained = self->dirichlet->constrained,
                                .algebraic = self->algebraic};
  return ROTHE_OK;
}

static void assemble(const discretization *self, form *terms, const kernel_input *input,
                     double *values) {
  clear_entries(values, self->shape->value_count);
  form_matrix(terms, input, self->shape, values);
  border_take_reaction_rows(self->edge, terms == self->mass_form ? MASS_MATRIX : JACOBIAN_MATRIX,
                            self->shape, values);
}

/* Makes the Dirichlet rows `diagonal` times those of the identity. */
static rothe_status constrain(const discretization *self, double diagonal, double *values) {
  const pattern *shape = self->shape;
  for (int k = 0; k < self->dirichlet->count; k++) {
    const int row = self->dirichlet->rows[k];
    pattern_clear_row(shape, row, values);
    values[pattern_diagonal(shape, row)] = diagonal;
  }
  return expect_finite(values, shape->value_count, "a coefficient");
}

/* Row sums on the diagonal. The surplus rows stay consistent, so the estimate keeps its meaning. */
static void lump(const pattern *shape, double *mass) {
  for (int row = 0; row < shape->unknowns; row++) {
    double sum = 0;
    for (int k = shape->row_start[row]; k < shape->row_start[row + 1]; mass[k++] = 0)
      sum += mass[k];
    mass[pattern_diagonal(shape, row)] = sum;
  }
}

static rothe_status assemble_mass(discretization *self, const kernel_input *input, double *mass) {
  assemble(self, self->mass_form, input, mass);
  if (self->weak->options.lumping)
    lump(self->shape, mass);
  ties_in_mass(self->ties, self->shape, mass);
  return constrain(self, 0, mass);
}

static rothe_status update_mass(discretization *self, const kernel_input *input) {
  ROTHE_TRY(allocate_matrices(self));
  if (self->has_mass && !(self->weak->sparse_traits & ROTHE_VARYING_MASS))
    return ROTHE_OK;
  self->has_mass = false;
  ROTHE_TRY(assemble_mass(self, input, self->mass));
  for (int row = 0; row < self->shape->enriched_unknowns; row++)
    self->algebraic[row] = self->mass[pattern_diagonal(self->shape, row)] == 0;
  self->has_mass = true;
  return ROTHE_OK;
}

rothe_status discretization_linearize(discretization *self, double time, const double *u,
                                      const double *rate) {
  BUILDING("the mass matrix and the Jacobian");
  const unsigned changing = ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR | ROTHE_VARYING_MASS;
  if (self->linearized && !(self->matrices->traits & changing))
    return ROTHE_OK;
  const kernel_input input =
      solution_input(self->functions, discretization_time(self, time), u, rate);
  const bool stands = self->linearized && !(self->matrices->sparse_traits & changing);
  self->linearized = false;
  if (!stands) {
    self->version++;
    ROTHE_TRY(update_mass(self, &input));
    assemble(self, self->jacobian_form, &input, self->jacobian);
    ties_in_jacobian(self->ties, &input, self->shape, self->jacobian);
    ROTHE_TRY(constrain(self, -1, self->jacobian));
  }
  border_linearize(self->edge, &input);
  self->linearized = true;
  self->blocks.version = self->version;
  self->frozen_time = input.time;
  const size_t size = model_vector_size(self->weak, self->functions);
  for (size_t row = self->weak->traits & ROTHE_NONLINEAR ? 0 : size - self->weak->scalars;
       row < size; row++) {
    self->frozen[row] = u[row];
    self->frozen[size + row] = rate ? rate[row] : 0;
  }
  return ROTHE_OK;
}

/* out -= M rate for the lumped M. One that varies is assembled aside, to spare the frozen one. */
static rothe_status subtract_lumped(discretization *self, const kernel_input *input, double *out) {
  g_autofree double *current = NULL;
  ROTHE_TRY(allocate_matrices(self));
  if (self->weak->traits & ROTHE_VARYING_MASS) {
    current = g_new(double, self->shape->value_count);
    ROTHE_TRY(assemble_mass(self, input, current));
  } else {
    ROTHE_TRY(update_mass(self, input));
  }
  const pattern *shape = self->shape;
  sparse_apply(shape->enriched_unknowns, shape->row_start, shape->column,
               current ? current : self->mass, input->rates, self->work);
  for (int row = 0; row < shape->enriched_unknowns; row++)
    out[row] -= self->work[row];
  return ROTHE_OK;
}

static rothe_status assemble_residual(discretization *self, form *terms, double time,
                                      const double *u, const double *rate, double *out) {
  const kernel_input input =
      solution_input(self->functions, discretization_time(self, time), u, rate);
  const int plain = space_unknowns(self->functions),
            size = space_enriched_unknowns(self->functions);
  const bool lumping = self->weak->options.lumping;
  clear_entries(out, size);
  form_vector(terms, &input, out);
  border_take_reactions(self->edge, out);
  ties_in_residual(self->ties, &input, out);
  if (rate && lumping)
    ROTHE_TRY(subtract_lumped(self, &input, out));
  const double *values = constraints_values(self->dirichlet, input.time, false);
  for (int k = 0; k < self->dirichlet->count; k++) {
    const int row = self->dirichlet->rows[k];
    out[row] = values[k] - (row < plain ? u[row] : 0);
  }
  subdomain_update(self->own_part, out);
  border_residual(self->edge, &input, out);
  return expect_finite(out, size + self->weak->scalars, "the residual");
}

rothe_status discretization_residual(discretization *self, double time, const double *u,
                                     const double *rate, double *out) {
  form *terms = rate && !self->weak->options.lumping ? self->residual : self->load;
  return assemble_residual(self, terms, time, u, rate, out);
}

rothe_status discretization_less_storage(discretization *self, double time, const double *u,
                                         const double *rate, double *out) {
  return assemble_residual(self, self->less_storage, time, u, rate, out);
}

/* The derivative of an integrand misses what a moving jump sweeps over, so then the integrals are
   differenced. The step is short beside any that a run takes, and long beside the rounding of t. */
static void difference_load(discretization *self, kernel_input input, double *out) {
  static const double share_of_span = 1e-7, share_of_time = 1e-12;
  const problem *stated = self->weak->stated;
  const double step =
      share_of_span * (stated->end - stated->start) + share_of_time * fabs(input.time);
  const double before = discretization_time(self, input.time - step);
  const double after = discretization_time(self, input.time + step);
  const int size = space_enriched_unknowns(self->functions);
  clear_entries(self->work, size);
  input.time = before;
  form_vector(self->load, &input, self->work);
  input.time = after;
  form_vector(self->load, &input, out);
  for (int row = 0; row < size; row++)
    out[row] = (out[row] - self->work[row]) / (after - before);
}

/* A derivative that is infinite, as that of sqrt(t) is at 0, is dropped; the step control makes up
   for the order that this loses. */
rothe_status discretization_time_derivative(discretization *self, double time, const double *u,
                                            double *out) {
  const kernel_input input =
      solution_input(self->functions, discretization_time(self, time), u, NULL);
  const int size = space_enriched_unknowns(self->functions);
  clear_entries(out, size);
  if (self->jumps_move)
    difference_load(self, input, out);
  else
    form_vector(self->time_derivative, &input, out);
  border_take_reactions(self->edge, out);
  ties_in_time_derivative(self->ties, &input, out);
  const double *values = constraints_values(self->dirichlet, input.time, true);
  for (int k = 0; k < self->dirichlet->count; k++)
    out[self->dirichlet->rows[k]] = values[k];
  for (int row = all_finite(out, size) ? size : 0; row < size; row++)
    out[row] = isfinite(out[row]) ? out[row] : 0;
  subdomain_update(self->own_part, out);
  border_time_derivative(self->edge, &input, out);
  return ROTHE_OK;
}

void discretization_impose(discretization *self, double time, double *u) {
  const double *values =
      constraints_values(self->dirichlet, discretization_time(self, time), false);
  for (int k = 0; k < self->dirichlet->count; k++)
    u[self->dirichlet->rows[k]] = values[k];
}

void discretization_note_scalars(discretization *self, const double *u) {
  memcpy(self->present_scalars, u + space_enriched_unknowns(self->functions),
         self->weak->scalars * sizeof *u);
  if (mesh_follows_scalars(self->weak->grid))
    self->measured_time = NAN;
}

void discretization_settle_scalars(discretization *self, double time, double *u) {
  border_settle(self->edge, self->functions, discretization_time(self, time), u);
  discretization_note_scalars(self, u);
}

static const double *current_moments(discretization *self, double time) {
  if (self->last_moments && !mesh_moves(self->weak->grid))
    return self->last_moments;
  g_free(self->last_moments);
  self->last_moments = g_new0(double, model_vector_size(self->weak, self->functions));
  kernel_input input = solution_input(self->functions, time, NULL, NULL);
  input.scalars = self->present_scalars;
  form_vector(self->moments, &input, self->last_moments);
  return self->last_moments;
}

double *discretization_moments(discretization *self, double time) {
  return g_memdup2(current_moments(self, time),
                   model_vector_size(self->weak, self->functions) * sizeof(double));
}

void discretization_totals(discretization *self, form *terms, double time, const double *u,
                           const double *rate, double *totals) {
  const int fields = self->weak->fields;
  const kernel_input input =
      solution_input(self->functions, discretization_time(self, time), u, rate);
  memset(self->work, 0, sizeof(double) * self->functions->view.mesh->cell_count * fields);
  form_cellwise(terms, &input, self->work);
  for (int f = 0; f < fields; f++) {
    totals[f] = 0;
    for (int cell = 0; cell < self->own_part->share.own_cells; cell++)
      totals[f] += self->work[cell * fields + f];
  }
  team_sum(fields, totals);
}

void discretization_amounts(discretization *self, double time, const double *u, double *amounts) {
  const int fields = self->weak->fields, own = self->own_part->share.own_dofs * fields;
  const double *moments = current_moments(self, time);
  g_autofree double *stored = g_new0(double, fields);
  if (self->stored_by_cell)
    discretization_totals(self, self->stored_by_cell, time, u, NULL, stored);
  for (int f = 0; f < fields; f++) {
    double sum = 0;
    for (int row = f; row < own; row += fields)
      sum += moments[row] * u[row];
    amounts[f] = sum;
  }
  team_sum(fields, amounts);
  for (int f = 0; f < fields; f++)
    amounts[f] = self->weak->equations[f].stored ? stored[f] : amounts[f];
}

static double measuring_time(const discretization *self) {
  return self->clock && mesh_moves(self->weak->grid) ? *self->clock : self->weak->grid->time;
}

void discretization_cell_squares(discretization *self, const double *u, rothe_part part,
                                 double *out) {
  const rothe_space *view = &self->functions->view;
  const kernel_input input = {.functions = self->functions,
                              .time = measuring_time(self),
                              .scalars = self->present_scalars,
                              .fields = u,
                              .first = part == ROTHE_SURPLUS ? view->functions : 0,
                              .last = part == ROTHE_SOLUTION ? view->functions
                                                             : view->enriched_functions};
  memset(out, 0, sizeof *out * view->mesh->cell_count * view->fields);
  form_cellwise(self->squares, &input, out);
}

const double *discretization_solution_squares(discretization *self, const double *u) {
  const rothe_space *view = &self->functions->view;
  const size_t bytes = space_unknowns(self->functions) * sizeof *u;
  if (self->measured && self->measured_time == measuring_time(self) &&
      memcmp(self->measured, u, bytes) == 0)
    return self->measured_squares;
  if (!self->measured) {
    self->measured = g_malloc(bytes);
    self->measured_squares = g_new(double, (size_t)view->mesh->cell_count * view->fields);
  }
  memcpy(self->measured, u, bytes);
  self->measured_time = measuring_time(self);
  discretization_cell_squares(self, u, ROTHE_SOLUTION, self->measured_squares);
  return self->measured_squares;
}

static void sum_squares(const subdomain *own_part, const double *squares, double *norms) {
  const int fields = own_part->whole->view.fields;
  for (int f = 0; f < fields; f++) {
    double sum = 0;
    for (int cell = 0; cell < own_part->share.own_cells; cell++)
      sum += squares[cell * fields + f];
    norms[f] = sum;
  }
  team_sum(fields, norms);
  for (int f = 0; f < fields; f++)
    norms[f] = sqrt(norms[f]);
}

static void add_scalar_sizes(const discretization *self, const double *u, double *norms) {
  for (int k = 0; k < self->weak->stated->stated_scalars; k++)
    norms[self->weak->fields + k] = fabs(u[space_enriched_unknowns(self->functions) + k]);
}

void discretization_solution_norms(discretization *self, const double *u, double *norms) {
  sum_squares(self->own_part, discretization_solution_squares(self, u), norms);
  add_scalar_sizes(self, u, norms);
}

void discretization_norms(discretization *self, const double *u, rothe_part part, double *norms) {
  discretization_cell_squares(self, u, part, self->work);
  sum_squares(self->own_part, self->work, norms);
  add_scalar_sizes(self, u, norms);
}
