/* The expansions of exp(-z) in w = z / (1 + z) behind Bornemann's two families (1991, "two
   dimensions", 2.1). With the Laguerre polynomials L_k,

     (L)  exp(-z) = (1 - w) sum alpha_k w^k,   alpha_k = L_k(1),
     (A)  exp(-z) =         sum alpha_k w^k,   alpha_k = L_k(1) - L_(k-1)(1).

   The sum up to k = j has order j. */
#ifndef INTEGRATORS_LAGUERRE_COEFFICIENTS_H
#define INTEGRATORS_LAGUERRE_COEFFICIENTS_H

typedef enum laguerre_family { FAMILY_L, FAMILY_A } laguerre_family;

double laguerre_alpha(laguerre_family family, int k);

/* alpha_(j+1) / alpha_j, the factor in correction j >= 2; (2.8) and (2.12). */
double laguerre_gamma(laguerre_family family, int j);

/* Corrections 1 to k magnify a spatial error by at most 1 / chi(k); (3.3). */
double laguerre_chi(laguerre_family family, int k);

#endif
