/* Iterations, processor time and memory of linear solvers on a model problem. Each argument that
   is not an option holds the settings of one solver, as in "solver=cg preconditioner=bpx". */
#include "../solvers/rig.h"
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

static specimen chosen = {.dimension = 2, .degree = 1, .cells = 4};
static gboolean tensor, square, periodic;
static int kind, repeats = 1;
static char *steps;
static double noise = 1, turn;

static const GOptionEntry options[] = {
    {"equations", 0, 0, G_OPTION_ARG_INT, &kind, "by their number in rig.h", "0"},
    {"dimension", 0, 0, G_OPTION_ARG_INT, &chosen.dimension, "of the domain", "2"},
    {"degree", 0, 0, G_OPTION_ARG_INT, &chosen.degree, "of the elements", "1"},
    {"cells", 0, 0, G_OPTION_ARG_INT, &chosen.cells, "of the starting mesh along an axis", "4"},
    {"width", 0, 0, G_OPTION_ARG_DOUBLE, &chosen.width, "of cells far from the corner", "0"},
    {"depth", 0, 0, G_OPTION_ARG_INT, &chosen.depth, "the least level at the corner", "0"},
    {"tensor", 0, 0, G_OPTION_ARG_NONE, &tensor, "quadrilaterals or hexahedra", NULL},
    {"square", 0, 0, G_OPTION_ARG_NONE, &square, "in place of the L-shape", NULL},
    {"periodic", 0, 0, G_OPTION_ARG_NONE, &periodic, "a periodic square", NULL},
    {"steps", 0, 0, G_OPTION_ARG_STRING, &steps, "1 / alpha, separated by commas", "1"},
    {"turn", 0, 0, G_OPTION_ARG_DOUBLE, &turn, "Im alpha / Re alpha", "0"},
    {"noise", 0, 0, G_OPTION_ARG_DOUBLE, &noise, "on the smooth solution", "1"},
    {"repeats", 0, 0, G_OPTION_ARG_INT, &repeats, "over which times are averaged", "1"},
    {0}};

static double milliseconds(void) { return 1e3 * (double)clock() / CLOCKS_PER_SEC; }

/* The first preparation includes what depends on the mesh alone. */
static void measure(rig *bench, const char *settings_text, double step) {
  double first = 0, prepare = 0, solve = 0;
  rig_shift(bench, 1 / step, turn / step, noise);
  rothe_status status = rig_open(bench, settings_text);
  for (int k = 0; k <= repeats && status == ROTHE_OK; k++) {
    const double start = milliseconds();
    status = rig_prepare(bench);
    const double middle = milliseconds();
    first = k == 0 ? middle - start : first;
    if (k == 0 || status != ROTHE_OK)
      continue;
    status = rig_solve(bench, 1e-6, NULL);
    prepare += (middle - start) / repeats;
    solve += (milliseconds() - middle) / repeats;
  }
  if (status != ROTHE_OK)
    printf("%-8g %s: %s\n", step, settings_text, rothe_last_error());
  else
    printf("%-8g %5d %8.1e %9.2f %9.2f %9.3f  %s\n", step, bench->iterations,
           rig_residual(bench, false), first, prepare, solve, settings_text);
}

int main(int count, char **arguments) {
  g_autoptr(GOptionContext) parser = g_option_context_new("SETTINGS...");
  g_autoptr(GError) error = NULL;
  g_option_context_add_main_entries(parser, options, NULL);
  if (!g_option_context_parse(parser, &count, &arguments, &error)) {
    g_printerr("%s\n", error->message);
    return 2;
  }
  chosen.kind = kind;
  chosen.shape = tensor ? ROTHE_TENSOR : ROTHE_SIMPLEX;
  chosen.periodic = periodic;
  chosen.l_shaped = chosen.dimension == 2 && !square && !periodic;
  g_autoptr(rig) bench = rig_new(chosen);
  g_auto(GStrv) lengths = g_strsplit(steps ? steps : "1", ",", -1);
  printf("%d unknowns, depth %d\nstep  iterations residual  first ms  again ms  solve ms\n",
         bench->discrete->blocks.unknowns, bench->depth);
  for (int k = 1; k < count; k++) {
    const bool direct = !strstr(arguments[k], "preconditioner");
    g_autofree char *text = g_strconcat(arguments[k], direct ? "" : " solver.memory=0", NULL);
    for (char **length = lengths; *length; length++)
      measure(bench, text, g_ascii_strtod(*length, NULL));
  }
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  printf("peak memory %ld MB\n", usage.ru_maxrss / 1000);
  return 0;
}
