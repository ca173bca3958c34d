/* Every solver and preconditioner in the registry, on matrices whose solution is known. */
#include "host/registry.h"
#include "rig.h"
#include <math.h>
#include <omp.h>
#include <string.h>

static const specimen specimens[] = {
    {HEAT, 1, 1, 5, .width = 0.05},
    {TRANSPORT, 1, 4, 9, .periodic = true},
    {CAHN_HILLIARD, 1, 2, 4, .width = 0.3},
    {HEAT, 2, 1, 2, .l_shaped = true, .width = 0.4},
    {HEAT, 2, 6, 2, .depth = 1, .insulated = true},
    {TRANSPORT, 2, 2, 3, .periodic = true, .width = 0.8},
    {TWINS, 2, 3, 3, .shape = ROTHE_TENSOR},
    {REACTION, 2, 2, 2, .width = 0.9},
    {CAHN_HILLIARD, 2, 1, 3, .periodic = true, .width = 0.9},
    {STREAM, 2, 2, 5, .shape = ROTHE_TENSOR},
    {HEAT, 3, 2, 2, .depth = 1},
    {TRANSPORT, 3, 1, 5, .shape = ROTHE_TENSOR, .periodic = true},
};

/* Each solver by itself, and GMRES, which fits every matrix, with each preconditioner. */
static GPtrArray *all_choices(void) {
  g_autoptr(GPtrArray) plugins = registry_all(NULL);
  GPtrArray *choices = g_ptr_array_new_with_free_func(g_free);
  for (guint k = 0; k < plugins->len; k++) {
    const rothe_plugin *plugin = plugins->pdata[k];
    if (plugin->kind == ROTHE_SOLVER)
      g_ptr_array_add(choices, g_strconcat("solver=", plugin->name, NULL));
    if (plugin->kind == ROTHE_PRECONDITIONER)
      g_ptr_array_add(choices, g_strconcat("solver=gmres solver.restart=300 preconditioner=",
                                           plugin->name, NULL));
  }
  g_assert_cmpuint(choices->len, >=, 15);
  return choices;
}

/* False if the solver refuses this kind of system. */
static bool solve_with(rig *bench, const char *choice, double reduction) {
  if (rig_open(bench, choice) != ROTHE_OK) {
    g_assert_nonnull(strstr(rothe_last_error(), "cannot handle"));
    return false;
  }
  g_test_message("%s", choice);
  succeeds(rig_prepare(bench));
  succeeds(rig_solve(bench, reduction, NULL));
  return true;
}

static void test_exact_solution(const void *data) {
  g_autoptr(rig) bench = rig_new(*(const specimen *)data);
  g_autoptr(GPtrArray) choices = all_choices();
  for (int imaginary = 0; imaginary >= -20; imaginary -= 20) {
    rig_shift(bench, 30, imaginary, 1);
    for (guint k = 0; k < choices->len; k++)
      if (solve_with(bench, choices->pdata[k], 1e-12))
        g_assert_cmpfloat(rig_error(bench), <, 1e-7);
  }
}

/* Powers of two scale exactly, so not even the number of iterations may change. */
static void test_units(void) {
  g_autoptr(GPtrArray) choices = all_choices();
  for (equations kind = HEAT; kind < STREAM; kind++) { /* a given delta of SUPG has units */
    specimen chosen = {kind, 2, 2, 2, .width = 0.9};
    g_autoptr(rig) plain = rig_new(chosen);
    chosen.unit = kind % 2 ? 0x1p-66 : 0x1p66;
    chosen.field_unit = kind % 2 ? 0x1p50 : 0x1p-50;
    g_autoptr(rig) scaled = rig_new(chosen);
    rig_shift(plain, 30, 0, 1);
    rig_shift(scaled, 30, 0, 1);
    for (guint k = 0; k < choices->len; k++)
      if (solve_with(plain, choices->pdata[k], 1e-11)) {
        solve_with(scaled, choices->pdata[k], 1e-11);
        g_assert_cmpfloat(rig_error(scaled), <, 1e-6);
        if (kind != TWINS) /* conjugate gradients weigh uncoupled fields by their energies */
          g_assert_cmpint(scaled->iterations, ==, plain->iterations);
      }
  }
}

