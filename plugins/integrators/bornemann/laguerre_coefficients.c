#include "laguerre_coefficients.h"

#include <math.h>

/* At x = 1 the recurrence is (n + 1) L_(n+1) = 2 n L_n - n L_(n-1). */
double laguerre_alpha(laguerre_family family, int k) {
  double before = 0, value = 1;
  for (int n = 0; n < k; n++) {
    const double next = n * (2 * value - before) / (n + 1);
    before = value;
    value = next;
  }
  return family == FAMILY_L ? value : value - before;
}

double laguerre_gamma(laguerre_family family, int j) {
  return laguerre_alpha(family, j + 1) / laguerre_alpha(family, j);
}

double laguerre_chi(laguerre_family family, int k) {
  double magnification = 1;
  for (int j = 2; j <= k + 1; j++)
    magnification += fabs(laguerre_alpha(family, j));
  return 1 / magnification;
}
