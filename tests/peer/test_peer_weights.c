/* The weights of the peer methods, against values from their matrix form and the order conditions.
 */
#include "peer_weights.h"
#include <glib.h>
#include <math.h>

/* The last rows at the step ratio 1.5. That of `known` depends on all rows before it. */
static const struct {
  const peer_table *table;
  double known[2 * PEER_MAX_STAGES], predictor[2 * PEER_MAX_STAGES], embedded[PEER_MAX_STAGES];
} methods[] = {
    {&peer3_table,
     {-0.453495840512, 0.524652117432, 3.06717777484, -5.10471031859, 2.96637626683},
     {0.975226265091, -0.73761953031, -1.18181281282, -0.628788613326, 2.57299469136},
     {-1.18116749438, 2.18116749438}},
    {&peer4_table,
     {-0.152628153254, 0.497648474211, 0.838068400091, -2.50582635423, 1.74754707221,
      -0.605122713388, 1.18031327436},
     {-0.359558346912, 0.507750055374, 0.338495839025, 0.0470283371024, -0.616779473891,
      -0.723225977734, 1.80628956704},
     {0.357439970742, -1.24855289761, 1.89111292687}},
    {&peer5_table,
     {-0.106226351911, 0.0953826867103, 0.343463164748, -0.0366853304535, -0.861713085925,
      0.700071310012, -0.149679309292, -0.111236753108, 1.12662366922},
     {0.396970772272, -0.670503191666, -0.439406665709, 0.321580859719, 0.586358593274,
      0.577621139789, -0.638565484319, -1.14794682829, 2.01389080493},
     {-0.366762886463, 2.37399301099, -3.30834721598, 2.30111709145}},
};

static void test_check_values(void) {
  for (size_t m = 0; m < G_N_ELEMENTS(methods); m++) {
    const peer_table *table = methods[m].table;
    const int last = table->stages - 1;
    const peer_weights weights = peer_weights_at(table, 1.5);
    double embedded[PEER_MAX_STAGES];
    peer_fit(last, table->c, last - 1, 1, embedded);
    for (int j = 0; j < table->stages + last; j++) {
      g_assert_cmpfloat_with_epsilon(weights.known[last][j], methods[m].known[j], 1e-10);
      g_assert_cmpfloat_with_epsilon(weights.predictor[last][j], methods[m].predictor[j], 1e-10);
    }
    for (int j = 0; j < last; j++)
      g_assert_cmpfloat_with_epsilon(embedded[j], methods[m].embedded[j], 1e-10);
  }
}

/* For u = (t / span)^power, Y0_i must be u(c_i), and w_i must be u(c_i) - gamma u'(c_i). */
static void check_power(const peer_table *table, double ratio, int power) {
  const peer_weights weights = peer_weights_at(table, ratio);
  const int stages = table->stages;
  const double span = fmax(1, 1 / ratio);
  for (int i = 0; i < stages; i++) {
    double known = 0, predictor = 0;
    for (int j = 0; j < stages + i; j++) {
      const double node = j < stages ? (table->c[j] - 1) / ratio : table->c[j - stages];
      known += weights.known[i][j] * pow(node / span, power);
      predictor += weights.predictor[i][j] * pow(node / span, power);
    }
    const double exact = pow(table->c[i] / span, power);
    g_assert_cmpfloat_with_epsilon(predictor, exact, 1e-11);
    g_assert_cmpfloat_with_epsilon(known, exact * (1 - table->A[0][0] * power / table->c[i]),
                                   1e-11);
  }
}

static void test_order_conditions(void) {
  static const double ratios[] = {PEER_MAX_RATIO, 1, 0.2, 1e-3, 1e-8};
  for (size_t m = 0; m < G_N_ELEMENTS(methods); m++)
    for (size_t r = 0; r < G_N_ELEMENTS(ratios); r++)
      for (int power = 0; power < methods[m].table->stages; power++)
        check_power(methods[m].table, ratios[r], power);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_func("/peer/check values", test_check_values);
  g_test_add_func("/peer/order conditions at any step ratio", test_order_conditions);
  return g_test_run();
}
