#include "rig.h"

#include "mesh/edit.h"
#include <math.h>
#include <string.h>

void succeeds(rothe_status status) {
  if (status != ROTHE_OK)
    g_error("%s", rothe_last_error());
}

static const char *const names[] = {"u", "v", "w"};

static const expr *field(int k, int slot) {
  return expr_variable(VAR_FIELD, g_quark_from_string(names[k]), slot);
}

static double size_of(const specimen *chosen, int k, int fields) {
  return k == fields - 1 && chosen->field_unit ? chosen->field_unit : 1;
}

static void add_equation(problem *stated, const specimen *chosen, int k, int fields) {
  equation *eq = problem_add_equation(stated, names[k]);
  const double unit = chosen->unit ? chosen->unit : 1;
  const double coupling = unit * size_of(chosen, k, fields) / size_of(chosen, 1 - k, fields);
  const double diffusion = chosen->kind == CAHN_HILLIARD         ? 0
                           : chosen->kind == STREAM              ? 1e-6
                           : chosen->kind == TRANSPORT || k == 1 ? 0.1
                                                                 : 1;
  eq->capacity = expr_constant(chosen->kind == CAHN_HILLIARD && k == 1 ? 0 : unit);
  eq->source = expr_scale(-unit * chosen->absorption, field(k, 0));
  for (int axis = 0; axis < chosen->dimension; axis++) {
    eq->diffusion[axis][axis] = expr_constant(unit * diffusion);
    if (chosen->kind == TRANSPORT || chosen->kind == STREAM)
      eq->velocity[axis] = expr_constant(axis ? -unit / (4 * axis) : unit);
    if (chosen->kind == CAHN_HILLIARD)
      eq->flux[axis] = expr_scale(coupling * (k ? 0.01 : -1), field(1 - k, 1 + axis));
  }
  if (chosen->kind == REACTION && k == 1)
    eq->source = expr_scale(50 * coupling, field(0, 0));
  if (chosen->kind == CAHN_HILLIARD && k == 1)
    eq->source = expr_scale(-unit, field(1, 0));
  if (!chosen->periodic && !chosen->insulated && chosen->kind != CAHN_HILLIARD)
    g_array_append_vals(eq->conditions,
                        &((condition){g_intern_string("all"), true, expr_constant(0), false}), 1);
}

static const mesh *starting_mesh(const specimen *chosen) {
  const grid_request request = {chosen->dimension,
                                chosen->shape,
                                {{-1, 1}, {-1, 1}, {-1, 1}},
                                {chosen->cells, chosen->cells, chosen->cells}};
  const char *sides[] = {"left", "right", "bottom", "top", "back", "front", NULL};
  const expr *x = expr_variable(VAR_POSITION, 0, 0), *y = expr_variable(VAR_POSITION, 1, 0);
  g_autoptr(mesh) box = NULL;
  const mesh *made = NULL;
  succeeds(mesh_generate(&request, (const mesh **)&box));
  sides[2 * chosen->dimension] = NULL;
  if (chosen->periodic)
    succeeds(mesh_join(box, sides, &made));
  if (chosen->l_shaped)
    succeeds(mesh_without(box,
                          expr_multiply(expr_binary(OP_MAX, x, expr_constant(0)),
                                        expr_binary(OP_MIN, y, expr_constant(0))),
                          &made));
  return made ? made : mesh_ref(box);
}

static bool mark_cells(rig *self, const rothe_mesh *view, int *marks) {
  bool any = false;
  self->depth = 0;
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    self->depth = MAX(self->depth, view->vertex_level[vertex]);
  for (int cell = 0; cell < view->cell_count; cell++) {
    double centre[3];
    mesh_centre(view, cell, ~0U, centre);
    const double r = hypot(hypot(centre[0], centre[1]), centre[2]);
    const double diameter = rothe_mesh_diameter(view, cell);
    marks[cell] = (self->chosen.width && diameter > self->chosen.width * pow(r, 2.0 / 3)) ||
                  (self->depth < self->chosen.depth && r < diameter);
    any |= marks[cell];
  }
  return any;
}

