/* The eigenvalues of a symmetric 3 by 3 matrix. */
#ifndef ALGEBRA_EIGEN_H
#define ALGEBRA_EIGEN_H

/* axes[k] is the unit vector of values[k]. The matrix is overwritten. */
void symmetric_eigen3(double matrix[3][3], double values[3], double axes[3][3]);

#endif
