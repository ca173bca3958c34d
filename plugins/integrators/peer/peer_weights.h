/* The coefficients of singly implicit two-step peer methods, and the weights that follow from them.
   Formula numbers are those of Schroeder, Gerisch and Lang.

   With s stages Y_i ~ u(t + c_i tau) and the step ratio sigma, the implicit method is
   Y = U(sigma) Y_old + tau A F(Y), where A is lower triangular with gamma on its diagonal. */
#ifndef INTEGRATORS_PEER_WEIGHTS_H
#define INTEGRATORS_PEER_WEIGHTS_H

enum { PEER_MAX_STAGES = 5 };

/* Products of U(sigma) stay bounded up to this step ratio. */
#define PEER_MAX_RATIO 2.0

/* The order conditions give all else. */
typedef struct peer_table {
  int stages;
  double c[PEER_MAX_STAGES]; /* the last is 1 */
  double A[PEER_MAX_STAGES][PEER_MAX_STAGES];
} peer_table;

extern const peer_table peer3_table, peer4_table, peer5_table;

/* Row i weighs the s old stages, and then the i new ones before it. */
typedef struct peer_weights {
  double known[PEER_MAX_STAGES][2 * PEER_MAX_STAGES];     /* for w_i, (12) */
  double predictor[PEER_MAX_STAGES][2 * PEER_MAX_STAGES]; /* for Y0_i, (13) */
} peer_weights;

peer_weights peer_weights_at(const peer_table *table, double step_ratio);

/* The weights of values at `count` points, at most 2 PEER_MAX_STAGES, that give the value at x of
   their least-squares polynomial. With count = degree + 1 it interpolates. */
void peer_fit(int count, const double *points, int degree, double x, double *weights);

#endif
