/* The plain basis. On the simplex entity with corners v_0 < ... < v_k, a function is

     lambda_0 ... lambda_k  prod_j  S_j^(i_j) P_(i_j)^(a_j, 1)((lambda_j - S_(j-1)) / S_j),

   with S_j = lambda_0 + ... + lambda_j and a_j = 2 (i_1 + ... + i_(j-1)) + 2 j - 1. It depends on
   the entity's own coordinates alone, so neighbours agree on it. On edges these are the integrated
   Legendre polynomials, and tensor cells take their products: index 0 and 1 are the two hats. */
#include "fem/element.h"
#include "fem/quadrature.h"
#include <string.h>

/* A value with its derivatives, by slot. */
typedef struct jet {
  double slot[SLOTS];
} jet;

static inline jet blend(int slots, double a, const jet *x, double b, const jet *y) {
  jet sum = {{0}};
  for (int s = 0; s < slots; s++)
    sum.slot[s] = a * x->slot[s] + b * y->slot[s];
  return sum;
}

static inline jet times(int slots, const jet *x, const jet *y) {
  jet product = blend(slots, x->slot[0], y, y->slot[0], x);
  product.slot[0] /= 2;
  for (int s = FIRST_SLOTS; s < slots; s++) {
    int axes[2];
    slot_axes(s, axes);
    product.slot[s] +=
        x->slot[1 + axes[0]] * y->slot[1 + axes[1]] + x->slot[1 + axes[1]] * y->slot[1 + axes[0]];
  }
  return product;
}

/* Of P^(alpha, 1) for odd alpha, by alpha / 2 and n. Its divisions would cost more than all the
 * rest. */
static recurrence recurrences[ELEMENT_MAX_DEGREE + 2][ELEMENT_MAX_DEGREE + 1];

__attribute__((constructor)) static void tabulate_recurrences(void) {
  for (size_t half = 0; half < G_N_ELEMENTS(recurrences); half++)
    for (int n = 1; n <= ELEMENT_MAX_DEGREE; n++)
      recurrences[half][n] = jacobi_recurrence(n, 2.0 * half + 1, 1);
}

/* factor times scale^n P_n^(alpha, 1)(x / scale), by the recurrence, which needs no division. */
static inline jet times_jacobi(int slots, jet factor, int n, int alpha, const jet *x,
                               const jet *scale) {
  jet older = factor;
  for (int k = 1; k <= n; k++) {
    const recurrence r = recurrences[alpha / 2][k];
    const jet linear = blend(slots, r.slope, x, r.offset, scale);
    const jet first = times(slots, &linear, &factor), second = times(slots, scale, &older);
    older = times(slots, scale, &factor);
    factor = blend(slots, 1, &first, -r.previous, &second);
  }
  return factor;
}

static inline jet simplex_function(int slots, unsigned corners, const int *index,
                                   const jet *lambda) {
  const int first = g_bit_nth_lsf(corners, -1);
  jet value = lambda[first], sum = lambda[first];
  for (int corner = first + 1, alpha = 1; corners >> corner; corner++) {
    if (!(corners >> corner & 1))
      continue;
    const jet difference = blend(slots, 1, &lambda[corner], -1, &sum);
    sum = blend(slots, 1, &lambda[corner], 1, &sum);
    value = times_jacobi(slots, times(slots, &value, &lambda[corner]), *index, alpha, &difference,
                         &sum);
    alpha += 2 * *index++ + 2;
  }
  return value;
}

static inline jet tensor_function(int slots, int dimension, const int *index, const jet *axes) {
  const jet one = {{1}};
  jet value = one;
  for (int axis = 0; axis < dimension; axis++) {
    const jet hats[2] = {blend(slots, 1, &one, -1, &axes[axis]), axes[axis]};
    const jet factor = index[axis] < 2 ? hats[index[axis]]
                                       : simplex_function(slots, 3, (int[]){index[axis] - 2}, hats);
    value = times(slots, &value, &factor);
  }
  return value;
}

static inline __attribute__((always_inline)) void
evaluate(const element *basis, const double reference[3], int slots, double *values) {
  jet lambda[4] = {{{1}}};
  for (int axis = 0; axis < basis->dimension; axis++) {
    lambda[axis + 1].slot[0] = reference[axis];
    lambda[axis + 1].slot[1 + axis] = 1;
    lambda[0] = blend(slots, 1, &lambda[0], -1, &lambda[axis + 1]);
  }
  for (int i = 0; i < basis->count; i++) {
    const basis_function *function = &basis->functions[i];
    const jet value = basis->shape == ROTHE_SIMPLEX
                          ? simplex_function(slots, function->corners, function->index, lambda)
                          : tensor_function(slots, basis->dimension, function->index, lambda + 1);
    memcpy(values + i * slots, value.slot, slots * sizeof *values);
  }
}

/* The values of all functions of one entity, by their indices to the base INDICES. */
enum { INDICES = ELEMENT_MAX_DEGREE - 1 };
enum { MOST_SOLID_INDEX = 3 }; /* a tetrahedron of degree 8 has more than ROTHE_MAX_FUNCTIONS */
typedef double entity_values[(MOST_SOLID_INDEX + 1) * INDICES * INDICES];

typedef struct partial_product {
  double value, sum; /* over the corners so far */
  int alpha;
  int room;   /* the degree that the other indices may add */
  int stride; /* of the next index */
} partial_product;

/* Goes on with the other corners. One recurrence serves all values of the next index. */
static void fill_entity(const double *lambda, unsigned corners, partial_product made, double *out) {
  const double own = lambda[__builtin_ctz(corners)], sum = own + made.sum;
  const unsigned later = corners & (corners - 1);
  double factor = made.value * own, older = factor;
  for (int n = 0; n <= made.room; n++, out += made.stride) {
    if (n > 0) {
      const recurrence r = recurrences[made.alpha / 2][n];
      const double next =
          (r.slope * (own - made.sum) + r.offset * sum) * factor - r.previous * sum * older;
      older = sum * factor;
      factor = next;
    }
    if (later)
      fill_entity(lambda, later,
                  (partial_product){factor, sum, made.alpha + 2 * n + 2, made.room - n,
                                    made.stride * INDICES},
                  out);
    else
      *out = factor;
  }
}

static void simplex_values(const element *basis, const double reference[3], double *values) {
  double lambda[4] = {1};
  entity_values table[16];
  for (int axis = 0; axis < basis->dimension; axis++)
    lambda[0] -= lambda[axis + 1] = reference[axis];
  for (unsigned corners = 1; corners < 2U << basis->dimension; corners++) {
    const double first = table[corners][0] = lambda[__builtin_ctz(corners)];
    if (corners & (corners - 1))
      fill_entity(
          lambda, corners & (corners - 1),
          (partial_product){first, first, 1, basis->degree - __builtin_popcount(corners), 1},
          table[corners]);
  }
  for (int i = 0; i < basis->count; i++) {
    const int *index = basis->functions[i].index;
    values[i] =
        table[basis->functions[i].corners][index[0] + INDICES * (index[1] + INDICES * index[2])];
  }
}

__attribute__((flatten)) void plain_polynomials(const element *basis, const double reference[3],
                                                int slots, double *values) {
  if (slots == 1 && basis->shape == ROTHE_SIMPLEX) /* transfers need many plain values */
    simplex_values(basis, reference, values);
  else if (slots == 1)
    evaluate(basis, reference, 1, values);
  else if (slots == FIRST_SLOTS)
    evaluate(basis, reference, FIRST_SLOTS, values);
  else
    evaluate(basis, reference, slots, values);
}
