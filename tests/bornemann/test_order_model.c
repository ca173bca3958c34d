#include "order_model.h"
#include <glib.h>
#include <math.h>

static const order_model model = {
    .columns = 4, .work = {0, 5, 6, 7, 8}, .information = {0, 3, 4, 5, 6}};
static const order_estimates none;

/* `errors` ends with a negative number. */
static order_estimates attempt(double length, const double *errors,
                               const order_estimates *rejected) {
  order_estimates found = {.length = length, .tolerance = 1e-6};
  for (; *errors >= 0; errors++)
    order_record(&found, *errors, rejected);
  return found;
}

/* By (3.7), alpha(1, 2)^2 = 10^1.5 and alpha(1, 4)^2 = 10^3. */
static void test_monitor(void) {
  const order_estimates found = attempt(1, (const double[]){100, -1}, &none);
  g_assert_false(order_may_converge(&model, &found, 2));
  g_assert_true(order_may_converge(&model, &found, 4));
}

static void test_rise(void) {
  const order_estimates found = attempt(1, (const double[]){20, 0.7, -1}, &none);
  const order_plan plan = order_after_success(&model, &found, true);
  g_assert_cmpint(plan.column, ==, 3);
  g_assert_cmpfloat_with_epsilon(plan.ratio, pow(10, 0.4), 1e-12);
  const order_plan held = order_after_success(&model, &found, false);
  g_assert_cmpint(held.column, ==, 2);
  g_assert_cmpfloat(held.ratio, <=, 1);
}

static void test_stationary(void) {
  const order_estimates found = attempt(1, (const double[]){0, 0, 0, -1}, &none);
  const order_plan plan = order_after_success(&model, &found, true);
  g_assert_cmpint(plan.column, ==, 1);
  g_assert_cmpfloat(plan.ratio, ==, 1e3);
}

/* The error is 20 length^(1/2), where smooth data would give length^2. */
static void test_consistency(void) {
  const order_estimates first = attempt(1, (const double[]){20, -1}, &none);
  const double length = order_after_failure(&model, &first, 1).ratio;
  const order_estimates second = attempt(length, (const double[]){20 * sqrt(length), -1}, &first);
  g_assert_cmpfloat(second.error[1], >, 1);
  g_assert_cmpfloat_with_epsilon(second.exponent[1], 0.5, 1e-12);
  const double third = length * order_after_failure(&model, &second, 1).ratio;
  g_assert_cmpfloat_with_epsilon(20 * sqrt(third), 0.7, 1e-12);
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_test_add_func("/order/the monitor gives up when the window cannot converge", test_monitor);
  g_test_add_func("/order/it rises by the model, but not after a rejection", test_rise);
  g_test_add_func("/order/a stationary solution gets the lowest order", test_stationary);
  g_test_add_func("/order/two failures show how rough the data are", test_consistency);
  return g_test_run();
}
