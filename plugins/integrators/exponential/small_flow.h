/* The exact solution of a small linear equation with a polynomial load. */
#ifndef INTEGRATORS_SMALL_FLOW_H
#define INTEGRATORS_SMALL_FLOW_H

enum { MAX_DIMENSION = 32, PROFILE_TERMS = 4 };

/* A polynomial in theta, by ascending powers. */
typedef struct profile {
  double coefficients[PROFILE_TERMS];
} profile;

double profile_at(profile p, double theta);

/* y(theta), where y' = A y + p(theta) load and y(0) = 0. A has n rows of n entries. */
void small_flow(int n, const double *a, const double *load, profile p, double theta, double *y);

#endif
