/* Homogeneous polynomials in one to three variables, as arrays of coefficients. Monomials ascend by
   the sum of their powers of y and z, so multiplying one by x does not change its position. */
#ifndef ESTIMATORS_HOMOGENEOUS_H
#define ESTIMATORS_HOMOGENEOUS_H

/* Enough for degree 7 in three variables, and for any element's degree in two. */
enum { MAX_MONOMIALS = 36 };

typedef struct monomials {
  int dimension, degree;
  int count, raised_count;      /* of this degree and of the next */
  int powers[MAX_MONOMIALS][3]; /* in the next degree; x has one less in this one */
  int times[MAX_MONOMIALS][3];  /* the position after multiplying by each variable */
} monomials;

int monomial_count(int dimension, int degree);
void monomials_init(monomials *self, int dimension, int degree);

/* images[m] is monomial m with each variable a replaced by the sum of map[a][b] times variable b.
 */
void monomials_substitute(const monomials *self, const double *map, double images[][MAX_MONOMIALS]);

#endif