static void test_new_values_and_new_type(void) {
  static const double shifts[][2] = {{1, 0}, {1e6, 0}, {3, 4}, {1e-3, 0}};
  static const char *const solvers[] = {"solver=band", "solver=multifrontal", "solver=klu",
                                        "solver=umfpack", "solver=gmres preconditioner=multigrid"};
  g_autoptr(rig) bench = rig_new((specimen){TWINS, 2, 2, 2, .width = 0.8});
  for (size_t k = 0; k < G_N_ELEMENTS(solvers); k++) {
    succeeds(rig_open(bench, solvers[k]));
    for (size_t j = 0; j < G_N_ELEMENTS(shifts); j++) {
      rig_shift(bench, shifts[j][0], shifts[j][1], 1);
      succeeds(rig_prepare(bench));
      succeeds(rig_solve(bench, 1e-12, NULL));
      g_assert_cmpfloat(rig_error(bench), <, 1e-8);
    }
  }
}

static const char *const iterative[] = {"cg", "gmres", "bicgstab"};

/* The noise dominates the residual, which soon falls by the reduction asked for. */
static void test_smooth_error_is_not_hidden(void) {
  const double bound = 1e-3;
  for (int insulated = 0; insulated < 2; insulated++) {
    g_autoptr(rig) bench = rig_new((specimen){HEAT, 2, 1, 40, .insulated = insulated});
    rig_shift(bench, insulated ? 0.1 : 1, 0, 1);
    const int rows = bench->matrix.rows;
    g_autofree double *weights = g_new(double, rows);
    for (int row = 0; row < rows; row++)
      weights[row] = 1 / (bound * sqrt(rows));
    for (size_t k = 0; k < G_N_ELEMENTS(iterative); k++) {
      g_autofree char *choice =
          g_strconcat("preconditioner=ssor solver.memory=0 solver=", iterative[k], NULL);
      solve_with(bench, choice, 1e-2);
      g_assert_cmpfloat(rig_error(bench), >, 0.1);
      succeeds(rig_solve(bench, 1e-2, weights));
      double squares = 0;
      for (int row = 0; row < rows; row++)
        squares += pow(weights[row] * (bench->x[row] - bench->exact[row]), 2);
      g_assert_cmpfloat(squares, <=, 1);
      g_assert_cmpfloat(squares, >, 1e-10); /* nor is much work wasted */
    }
  }
}

static void test_earlier_solutions_are_the_guess(void) {
  g_autoptr(rig) bench = rig_new((specimen){HEAT, 2, 1, 16, .shape = ROTHE_SIMPLEX});
  for (size_t k = 0; k < 2 * G_N_ELEMENTS(iterative); k++) {
    g_autofree char *choice = g_strconcat("solver=", iterative[k / 2], NULL);
    succeeds(rig_open(bench, choice));
    for (int noise = 0; noise < 3; noise++) { /* the third solution combines the first two */
      rig_shift(bench, 1 + noise, k % 2, noise);
      succeeds(rig_prepare(bench));
      succeeds(rig_solve(bench, noise < 2 ? 1e-12 : 1e-7, NULL));
      g_assert_cmpint(bench->iterations, <=, noise < 2 ? 100 : 1);
      g_assert_cmpfloat(rig_error(bench), <, 1e-7);
    }
  }
}

static void test_too_few_iterations_fail(void) {
  g_autoptr(rig) bench = rig_new((specimen){HEAT, 2, 1, 16, .shape = ROTHE_SIMPLEX});
  rig_shift(bench, 1, 0, 1);
  for (size_t k = 0; k < G_N_ELEMENTS(iterative); k++) {
    g_autofree char *choice = g_strconcat("solver.max_iterations=3 solver=", iterative[k], NULL);
    succeeds(rig_open(bench, choice));
    succeeds(rig_prepare(bench));
    g_assert_cmpint(rig_solve(bench, 1e-6, NULL), ==, ROTHE_RETRY);
    g_assert_nonnull(strstr(rothe_last_error(), "not converged in 3 iterations"));
    const double kept = bench->b[100];
    bench->b[100] = NAN;
    g_assert_cmpint(rig_solve(bench, 1e-6, NULL), ==, ROTHE_RETRY);
    bench->b[100] = kept;
  }
}

/* Without a mass term or Dirichlet values, a load with a mean has no solution. */
static void test_singular_system_fails(void) {
  g_autoptr(rig) bench = rig_new((specimen){HEAT, 2, 1, 8, .insulated = true});
  rig_shift(bench, 0, 0, 1);
  for (int row = 0; row < bench->matrix.rows; row++)
    bench->b[row] = 1;
  for (size_t k = 0; k < G_N_ELEMENTS(iterative); k++) {
    g_autofree char *choice = g_strconcat("solver=", iterative[k], NULL);
    succeeds(rig_open(bench, choice));
    succeeds(rig_prepare(bench));
    g_assert_cmpint(rig_solve(bench, 1e-6, NULL), ==, ROTHE_RETRY);
  }
}

