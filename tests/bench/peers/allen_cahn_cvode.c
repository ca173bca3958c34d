/* u_t = 0.01 u_xx + 100 u (1 - u^2) on (0, 2.5): second-order differences, CVODE BDF,
   band solver, analytic Jacobian.  Arguments: [cells [rtol [atol [max order]]]] */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#define UNUSED __attribute__((unused))

static int n;    /* interior nodes */
static double c; /* 0.01 / h^2 */

static double exact(double x, double t) {
  return 1 / (1 + exp(50 * M_SQRT2 * (x - 1.5 * M_SQRT2 * t)));
}
static inline double node(double l, double u, double r) {
  return c * (l - 2 * u + r) + 100 * u * (1 - u * u);
}

static int rhs(double t, N_Vector y, N_Vector dy, void *data UNUSED) {
  const double *restrict u = NV_DATA_S(y);
  double *restrict f = NV_DATA_S(dy);
  f[0] = node(exact(0, t), u[0], u[1]);
  for (int i = 1; i < n - 1; i++)
    f[i] = node(u[i - 1], u[i], u[i + 1]);
  f[n - 1] = node(u[n - 2], u[n - 1], exact(2.5, t));
  return 0;
}

static int jac(double t UNUSED, N_Vector y, N_Vector f UNUSED, SUNMatrix J, void *data UNUSED,
               N_Vector a UNUSED, N_Vector b UNUSED, N_Vector d UNUSED) {
  const double *u = NV_DATA_S(y);
  for (int i = 0; i < n; i++) {
    double *col = SM_COLUMN_B(J, i);
    col[0] = -2 * c + 100 - 300 * u[i] * u[i];
    if (i > 0)
      col[-1] = c;
    if (i < n - 1)
      col[1] = c;
  }
  return 0;
}

#ifdef KERNELS
/* Debian's SUNDIALS is compiled without optimisation. These replace its vector loops and its band
   LU (tridiagonal, no pivoting) through the ops tables, as a stand-in for an optimised build. */
#define V(v) double *v = NV_DATA_S(v##_)
#define EACH for (int i = 0; i < n; i++)
static void sum(double a, N_Vector x_, double b, N_Vector y_, N_Vector z_) {
  V(x);
  V(y);
  V(z);
  EACH z[i] = a * x[i] + b * y[i];
}
static void scale(double a, N_Vector x_, N_Vector z_) {
  V(x);
  V(z);
  EACH z[i] = a * x[i];
}
static void fill(double a, N_Vector z_) {
  V(z);
  EACH z[i] = a;
}
static void shift(N_Vector x_, double a, N_Vector z_) {
  V(x);
  V(z);
  EACH z[i] = x[i] + a;
}
static void absolute(N_Vector x_, N_Vector z_) {
  V(x);
  V(z);
  EACH z[i] = fabs(x[i]);
}
static void invert(N_Vector x_, N_Vector z_) {
  V(x);
  V(z);
  EACH z[i] = 1 / x[i];
}
static double wrms(N_Vector x_, N_Vector w_) {
  V(x);
  V(w);
  double s = 0;
  EACH s += x[i] * w[i] * x[i] * w[i];
  return sqrt(s / n);
}
#define A(i, j) SM_ELEMENT_B(M, (i), (j))
static int factor(SUNLinearSolver S, SUNMatrix M) {
  EACH {
    A(i, i) = 1 / (A(i, i) - (i ? A(i, i - 1) * A(i - 1, i) : 0));
    if (i > 0)
      A(i, i - 1) *= A(i, i);
    if (i < n - 1)
      A(i, i + 1) *= A(i, i);
  }
  return 0;
}
static int solve(SUNLinearSolver S, SUNMatrix M, N_Vector x_, N_Vector b_, double tol) {
  V(x);
  V(b);
  double s = x[0] = A(0, 0) * b[0];
  for (int i = 1; i < n; i++)
    x[i] = s = A(i, i) * b[i] - A(i, i - 1) * s;
  for (int i = n - 2; i >= 0; i--)
    x[i] = s = x[i] - A(i, i + 1) * s;
  return 0;
}
#endif

int main(int argc, char **argv) {
  int cells = argc > 1 ? atoi(argv[1]) : 6200, order = argc > 4 ? atoi(argv[4]) : 5;
  double rtol = argc > 2 ? atof(argv[2]) : 1e-6, atol = argc > 3 ? atof(argv[3]) : 1e-10,
         h = 2.5 / cells, t;
  n = cells - 1, c = 0.01 / (h * h);
  SUNContext ctx;
  SUNContext_Create(NULL, &ctx);
  N_Vector y = N_VNew_Serial(n, ctx);
  double *u = NV_DATA_S(y);
  for (int i = 0; i < n; i++)
    u[i] = exact((i + 1) * h, 0);
  void *cv = CVodeCreate(CV_BDF, ctx);
  SUNMatrix J = SUNBandMatrix(n, 1, 1, ctx);
  SUNLinearSolver S = SUNLinSol_Band(y, J, ctx);
#ifdef KERNELS
  y->ops->nvlinearsum = sum, y->ops->nvscale = scale, y->ops->nvconst = fill,
  y->ops->nvaddconst = shift;
  y->ops->nvabs = absolute, y->ops->nvinv = invert, y->ops->nvwrmsnorm = wrms;
  S->ops->setup = factor, S->ops->solve = solve;
#endif
  CVodeInit(cv, rhs, 0, y);
  CVodeSStolerances(cv, rtol, atol);
  CVodeSetLinearSolver(cv, S, J);
  CVodeSetJacFn(cv, jac);
  CVodeSetMaxOrd(cv, order);
  CVodeSetMaxNumSteps(cv, -1);
  if (CVode(cv, 0.5, y, &t, CV_NORMAL) < 0)
    return 1;

  double e2 = 0; /* L2 error of the piecewise linear interpolant, 3-point Gauss */
  for (int i = 0; i < cells; i++) {
    double l = i ? u[i - 1] : exact(0, t), r = i < n ? u[i] : exact(2.5, t);
    for (int q = -1; q <= 1; q++) {
      double s = 0.5 + q * sqrt(0.15), e = l + s * (r - l) - exact((i + s) * h, t);
      e2 += h * (q ? 5 : 8) / 18 * e * e;
    }
  }
  long steps;
  CVodeGetNumSteps(cv, &steps);
  printf("steps %ld\nerror %.3e\n", steps, sqrt(e2));
}
