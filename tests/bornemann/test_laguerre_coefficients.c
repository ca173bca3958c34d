/* Against Tables II and III of Bornemann 1991, "two dimensions". */
#include "laguerre_coefficients.h"
#include <glib.h>
#include <math.h>

static void test_gamma(void) {
  static const double table[2][8] = {
      [FAMILY_L] = {4. / 3, 15. / 16, 56. / 75, 185. / 336, 204. / 1295, -6209. / 1632,
                    112400. / 55881, 1520271. / 1124000},
      [FAMILY_A] = {1. / 3, -1. / 4, 19. / 5, 151. / 114, 1091. / 1057, 7841. / 8728,
                    56519. / 70569, 396271. / 565190}};
  for (laguerre_family family = FAMILY_L; family <= FAMILY_A; family++)
    for (int j = 2; j <= 9; j++)
      g_assert_cmpfloat_with_epsilon(laguerre_gamma(family, j), table[family][j - 2], 1e-12);
}

static void test_chi(void) {
  static const double inverses[] = {1.5, 2.2, 2.8, 3.3, 3.5, 3.6, 3.7, 4.0, 4.4};
  for (int k = 1; k <= 9; k++)
    g_assert_cmpfloat_with_epsilon(1 / laguerre_chi(FAMILY_L, k), inverses[k - 1], 0.05);
}

static void test_expansions(void) {
  const double z = 0.7, w = z / (1 + z);
  double sums[2] = {0};
  for (laguerre_family family = FAMILY_L; family <= FAMILY_A; family++)
    for (int k = 0; k < 50; k++)
      sums[family] += laguerre_alpha(family, k) * pow(w, k);
  g_assert_cmpfloat_with_epsilon((1 - w) * sums[FAMILY_L], exp(-z), 1e-14);
  g_assert_cmpfloat_with_epsilon(sums[FAMILY_A], exp(-z), 1e-14);
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_test_add_func("/laguerre/gamma agrees with Table II", test_gamma);
  g_test_add_func("/laguerre/chi agrees with Table III", test_chi);
  g_test_add_func("/laguerre/both series sum to the exponential", test_expansions);
  return g_test_run();
}
