/* Jacobians against differences, and the estimator's efficiency index. */
#include "expr/calculus.h"
#include "mesh/edit.h"
#include "solve/time_loop.h"
#include <math.h>

static const expr *number(double value) { return expr_constant(value); }
static const expr *position(int axis) { return expr_variable(VAR_POSITION, axis, 0); }
static const expr *now(void) { return expr_variable(VAR_TIME, 0, 0); }

static const expr *field(const char *name, int slot) {
  return expr_variable(VAR_FIELD, g_quark_from_string(name), slot);
}

static problem *problem_on(grid_request request) {
  g_autoptr(mesh) grid = NULL;
  g_assert_cmpint(mesh_generate(&request, (const mesh **)&grid), ==, ROTHE_OK);
  problem *stated = problem_new("test", grid);
  stated->end = 1;
  return stated;
}

static void add_condition(equation *eq, const char *boundary, bool dirichlet, const expr *value) {
  g_array_append_vals(eq->conditions,
                      &((condition){g_intern_string(boundary), dirichlet, value, false}), 1);
}

/* Two fields that are coupled through every kind of term and every function. */
static problem *tangled_problem(int dimension, rothe_shape shape) {
  problem *stated =
      problem_on((grid_request){dimension, shape, {{0, 1}, {0, 1}, {0, 1}}, {2, 2, 2}});
  const expr *u = field("u", 0), *v = field("v", 0), *uv = expr_multiply(u, v);
  const expr *small =
      expr_add(number(0.5), expr_scale(0.1, expr_unary(OP_SIN, expr_add(uv, now()))));
  equation *eq = problem_add_equation(stated, "u");
  for (operation op = OP_NEGATE; op <= OP_ERFC; op++)
    eq->source = expr_add(eq->source, expr_unary(op, small));
  for (operation op = OP_ADD; op <= OP_MAX; op++)
    eq->source = expr_add(eq->source, expr_binary(op, small, expr_add(number(3), v)));
  eq->capacity = expr_add(number(2), uv);
  eq->diffusion[1][1] = eq->diffusion[2][2] = number(1);
  eq->diffusion[0][0] = expr_add(number(1), expr_unary(OP_SQUARE, field("v", 1)));
  eq->diffusion[dimension - 1][0] = expr_add(eq->diffusion[dimension - 1][0], small);
  eq->velocity[0] = expr_add(v, number(2));
  add_condition(eq, "left", true, expr_unary(OP_SIN, now()));
  add_condition(eq, "right", false, expr_multiply(uv, now()));
  eq = problem_add_equation(stated, "v");
  eq->flux[dimension - 1] = expr_multiply(v, field("u", dimension));
  eq->source =
      expr_build(OP_TABLE, 1, &small, expr_table_new(2, (double[]){0, 1}, (double[]){1, 3}));
  g_assert_cmpint(problem_check(stated), ==, ROTHE_OK);
  return stated;
}

static const solve_hooks no_hooks;

static void start_run(run *self, const problem *stated, settings *values) {
  global_control *control = NULL;
  g_assert_cmpint(control_new(stated, values, &control), ==, ROTHE_OK);
  g_assert_cmpint(run_open(self, stated, values, &no_hooks, control), ==, ROTHE_OK);
  g_assert_cmpint(run_start(self), ==, ROTHE_OK);
}

static settings *settings_of(const char *const *pairs) {
  settings *values = settings_new();
  for (; *pairs; pairs += 2)
    settings_set(values, pairs[0], pairs[1]);
  return values;
}

enum { STATE, RATE, DIRECTION, SHIFTED, ABOVE, BELOW, PRODUCT, VECTORS };

/* The residual with u, the rate or the time (`which` is STATE, RATE or VECTORS) moved by h. */
static void shifted_residual(rothe_system *system, rothe_vector **v, int which, double h, int out) {
  rothe_add(v[SHIFTED], 1, v[which == RATE ? RATE : STATE], h, v[DIRECTION]);
  const rothe_vector *rate = which == VECTORS ? NULL : v[which == RATE ? SHIFTED : RATE];
  g_assert_cmpint(rothe_residual(system, 0.5 + (which == VECTORS ? h : 0),
                                 v[which == STATE ? SHIFTED : STATE], rate, v[out]),
                  ==, ROTHE_OK);
}

static void expect_derivative(rothe_system *system, rothe_vector **v, int which, double sign) {
  const double h = 1e-6;
  shifted_residual(system, v, which, h, ABOVE);
  shifted_residual(system, v, which, -h, BELOW);
  double size = 0, miss = 0;
  for (int row = 0; row < v[PRODUCT]->count; row++) {
    const double difference = (v[ABOVE]->entries[row] - v[BELOW]->entries[row]) / (2 * h);
    size = MAX(size, fabs(difference));
    miss = MAX(miss, fabs(difference - sign * v[PRODUCT]->entries[row]));
  }
  g_assert_cmpfloat(size, >, 1e-4);
  g_assert_cmpfloat(miss, <, 1e-6 * size);
}

