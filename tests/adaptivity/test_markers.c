/* Marks on five intervals, worked out by hand. Halving a smooth cell divides its indicator by 4,
   and that of each piece by 8. */
#include "host/host.h"
#include <rothe/marker.h>

enum { CELLS = 5 };

typedef struct example {
  const char *name, *marker, *fraction;
  double target, parents[CELLS]; /* each parent is two halvings up */
  int marks[CELLS];
} example;

static const double indicators[CELLS] = {64, 36, 20, 10, 1}; /* their sum is 131 */

static const example examples[] = {
    /* The threshold 64 / 4 leaves a sum of 41. */
    {"/maximum/one_round", "maximum", "0.5", 45, {0}, {1, 1, 1, 0, 0}},
    {"/maximum/fraction", "maximum", "0.9", 90, {0}, {1, 0, 0, 0, 0}},
    /* Then the pieces have 8, 4.5, 2.5, 10 and 1, and the threshold is 2.5. */
    {"/maximum/two_rounds", "maximum", "0.5", 20, {0}, {2, 2, 2, 1, 0}},
    /* cut = 8, and 40 / 131 sqrt(64 * 8) = 6.9. */
    {"/extrapolation/cut", "extrapolation", NULL, 40, {0}, {1, 1, 1, 1, 0}},
    /* 125 / 131 sqrt(64 * 8) = 21.6. */
    {"/extrapolation/near_target", "extrapolation", NULL, 125, {0}, {1, 1, 0, 0, 0}},
    /* The first cell falls by 0.4 a halving, so cut = 25.6, and 70 / 131 sqrt(64 cut) = 21.6. */
    {"/extrapolation/singular", "extrapolation", NULL, 70, {400}, {1, 1, 0, 0, 0}},
    /* A parent below its child is ignored: 70 / 131 sqrt(64 * 8) = 12.1. */
    {"/extrapolation/stale_parent", "extrapolation", NULL, 70, {50}, {1, 1, 1, 0, 0}},
    {"/extrapolation/limit", "extrapolation", NULL, 1e-3, {0}, {2, 2, 2, 2, 1}}};

static void test_example(const void *data) {
  const example *given = data;
  g_autoptr(GHashTable) values = settings_new();
  settings_set(values, "marker", given->marker);
  if (given->fraction)
    settings_set(values, "marker.fraction", given->fraction);
  plugin_host *host = host_new(values);
  rothe_instance opened;
  g_assert_cmpint(host_open(host, ROTHE_MARKER, given->marker, &opened), ==, ROTHE_OK);
  const rothe_marking marking = {.size = sizeof marking,
                                 .mesh = &(rothe_mesh){.dimension = 1, .cell_count = CELLS},
                                 .indicators = indicators,
                                 .target = given->target,
                                 .reduction = 0.25,
                                 .parent_indicators = given->parents,
                                 .parent_halvings = (const int[CELLS]){2, 2, 2, 2, 2}};
  const rothe_marker *marker = opened.descriptor;
  int marks[CELLS] = {0};
  g_assert_cmpint(marker->mark(opened.self, &marking, marks), ==, ROTHE_OK);
  for (int cell = 0; cell < CELLS; cell++)
    g_assert_cmpint(marks[cell], ==, given->marks[cell]);
  host_free(host);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  for (size_t k = 0; k < G_N_ELEMENTS(examples); k++)
    g_test_add_data_func(examples[k].name, &examples[k], test_example);
  return g_test_run();
}
