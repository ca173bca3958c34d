/* Jacobi's rotations. */
#include "algebra/eigen.h"

#include <float.h>
#include <math.h>

enum { SWEEPS = 6 }; /* each doubles the digits */

static void rotate(double *a, double *b, double cosine, double sine) {
  const double first = cosine * *a - sine * *b;
  *b = sine * *a + cosine * *b;
  *a = first;
}

void symmetric_eigen3(double matrix[3][3], double values[3], double axes[3][3]) {
  for (int k = 0; k < 9; k++)
    axes[k / 3][k % 3] = k / 3 == k % 3;
  for (int turn = 0; turn < 3 * SWEEPS; turn++) {
    const int p = turn % 3, q = (turn + 1) % 3;
    if (fabs(matrix[p][q]) <= DBL_EPSILON * (fabs(matrix[p][p]) + fabs(matrix[q][q])))
      continue;
    const double ratio = (matrix[q][q] - matrix[p][p]) / (2 * matrix[p][q]);
    const double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
    const double cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
    for (int k = 0; k < 3; k++)
      rotate(&matrix[k][p], &matrix[k][q], cosine, sine);
    for (int k = 0; k < 3; k++) {
      rotate(&matrix[p][k], &matrix[q][k], cosine, sine);
      rotate(&axes[p][k], &axes[q][k], cosine, sine);
    }
  }
  for (int k = 0; k < 3; k++)
    values[k] = matrix[k][k];
}
