/* The iterations that multilevel preconditioners need to reduce the residual by 1e-6. */
#include "rig.h"
#include <math.h>

typedef struct trial {
  const char *name;
  specimen chosen;
  int multigrid, bpx; /* the most iterations; 0 leaves it out */
  int coarse_size;
} trial;

static const trial trials[] = {
    {"l_shape", {HEAT, 2, 1, 4, .l_shaped = true, .width = 0.09}, 12, 40, 2000},
    {"l_shape_to_depth_40", {HEAT, 2, 1, 4, .l_shaped = true, .depth = 40}, 12, 40, 2000},
    {"helmholtz",
     {HEAT, 2, 1, 4, .l_shaped = true, .width = 0.15, .absorption = 1e4},
     12,
     40,
     2000},
    {"degree_3", {HEAT, 2, 3, 4, .l_shaped = true, .width = 0.5, .depth = 12}, 12, 0, 2000},
    {"degree_6", {HEAT, 2, 6, 2, .l_shaped = true, .depth = 6}, 12, 0, 2000},
    {"interval", {HEAT, 1, 1, 2, .width = 0.01}, 12, 40, 2000},
    {"cube", {HEAT, 3, 1, 2, .width = 0.45}, 12, 40, 2000},
    {"periodic", {HEAT, 2, 1, 3, .periodic = true, .width = 0.2, .absorption = 1}, 12, 40, 2000},
    {"three_fields", {TWINS, 2, 1, 2, .width = 0.25}, 12, 40, 2000},
    {"transport", {TRANSPORT, 2, 1, 4, .width = 0.2}, 12, 40, 2000},
    {"cahn_hilliard", {CAHN_HILLIARD, 2, 1, 4, .width = 0.25, .absorption = 1}, 12, 0, 2000},
    {"no_hierarchy", {HEAT, 2, 1, 46, .l_shaped = true}, 12, 40, 20},
    {"hexahedra", {HEAT, 3, 1, 11, .shape = ROTHE_TENSOR}, 12, 40, 20},
};

static int iterations(rig *bench, const char *preconditioner, int coarse_size) {
  g_autofree char *choice =
      g_strdup_printf("solver=%s preconditioner=%s preconditioner.coarse_size=%d",
                      bench->matrix.symmetric ? "cg" : "gmres", preconditioner, coarse_size);
  succeeds(rig_open(bench, choice));
  succeeds(rig_prepare(bench));
  succeeds(rig_solve(bench, 3e-7, NULL));  /* the solver's own norm weighs the rows differently */
  if (bench->chosen.kind != CAHN_HILLIARD) /* whose diagonal says nothing of its rows */
    g_assert_cmpfloat(rig_residual(bench, true), <=, 1e-6);
  if (bench->chosen.l_shaped)
    g_assert_cmpfloat(rig_residual(bench, false), <=, 1e-6);
  g_test_message("%s at step %g: %d", preconditioner, 1 / bench->matrix.alpha[0],
                 bench->iterations);
  return bench->iterations;
}

static void test_every_step(const void *data) {
  const trial *at = data;
  g_autoptr(rig) bench = rig_new(at->chosen);
  if (at->chosen.l_shaped && at->chosen.degree == 1 && !at->chosen.absorption &&
      at->chosen.cells == 4)
    g_assert_cmpint(bench->depth, >=, 12);
  for (int power = -10; power <= 6; power += at == trials ? 1 : 2) {
    rig_shift(bench, pow(10, -power), 0, 1);
    g_assert_cmpint(iterations(bench, "multigrid", at->coarse_size), <=, at->multigrid);
    if (at->bpx)
      g_assert_cmpint(iterations(bench, "bpx", at->coarse_size), <=, at->bpx);
  }
}

/* Its condition number grows like the square of the depth, so the iterations like the depth. */
static void test_hierarchical_basis(void) {
  for (int halvings = 1; halvings <= 4; halvings++) {
    g_autoptr(rig) bench =
        rig_new((specimen){HEAT, 2, 1, 4, .l_shaped = true, .width = pow(0.5, halvings)});
    rig_shift(bench, 1e-6, 0, 1);
    g_assert_cmpint(iterations(bench, "hierarchical_basis", 2000), <=, 20 + 3 * bench->depth);
  }
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  for (size_t k = 0; k < G_N_ELEMENTS(trials); k++) {
    g_autofree char *path = g_strconcat("/multilevel/", trials[k].name, NULL);
    g_test_add_data_func(path, &trials[k], test_every_step);
  }
  g_test_add_func("/multilevel/hierarchical_basis", test_hierarchical_basis);
  return g_test_run();
}
