/* The coefficients of dG(k) and cGP(k). With the Radau and the Lobatto rule for the time integrals,
   the post-processed solution of either is the collocation polynomial of degree k + 1,

     p(t + theta tau) = u + sum_j L_j(theta) Z_j,   M p' = F(p) at the nodes of the rule.

   The data Z_j are the increments of p at the nodes after 0, called stages, and for cGP one more:
   tau p'(t). The plain solution is the polynomial of degree k that equals p at the nodes. */
#ifndef INTEGRATORS_COLLOCATION_H
#define INTEGRATORS_COLLOCATION_H

#include <stdbool.h>

enum { MAX_TERMS = 7 };

typedef struct collocation {
  bool continuous; /* cGP, which has 0 as a node too */
  int order, stages;
  int terms; /* the number of data, and the degree of p */
  double nodes[MAX_TERMS];
  double basis[MAX_TERMS][MAX_TERMS + 1]; /* of L_j, by powers of theta */
  double mean_size; /* the root mean square of collocation_node_polynomial over the step */

  /* The stages' matrix L_j'(node i) is backward diag(shifts) forward. A complex pair takes two
     places, for the real and the imaginary part, and its shift stands in the first. */
  double shifts[MAX_TERMS][2];
  double forward[MAX_TERMS][MAX_TERMS], backward[MAX_TERMS][MAX_TERMS];
} collocation;

/* The degree is below MAX_TERMS, and at least 1 for cGP. */
void collocation_init(collocation *self, bool continuous, int degree);

/* The weights of the data in the Taylor coefficient of theta^power of p - u, about `theta`. */
void collocation_weights(const collocation *self, double theta, int power, double *weights);

/* The monic polynomial that vanishes at the nodes. The post-processed and the plain solution differ
   by this, times the leading coefficient of p. */
double collocation_node_polynomial(const collocation *self, double theta);

#endif
