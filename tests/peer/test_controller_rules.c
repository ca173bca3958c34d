/* pc11 and pid on made-up errors. */
#include "host/host.h"
#include <math.h>
#include <rothe/controller.h>

typedef struct fixture {
  settings *values;
  plugin_host *host;
  rothe_instance controller;
} fixture;

static void open_controller(fixture *self, const void *name) {
  self->values = settings_new();
  self->host = host_new(self->values);
  g_assert_cmpint(host_open(self->host, ROTHE_CONTROLLER, name, &self->controller), ==, ROTHE_OK);
}

static void close_controller(fixture *self, const void *name G_GNUC_UNUSED) {
  host_free(self->host);
  g_hash_table_unref(self->values);
}

static double propose(const fixture *self, double length, double error, double order, bool first) {
  const rothe_outcome outcome = {sizeof outcome, length, error, order, error <= 1, first, 0};
  return ((const rothe_controller *)self->controller.descriptor)
      ->propose(self->controller.self, &outcome);
}

/* The rejected attempt in between must leave no trace. */
static void test_formula(fixture *self, const void *name) {
  propose(self, 1, 0.2, 3, true);
  propose(self, 2, 0.3, 3, false);
  g_assert_cmpfloat_with_epsilon(propose(self, 4, 8, 3, false), 0.8 * 4 / 2, 1e-14);
  const double pc11 = 0.8 * cbrt(0.3 / (0.5 * 0.5)) * 3 * 3 / 2;
  const double pid =
      0.8 * pow(1 / 0.5, 0.175) * pow(0.3 / 0.5, 0.075) * pow(0.3 * 0.3 / (0.5 * 0.2), 0.01) * 3;
  g_assert_cmpfloat_with_epsilon(propose(self, 3, 0.5, 3, false),
                                 g_str_equal(name, "pid") ? pid : pc11, 1e-14);
}

static void test_forgetting(fixture *self, const void *name G_GNUC_UNUSED) {
  propose(self, 5, 0.9, 3, true);
  g_assert_cmpfloat_with_epsilon(propose(self, 1, 0.25, 2, false), 1.6, 1e-14); /* a new order */
  g_assert_cmpfloat_with_epsilon(propose(self, 3, 0.64, 2, true), 3, 1e-14);    /* a restart */
}

static void test_bounds(fixture *self, const void *name G_GNUC_UNUSED) {
  propose(self, 1, 1e-30, 4, true);
  g_assert_cmpfloat(propose(self, 1, 1e-30, 4, false), ==, 2);
  g_assert_cmpfloat(propose(self, 1, 1e-3, 4, false), >, 1); /* no trend from an error of zero */
  g_assert_cmpfloat(propose(self, 1, 1e30, 4, false), ==, 0.1);
}

static void add_tests(const char *name) {
  static const struct {
    const char *title;
    void (*run)(fixture *, const void *);
  } tests[] = {{"formula", test_formula}, {"forgetting", test_forgetting}, {"bounds", test_bounds}};
  for (size_t i = 0; i < G_N_ELEMENTS(tests); i++) {
    g_autofree char *path = g_strdup_printf("/%s/%s", name, tests[i].title);
    g_test_add(path, fixture, name, open_controller, tests[i].run, close_controller);
  }
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  add_tests("pc11");
  add_tests("pid");
  return g_test_run();
}
