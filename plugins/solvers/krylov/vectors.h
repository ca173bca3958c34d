/* Real or complex vectors. Sums are taken in fixed pieces, so threads do not change them. */
#ifndef KRYLOV_VECTORS_H
#define KRYLOV_VECTORS_H

#include <complex.h>
#include <stddef.h>

/* A vector has `rows` real parts and, if `parts` is 2, then the imaginary ones. */
typedef struct layout {
  size_t rows;
  int parts;
} layout;

static inline size_t length_of(layout shape) { return shape.rows * shape.parts; }

/* sum x y, without conjugation. */
double complex bilinear_product(layout shape, const double *x, const double *y);

/* sum scale^2 conj(x) y, and the norm that belongs to it. */
double complex scaled_product(layout shape, const double *scale, const double *x, const double *y);

enum { MOST_VECTORS = 17 };
/* The scaled product of each two vectors. */
void scaled_products(layout shape, const double *scale, int count, const double *const *vectors,
                     double complex products[][MOST_VECTORS]);

double scaled_norm(layout shape, const double *scale, const double *x);

/* out = a x + b y, where `out` may be x or y. A real vector takes the real parts of a and b. */
void combine(layout shape, double *out, double complex a, const double *x, double complex b,
             const double *y);

#endif
