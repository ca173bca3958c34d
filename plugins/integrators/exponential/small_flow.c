#include "small_flow.h"

#include <math.h>
#include <string.h>

enum { LARGEST = MAX_DIMENSION + PROFILE_TERMS };

/* Below this norm, so many terms of the series give the exponential to rounding. */
static const double series_norm = 0.25;
enum { SERIES_TERMS = 11 };

double profile_at(profile p, double theta) {
  double value = 0;
  for (int k = PROFILE_TERMS - 1; k >= 0; k--)
    value = value * theta + p.coefficients[k];
  return value;
}

/* b = a (b factor + shift I) */
static void multiply(int n, const double *a, double *b, double factor, double shift) {
  double product[LARGEST * LARGEST];
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++)
      product[i * n + j] = shift * a[i * n + j];
    for (int k = 0; k < n; k++)
      for (int j = 0; j < n; j++)
        product[i * n + j] += factor * a[i * n + k] * b[k * n + j];
  }
  memcpy(b, product, sizeof *b * n * n);
}

/* out = exp(theta a) - I by scaling and squaring. Without the I, the slow modes of a stiff matrix
   are not lost to rounding. */
static void exponential_less_one(int n, double *a, double theta, double *out) {
  double norm = 0;
  for (int k = 0; k < n * n; k++)
    norm += a[k] * a[k];
  int squarings = 0;
  (void)frexp(isfinite(norm) ? fmax(theta * sqrt(norm) / series_norm, 0.5) : 0, &squarings);
  for (int k = 0; k < n * n; k++)
    out[k] = a[k] *= ldexp(theta, -squarings);
  for (int term = SERIES_TERMS; term > 1; term--)
    multiply(n, a, out, 1.0 / term, 1);
  for (; squarings > 0; squarings--)
    multiply(n, out, out, 1, 2);
}

/* The powers of theta are further unknowns, so one exponential gives all phi functions at once
   (Sidje 1998). They start from (1, 0, 0, 0). */
void small_flow(int n, const double *a, const double *load, profile p, double theta, double *y) {
  const int size = n + PROFILE_TERMS;
  double whole[LARGEST * LARGEST], flow[LARGEST * LARGEST];
  memset(whole, 0, sizeof *whole * size * size);
  for (int i = 0; i < n; i++) {
    memcpy(whole + i * size, a + i * n, n * sizeof *a);
    for (int k = 0; k < PROFILE_TERMS; k++)
      whole[i * size + n + k] = p.coefficients[k] * load[i];
  }
  for (int k = 1; k < PROFILE_TERMS; k++)
    whole[(n + k) * size + n + k - 1] = k;
  exponential_less_one(size, whole, theta, flow);
  for (int i = 0; i < n; i++)
    y[i] = flow[i * size + n];
}