/* A tiny diagonal under a skew matrix needs pivots from other rows. */
static void test_auto_pivots(void) {
  for (int dimension = 1; dimension <= 2; dimension++) {
    g_autoptr(rig) bench = rig_new((specimen){HEAT, dimension, 1, 13, .shape = ROTHE_TENSOR});
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    rig_shift(bench, 1, 0, 1);
    rothe_matrix *a = &bench->matrix;
    a->symmetric = false;
    for (int row = 0; row < a->rows; row++)
      for (int k = a->row_start[row]; !a->constrained[row] && k < a->row_start[row + 1]; k++)
        bench->values[k] *= a->column[k] == row ? 1e-14 : g_rand_double_range(random, 0.5, 1.5);
    rothe_matrix_apply(a, bench->exact, bench->b);
    solve_with(bench, "solver=auto", 1e-9);
    g_assert_cmpfloat(rig_residual(bench, false), <, 1e-9);
  }
}

static void test_auto_falls_back(void) {
  g_autoptr(rig) bench = rig_new((specimen){HEAT, 1, 1, 5000, .shape = ROTHE_SIMPLEX});
  rig_shift(bench, 1e9, 0, 0);
  solve_with(bench, "solver=auto preconditioner=jacobi", 1e-9);
  g_assert_cmpint(bench->iterations, >, 0);
  for (int turn = 0; turn < 2; turn++) { /* the second time it does not try */
    rig_shift(bench, 1, 0, 1);
    succeeds(rig_prepare(bench));
    succeeds(rig_solve(bench, 1e-12, NULL));
    g_assert_cmpint(bench->iterations, ==, turn ? 0 : 2000);
    g_assert_cmpfloat(rig_error(bench), <, 1e-8);
  }
}

static void test_auto_factorizes_a_matrix_that_stays(void) {
  g_autoptr(rig) bench = rig_new((specimen){HEAT, 3, 1, 18, .shape = ROTHE_SIMPLEX});
  g_autoptr(GRand) random = g_rand_new_with_seed(3);
  rig_shift(bench, 1, 0, 1);
  solve_with(bench, "solver=auto", 1e-9);
  g_assert_cmpint(bench->iterations, >, 0);
  for (int solves = 0; bench->iterations > 0; solves++) {
    g_assert_cmpint(solves, <, 30);
    for (int row = 0; row < bench->matrix.rows; row++)
      bench->b[row] *= g_rand_double(random);
    succeeds(rig_solve(bench, 1e-9, NULL));
  }
  g_assert_cmpfloat(rig_residual(bench, false), <, 1e-13);
}

static void test_threads_change_nothing(void) {
  static const char *const choices[] = {"solver=gmres", "solver=multifrontal"};
  g_autoptr(rig) bench = rig_new((specimen){HEAT, 2, 1, 230, .shape = ROTHE_TENSOR});
  rig_shift(bench, 1e5, 0, 1);
  const size_t bytes = bench->matrix.rows * sizeof(double);
  for (size_t k = 0; k < G_N_ELEMENTS(choices); k++) {
    solve_with(bench, choices[k], 1e-2);
    g_autofree double *alone = g_memdup2(bench->x, bytes);
    omp_set_num_threads(2);
    solve_with(bench, choices[k], 1e-2);
    omp_set_num_threads(1);
    g_assert_cmpmem(alone, bytes, bench->x, bytes);
  }
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  for (size_t k = 0; k < G_N_ELEMENTS(specimens); k++) {
    g_autofree char *path = g_strdup_printf("/solvers/exact_solution/%zu", k);
    g_test_add_data_func(path, &specimens[k], test_exact_solution);
  }
  g_test_add_func("/solvers/units", test_units);
  g_test_add_func("/solvers/new_values_and_new_type", test_new_values_and_new_type);
  g_test_add_func("/solvers/threads_change_nothing", test_threads_change_nothing);
  g_test_add_func("/krylov/smooth_error_is_not_hidden", test_smooth_error_is_not_hidden);
  g_test_add_func("/krylov/earlier_solutions_are_the_guess", test_earlier_solutions_are_the_guess);
  g_test_add_func("/krylov/too_few_iterations_fail", test_too_few_iterations_fail);
  g_test_add_func("/krylov/singular_system_fails", test_singular_system_fails);
  g_test_add_func("/auto/pivots", test_auto_pivots);
  g_test_add_func("/auto/falls_back", test_auto_falls_back);
  g_test_add_func("/auto/factorizes_a_matrix_that_stays", test_auto_factorizes_a_matrix_that_stays);
  return g_test_run();
}
