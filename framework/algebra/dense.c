#include "algebra/dense.h"

#include <glib.h>
#include <math.h>

static void swap_lines(int n, double *a, double *b, int step) {
  for (int i = 0; i < n; i++) {
    const double kept = a[i * step];
    a[i * step] = b[i * step];
    b[i * step] = kept;
  }
}

/* Gauss-Jordan elimination in place, with partial pivoting. */
void dense_invert(int n, double *matrix) {
  g_autofree int *pivots = g_new0(int, n);
  for (int k = 0; k < n; k++) {
    pivots[k] = k;
    for (int i = k + 1; i < n; i++)
      if (fabs(matrix[i * n + k]) > fabs(matrix[pivots[k] * n + k]))
        pivots[k] = i;
    double *row = matrix + k * n;
    swap_lines(n, row, matrix + pivots[k] * n, 1);
    const double scale = 1 / row[k];
    row[k] = 1;
    for (int j = 0; j < n; j++)
      row[j] *= scale;
    for (int i = 0; i < n; i++) {
      const double factor = matrix[i * n + k];
      if (i == k || factor == 0)
        continue;
      matrix[i * n + k] = 0;
      for (int j = 0; j < n; j++)
        matrix[i * n + j] -= factor * row[j];
    }
  }
  for (int k = n - 1; k >= 0; k--)
    swap_lines(n, matrix + k, matrix + pivots[k], n);
}
