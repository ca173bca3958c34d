/* The equations of a model's scalars, and how the weak form depends on them. The residual of a
   scalar is the sum of a local part, an integral, and a reaction: what the fields' residual has in
   the rows that boundary values replace. */
#ifndef FEM_SCALAR_MODEL_H
#define FEM_SCALAR_MODEL_H

#include "fem/model.h"

/* The two matrices. M is the derivative of the residual by the rates, with the other sign. */
typedef enum matrix_kind { JACOBIAN_MATRIX, MASS_MATRIX, MATRIX_KINDS } matrix_kind;

typedef struct scalar_row {
  const expr *local;
  integrand integral; /* it holds the first field's test function as a factor */
  integrand gradient; /* its derivative by the fields, in the direction of the test functions */
  bool affine;        /* the integral is a constant plus the gradient times the coefficients */

  /* The field whose reaction counts, or -1, and the parts of the boundary where it does. The
     integral then takes the weights of the rows in place of the rates of the fields. */
  int reacting;
  const bool *through;

  bool algebraic;
  bool settles; /* it is algebraic, and the residual is what the scalar lacks */
  /* It has no rate and stands in no algebraic equation, so it is a Lagrange multiplier, of index 2.
   */
  bool multiplier;
} scalar_row;

/* Takes the scalars out of the sparse matrices. It comes before model_classify. */
void scalar_model_separate(model *weak);
/* Makes the rows, and adds their traits. It comes after model_classify. */
void scalar_model_derive(model *weak);

/* Adds the data of the scalars and of the events to those of model_coefficients. */
void scalar_model_add_terms(const model *weak, GPtrArray *terms);

/* Whether a row has a reaction; and whether M couples a scalar and a field in any way. */
bool scalar_model_reacts(const model *weak);
bool scalar_model_couples_rates(const model *weak);

/* Whether there are algebraic equations besides boundary values and rows that settle. */
bool scalar_model_needs_projection(const model *weak);

/* The derivative by the time or by a variable of a scalar. The model owns its faces. */
integrand integrand_derivative(const model *weak, integrand terms, const expr *by);

/* The variable of scalar k that a matrix differentiates by. */
const expr *scalar_symbol(const model *weak, matrix_kind kind, int k);

/* What its terms hold. It is 0 only if they are all zero. */
unsigned integrand_uses(const model *weak, integrand terms);

#endif