static void test_jacobians(const void *data) {
  const int code = GPOINTER_TO_INT(data), dimension = code % 3 + 1;
  const bool tensor = code / 3 % 2 && dimension > 1;
  problem *stated = tangled_problem(dimension, tensor ? ROTHE_TENSOR : ROTHE_SIMPLEX);
  settings *values = settings_of((const char *[]){
      "adapt", "false", "degree", tensor && dimension == 3 ? "1" : "3", "estimator", "hierarchical",
      "stabilization", code / 6 ? "supg" : "none", NULL});
  run self;
  start_run(&self, stated, values);
  rothe_vector *v[VECTORS];
  for (int k = 0; k < VECTORS; k++) {
    v[k] = vector_new(stepper_solution(self.steps)->count);
    for (int row = 0; row < v[k]->count; row++)
      v[k]->entries[row] = g_test_rand_double_range(-0.1, 0.1);
  }
  g_assert_cmpint(rothe_linearize(stepper_system(self.steps), 0.5, v[STATE], v[RATE]), ==,
                  ROTHE_OK);
  rothe_apply_jacobian(stepper_system(self.steps), v[DIRECTION], v[PRODUCT]);
  expect_derivative(stepper_system(self.steps), v, STATE, 1);
  rothe_apply_mass(stepper_system(self.steps), v[DIRECTION], v[PRODUCT]);
  expect_derivative(stepper_system(self.steps), v, RATE, -1);
  g_assert_cmpint(rothe_time_derivative(stepper_system(self.steps), 0.5, v[STATE], v[PRODUCT]), ==,
                  ROTHE_OK);
  expect_derivative(stepper_system(self.steps), v, VECTORS, 1);
  for (int k = 0; k < VECTORS; k++)
    vector_free(v[k]);
  control_free(self.control);
  run_clear(&self);
  g_hash_table_unref(values);
  problem_unref(stated);
}

/* The linear, Ostermann and tanh problems of Schroeder, Gerisch and Lang, from t = 0.01. */
static problem *table_problem(int which, int cells) {
  const double half = which == 2 ? 3 : 0;
  problem *stated = problem_on((grid_request){1, ROTHE_SIMPLEX, {{-half, MAX(half, 1)}}, {cells}});
  equation *eq = problem_add_equation(stated, "u");
  const expr *x = position(0), *u = field("u", 0),
             *decay = expr_unary(OP_EXP, expr_scale(-1, now()));
  const expr *const solutions[] = {
      expr_multiply(expr_unary(OP_EXP, expr_scale(1 - G_PI * G_PI, now())),
                    expr_unary(OP_SIN, expr_scale(G_PI, x))),
      expr_multiply(expr_subtract(expr_scale(1 / sin(1), expr_unary(OP_SIN, x)), x), decay),
      expr_unary(OP_TANH, expr_scale(6, expr_add(expr_subtract(x, number(0.05)), now())))};
  const expr *const sources[] = {u, expr_multiply(x, decay),
                                 expr_multiply(expr_subtract(number(1), expr_unary(OP_SQUARE, u)),
                                               expr_add(number(6), expr_scale(72, u)))};
  eq->diffusion[0][0] = number(1);
  eq->source = sources[which];
  eq->initial = eq->exact = solutions[which];
  if (which < 2)
    add_condition(eq, "all", true, number(0));
  stated->start = 0.01;
  return stated;
}

/* |v|^2 + tau |v'|^2, for v = `minus` - the functions [first, last) of the solution. */
static double tau_square(const run *self, const expr *minus, double tau, int first, int last) {
  const expr *v = expr_subtract(minus, field("u", 0));
  const expr *density =
      expr_add(expr_unary(OP_SQUARE, v), expr_scale(tau, expr_unary(OP_SQUARE, expr_along(v, 0))));
  g_autoptr(form) integral = form_new(self->setup.weak->names, self->setup.weak->grid,
                                      model_tested(self->setup.weak, &density), 10);
  g_autofree double *cellwise = g_new0(double, self->setup.weak->grid->view.cell_count);
  form_cellwise(integral,
                &(kernel_input){stepper_space(self->steps), stepper_time(self->steps),
                                stepper_solution(self->steps)->entries, NULL, first, last, NULL,
                                NULL},
                cellwise);
  double sum = 0;
  for (int cell = 0; cell < self->setup.weak->grid->view.cell_count; cell++)
    sum += cellwise[cell];
  return sum;
}

static void test_efficiency_table(const void *integrator) {
  double lowest = INFINITY, highest = 0;
  for (int entry = 0; entry < 48; entry++) {
    const int which = entry / 16;
    const double tau = (which == 2 ? 1.25e-3 : 5e-3) / (1 << entry % 4);
    problem *stated = table_problem(which, (which == 2 ? 160 : 20) << entry / 4 % 4);
    stated->end = stated->start + tau;
    settings *values =
        settings_of((const char *[]){"adapt", "false", "degree", "1", "estimator", "hierarchical",
                                     "step", "1", "integrator", integrator, NULL});
    run self;
    start_run(&self, stated, values);
    g_assert_cmpint(run_to_end(&self), ==, ROTHE_OK);
    const double index = sqrt(tau_square(&self, number(0), tau, 2, 3) /
                              tau_square(&self, self.setup.weak->equations[0].exact, tau, 0, 2));
    lowest = MIN(lowest, index);
    highest = MAX(highest, index);
    control_free(self.control);
    run_clear(&self);
    g_hash_table_unref(values);
    problem_unref(stated);
  }
  g_test_message("efficiency indices from %.4f to %.4f", lowest, highest);
  g_assert_cmpfloat(lowest, >, 0.9);
  g_assert_cmpfloat(highest, <, 1.1);
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  for (int code = 0; code < 12; code++) {
    g_autofree char *name =
        g_strdup_printf("/jacobians/%dD/%s/%s", code % 3 + 1, code / 3 % 2 ? "tensor" : "simplex",
                        code / 6 ? "supg" : "plain");
    if (code % 6 != 3)
      g_test_add_data_func(name, GINT_TO_POINTER(code), test_jacobians);
  }
  g_test_add_data_func("/efficiency/ros3p", "ros3p", test_efficiency_table);
  g_test_add_data_func("/efficiency/rodas4p", "rodas4p", test_efficiency_table);
  return g_test_run();
}
