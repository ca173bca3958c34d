/* The bytes per second of the sparse product, beside those of a dot product of the same size. */
#include "../solvers/rig.h"
#include <stdio.h>

enum { REPEATS = 10 };

static double seconds(void) { return (double)g_get_monotonic_time() / G_USEC_PER_SEC; }

/* Reads two streams and writes none, much as the sparse product does. */
static double dot(const double *a, const double *b, size_t count) {
  double sums[16] = {0}, sum = 0;
  for (size_t i = 0; i + 16 <= count; i += 16)
    for (int k = 0; k < 16; k++)
      sums[k] += a[i + k] * b[i + k];
  for (int k = 0; k < 16; k++)
    sum += sums[k];
  return sum;
}

int main(void) {
  g_autoptr(rig) bench = rig_new((specimen){.dimension = 2, .degree = 3, .cells = 340});
  rig_shift(bench, 1, 0, 1);
  const rothe_matrix *matrix = &bench->matrix;
  const size_t entries = matrix->row_start[matrix->rows];
  const double bytes = 12.0 * (double)entries + 20.0 * matrix->rows; /* with x and the result */
  double product = G_MAXDOUBLE, stream = G_MAXDOUBLE, checksum = 0;
  for (int k = 0; k < REPEATS; k++) {
    const double start = seconds();
    rothe_matrix_apply(matrix, bench->exact, bench->x);
    const double middle = seconds();
    checksum += dot(matrix->values, matrix->jacobian, entries);
    stream = MIN(stream, seconds() - middle);
    product = MIN(product, middle - start);
  }
  const double reached = bytes / product / 1e9, possible = 16.0 * (double)entries / stream / 1e9;
  printf("The sparse product (%.0f MB) moves %.1f GB/s, or %.0f%% of a dot product's %.1f GB/s.\n",
         bytes / 1e6, reached, 100 * reached / possible, possible);
  return checksum == 0;
}