static const mesh *graded_mesh(rig *self, const mesh *start) {
  const mesh *grid = mesh_ref(start);
  if (!self->chosen.width && !self->chosen.depth)
    return grid;
  rothe_instance opened;
  succeeds(host_open(self->host, ROTHE_REFINER, "bisection", &opened));
  const rothe_refiner *refiner = opened.descriptor;
  succeeds(refiner->start(opened.self, &start->view));
  for (;;) {
    g_autofree int *marks = g_new(int, grid->view.cell_count);
    if (!mark_cells(self, &grid->view, marks))
      return grid;
    g_autoptr(mesh) old = (mesh *)grid;
    rothe_draft draft = {.size = sizeof draft};
    succeeds(refiner->adapt(opened.self, &old->view, marks, &draft));
    succeeds(mesh_publish(start, old, &draft, &grid));
  }
}

static void close_host(rig *self) {
  g_clear_pointer(&self->host, host_free);
  g_clear_pointer(&self->options, g_hash_table_unref);
}

static void open_host(rig *self) {
  close_host(self);
  self->options = settings_new();
  self->host = host_new(self->options);
}

rig *rig_new(specimen chosen) {
  rig *self = g_new0(rig, 1);
  const int fields = chosen.kind < TWINS || chosen.kind == STREAM ? 1
                     : chosen.kind == TWINS                       ? 3
                                                                  : 2;
  self->chosen = chosen;
  open_host(self);
  g_autoptr(mesh) start = (mesh *)starting_mesh(&chosen);
  g_autoptr(mesh) grid = (mesh *)graded_mesh(self, start);
  problem *stated = problem_new("rig", start);
  stated->end = 1;
  for (int k = 0; k < fields; k++)
    add_equation(stated, &chosen, k, fields);
  succeeds(problem_check(stated));
  const model *weak = model_new(
      stated, start,
      (model_options){.degree = chosen.degree, .supg = chosen.kind == STREAM, .supg_delta = 0.25});
  g_autoptr(space) functions = (space *)space_new(grid, fields, chosen.degree, false);
  self->discrete = discretization_new(weak, false);
  discretization_set_space(self->discrete, functions);
  const size_t rows = space_unknowns(functions);
  self->exact = g_new0(double, 2 * rows);
  self->b = g_new(double, 2 * rows);
  self->x = g_new(double, 2 * rows);
  succeeds(discretization_linearize(self->discrete, 0, self->exact, NULL));
  problem_unref(stated);
  return self;
}

void rig_free(rig *self) {
  const model *weak = self->discrete->weak;
  close_host(self);
  discretization_free(self->discrete);
  model_unref(weak);
  double *arrays[] = {self->values, self->imaginary, self->exact, self->b, self->x};
  for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
    g_free(arrays[k]);
  g_free(self);
}

static int length_of(const rig *self) {
  return self->matrix.rows * (self->matrix.imaginary ? 2 : 1);
}

static void multiply(const rig *self, const double *x, double *out) {
  (self->matrix.imaginary ? rothe_matrix_apply_complex : rothe_matrix_apply)(&self->matrix, x, out);
}

static void manufacture(rig *self, double noise) {
  const rothe_space *view = self->matrix.space;
  const int fields = view->fields, rows = self->matrix.rows;
  g_autoptr(GRand) random = g_rand_new_with_seed(1);
  g_autofree double *smooth = g_new0(double, view->dofs);
  for (int vertex = 0; vertex < view->mesh->vertex_count; vertex++) {
    const double *x = mesh_point(view->mesh, vertex);
    smooth[view->vertex_dof[vertex]] = cos(G_PI_2 * x[0]) * cos(G_PI_2 * x[1]) * cos(G_PI_2 * x[2]);
  }
  for (int k = 0; k < length_of(self); k++)
    self->exact[k] =
        self->matrix.constrained[k % rows]
            ? 0
            : (smooth[k % rows / fields] + noise * g_rand_double_range(random, -1, 1)) *
                  size_of(&self->chosen, k % fields, fields);
  multiply(self, self->exact, self->b);
}

