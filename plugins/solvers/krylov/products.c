/* Products with a real matrix, a bundle of rows at a time. Such rows read their columns and gather
   their unknowns only once. */
#include "../../common/bundles.h"
#include "../../common/quad.h"
#include "krylov.h"
#include <rothe/threads.h>

enum {
  PIECE = 256,         /* rows that a thread takes at a time */
  FETCH_DISTANCE = 512 /* in entries; the processor does not see one stream in several rows */
};

typedef struct product {
  const rothe_matrix *matrix;
  const unsigned char *widths;
  int count; /* of the vectors, which follow one another */
  const double *x;
  double *out;
} product;

/* The last quad overlaps the one before it, and counts what that has left. */
INLINED void multiply_bundle(int width, const rothe_matrix *a, int row, const double *x,
                             double *out) {
  const int length = row_length(a, row), *columns = a->column + a->row_start[row];
  const double *values = a->values + a->row_start[row];
  quad sums[WIDEST_BUNDLE] = {{0}};
  for (int k = 0; k + 4 < length; k += 4) {
    const quad known = GATHERED(x, columns + k);
    for (int m = 0; m < width; m += 2)
      FETCH(values + k * width, sizeof(double) * (FETCH_DISTANCE + 4 * m));
    FETCH(columns + k * width, sizeof(int) * FETCH_DISTANCE);
    for (int m = 0; m < width; m++)
      sums[m] += QUAD(values + m * length + k) * known;
  }
  if (length >= 4) {
    const quad known = LAST_LANES(GATHERED(x, columns + length - 4), (length - 1) % 4 + 1);
    for (int m = 0; m < width; m++)
      sums[m] += QUAD(values + m * length + length - 4) * known;
  }
  for (int k = length < 4 ? 0 : length; k < length; k++)
    for (int m = 0; m < width; m++)
      sums[m] += (quad){values[m * length + k] * x[columns[k]]};
  for (int m = 0; m < width; m++)
    out[row + m] = TOTAL(sums[m]);
}

/* A piece stays in the cache for all vectors. It has the bundles that start in it. */
CLONED static void multiply_pieces(void *data, int first, int last, int thread) {
  const product job = *(const product *)data;
  const rothe_matrix a = *job.matrix;
  (void)thread;
  for (int piece = first; piece < last; piece++)
    for (size_t at = 0; at < (size_t)job.count * a.rows; at += a.rows)
      for (int row = piece * PIECE, width = 0;
           row < a.rows && row<(piece + 1) * PIECE; row += width> 0 ? width : 1) {
        width = job.widths[row];
#define MULTIPLY(size) multiply_bundle(size, &a, row, job.x + at, job.out + at)
        if (width > 0)
          WITH_WIDTH(width, MULTIPLY);
      }
}

void krylov_multiply_real(const krylov *self, const rothe_matrix *a, int count, const double *x,
                          double *out) {
  if (a->rows > 0 && count > 0)
    rothe_parallel((a->rows + PIECE - 1) / PIECE,
                   2.0 * count * PIECE * a->row_start[a->rows] / a->rows, multiply_pieces,
                   &(product){a, self->widths->data, count, x, out});
}

void krylov_multiply_several(const krylov *self, int count, const double *x, double *out) {
  const size_t length = length_of(self->shape);
  if (!self->matrix->imaginary)
    krylov_multiply_real(self, &self->real, count, x, out);
  for (int k = 0; self->matrix->imaginary && k < count; k++)
    rothe_matrix_apply_complex(self->matrix, x + k * length, out + k * length);
}
