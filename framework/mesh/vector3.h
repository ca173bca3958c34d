/* Vectors and matrices in three dimensions. */
#ifndef MESH_VECTOR3_H
#define MESH_VECTOR3_H

#include <math.h>

static inline double dot3(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double length3(const double a[3]) { return sqrt(dot3(a, a)); }

static inline double distance3(const double a[3], const double b[3]) {
  return length3((const double[3]){a[0] - b[0], a[1] - b[1], a[2] - b[2]});
}

/* sum += factor term. */
static inline void add3(double sum[3], double factor, const double term[3]) {
  for (int axis = 0; axis < 3; axis++)
    sum[axis] += factor * term[axis];
}

/* Scales a vector to length 1, and returns the length that it had. */
static inline double normalize3(double a[3]) {
  const double length = length3(a);
  for (int axis = 0; length > 0 && axis < 3; axis++)
    a[axis] /= length;
  return length;
}

/* Returns the determinant. Over it, the cofactors are the transpose of the inverse. */
static inline double cofactors3(double matrix[3][3], double cofactors[3][3]) {
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      const double *u = matrix[(a + 1) % 3], *v = matrix[(a + 2) % 3];
      cofactors[a][b] = u[(b + 1) % 3] * v[(b + 2) % 3] - u[(b + 2) % 3] * v[(b + 1) % 3];
    }
  return dot3(matrix[0], cofactors[0]);
}

#endif