void rig_shift(rig *self, double real, double imaginary, double noise) {
  const discretization *discrete = self->discrete;
  const rothe_blocks *blocks = &discrete->blocks;
  const int rows = blocks->unknowns;
  self->values = g_renew(double, self->values, blocks->row_start[rows]);
  g_free(self->imaginary);
  self->imaginary = imaginary != 0 ? g_new(double, blocks->row_start[rows]) : NULL;
  for (int row = 0; row < rows; row++)
    for (int k = blocks->row_start[row]; k < blocks->row_start[row + 1]; k++) {
      const bool fixed = blocks->constrained[row] || blocks->constrained[blocks->column[k]];
      self->values[k] =
          fixed ? blocks->column[k] == row : real * blocks->mass[k] - blocks->jacobian[k];
      if (self->imaginary)
        self->imaginary[k] = fixed ? 0 : imaginary * blocks->mass[k];
    }
  self->matrix = (rothe_matrix){.size = sizeof(rothe_matrix),
                                .rows = rows,
                                .row_start = blocks->row_start,
                                .column = blocks->column,
                                .values = self->values,
                                .imaginary = self->imaginary,
                                .symmetric = !(discrete->weak->traits & ROTHE_UNSYMMETRIC),
                                .pattern = discrete->shape->serial,
                                .space = &discrete->functions->view,
                                .constrained = blocks->constrained,
                                .alpha = {real, imaginary},
                                .mass = blocks->mass,
                                .jacobian = blocks->jacobian};
  manufacture(self, noise);
}

rothe_status rig_open(rig *self, const char *choices) {
  g_auto(GStrv) pairs = g_strsplit_set(choices, " =", -1);
  open_host(self);
  for (char **pair = pairs; pair[0] && pair[1]; pair += 2)
    settings_set(self->options, pair[0], pair[1]);
  self->host->traits =
      self->discrete->weak->traits | (self->matrix.imaginary ? ROTHE_COMPLEX_SHIFTS : 0);
  return host_open(self->host, ROTHE_SOLVER, settings_get(self->options, "solver"), &self->solver);
}

rothe_status rig_prepare(rig *self) {
  return ((const rothe_solver *)self->solver.descriptor)->prepare(self->solver.self, &self->matrix);
}

rothe_status rig_solve(rig *self, double reduction, const double *weights) {
  rothe_linear_problem linear = {sizeof linear, self->b, self->x, weights, reduction, 0};
  memset(self->x, 0, length_of(self) * sizeof *self->x);
  const rothe_status status = ((const rothe_solver *)self->solver.descriptor)
                                  ->solve(self->solver.self, &self->matrix, &linear);
  self->iterations = linear.iterations;
  return status;
}

double rig_residual(const rig *self, bool scaled) {
  g_autofree double *image = g_new(double, length_of(self));
  double left = 0, given = 0;
  multiply(self, self->x, image);
  for (int k = 0; k < length_of(self); k++) {
    const double scale =
        scaled ? self->values[pattern_diagonal(self->discrete->shape, k % self->matrix.rows)] : 1;
    left += pow((self->b[k] - image[k]) / scale, 2);
    given += pow(self->b[k] / scale, 2);
  }
  return sqrt(left / given);
}

double rig_error(const rig *self) {
  const int fields = self->matrix.space->fields;
  double largest = 0;
  for (int k = 0; k < length_of(self); k++) {
    const double error =
        fabs(self->x[k] - self->exact[k]) / size_of(&self->chosen, k % fields, fields);
    largest = error > largest || isnan(error) ? error : largest;
  }
  return largest;
}
