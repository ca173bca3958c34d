/* Quadrature rules against exact integrals, and bases against their own nodes. */
#include "fem/element.h"
#include <math.h>

/* x^a y^b z^c over the simplex is a! b! c! / (a + b + c + d)!. */
static void test_rules(void) {
  for (int dimension = 1; dimension <= 3; dimension++)
    for (int degree = 0; degree <= 20; degree++)
      for (int code = 0; code < (degree + 1) * (degree + 1); code++) {
        const rothe_quadrature *rule = rothe_gauss_rule(ROTHE_SIMPLEX, dimension, degree);
        const int b = dimension > 1 ? code % (degree + 1) : 0,
                  c = dimension > 2 ? code / (degree + 1) : 0, a = degree - b - c;
        double sum = 0;
        for (int k = 0; a >= 0 && k < rule->count; k++)
          sum += rule->weights[k] * pow(rule->points[k][0], a) * pow(rule->points[k][1], b) *
                 pow(rule->points[k][2], c);
        if (a >= 0)
          g_assert_cmpfloat_with_epsilon(sum * tgamma(degree + dimension + 1) /
                                             (tgamma(a + 1) * tgamma(b + 1) * tgamma(c + 1)),
                                         1, 1e-11);
      }
}

static void test_hierarchy(void) {
  const double point[3] = {0.2, 0.3, 0.1};
  for (int code = 0; code < 5; code++) {
    const rothe_shape shape = code < 3 ? ROTHE_SIMPLEX : ROTHE_TENSOR;
    const int dimension = code < 3 ? code + 1 : code - 1;
    for (int degree = 2; degree <= ELEMENT_MAX_DEGREE &&
                         element_size(shape, dimension, degree) <= ROTHE_MAX_FUNCTIONS;
         degree++) {
      double lower[ROTHE_MAX_FUNCTIONS], higher[ROTHE_MAX_FUNCTIONS];
      element_evaluate(element_get(shape, dimension, degree - 1), point, 1, lower);
      element_evaluate(element_get(shape, dimension, degree), point, 1, higher);
      for (int i = 0; i < element_size(shape, dimension, degree - 1); i++)
        g_assert_cmpfloat_with_epsilon(lower[i], higher[i], 1e-10);
    }
  }
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_test_add_func("/elements/rules are exact", test_rules);
  g_test_add_func("/elements/each degree starts with the one below", test_hierarchy);
  return g_test_run();
}
