#include "expr/antiderivative.h"

#include "expr/calculus.h"
#include "expr/primitive.h"

enum {
  MOST_TERMS = 200
}; /* multiplying out stops there, since it can double them at each factor */

bool expr_holds(const expr *e, const expr *part) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  return g_ptr_array_find(nodes, part, NULL);
}

/* A comparison as one of a difference with 0, which makes that difference a part of the graph. */
static const expr *compare_with_zero(const expr *node, const void *data G_GNUC_UNUSED) {
  if (node->op != OP_LESS && node->op != OP_LESS_EQUAL)
    return node;
  return expr_binary(node->op, expr_subtract(node->operands[0], node->operands[1]),
                     expr_constant(0));
}

/* The derivative of `node` by `by`, if it is linear in that; otherwise null. */
static const expr *linear_factor(const expr *node, const expr *by) {
  const expr *slope = expr_partial(node, by);
  g_autoptr(GPtrArray) below = expr_nodes(1, &node);
  for (guint n = 0; n < below->len; n++) {
    const expr *part = below->pdata[n];
    if ((part->op == OP_LESS || part->op == OP_LESS_EQUAL) && expr_holds(part, by))
      return NULL; /* the derivative does not see a jump */
  }
  return expr_is(slope, 0) || expr_holds(slope, by) ? NULL : slope;
}

/* For an e that is a function of one linear expression in `by`, and of nothing else. */
static const expr *by_table(const expr *e, const expr *by) {
  const expr *x = expr_variable(VAR_POSITION, 0, 0), *mark = expr_variable(VAR_STEADY, 0, 0);
  const unsigned harmless = USES_JUMP | USES_KINK | mark->uses;
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *argument = nodes->pdata[n];
    const expr *slope = argument->uses & by->uses ? linear_factor(argument, by) : NULL;
    const expr *g = slope ? expr_replace(e, argument, mark) : NULL;
    if (g && !(g->uses & ~harmless))
      return expr_divide(
          expr_build(OP_PRIMITIVE, 1, &argument, primitive_of(expr_replace(g, mark, x))), slope);
  }
  return NULL;
}

typedef struct integration {
  const expr *by;
  int terms_left;
} integration;

static const expr *integrate(integration *job, const expr *e, const expr *cofactor);

static const expr *combine(integration *job, operation op, const expr *a, const expr *b,
                           const expr *cofactor) {
  const expr *first = integrate(job, a, cofactor),
             *second = first ? integrate(job, b, cofactor) : NULL;
  return second ? expr_binary(op, first, second) : NULL;
}

static const expr *scaled(operation op, const expr *integral, const expr *factor) {
  return integral ? expr_binary(op, integral, factor) : NULL;
}

/* Null if e cannot be taken apart any further. */
static const expr *take_apart(integration *job, const expr *e, const expr *cofactor) {
  const expr *a = e->count > 0 ? e->operands[0] : e, *b = e->count > 1 ? e->operands[1] : a;
  switch (e->op) {
  case OP_ADD:
  case OP_SUBTRACT:
    return combine(job, e->op, a, b, cofactor);
  case OP_NEGATE:
    return scaled(OP_MULTIPLY, integrate(job, a, cofactor), expr_constant(-1));
  case OP_MULTIPLY: {
    const expr *integral = integrate(job, a, expr_multiply(b, cofactor));
    return integral ? integral : integrate(job, b, expr_multiply(a, cofactor));
  }
  case OP_DIVIDE:
    return expr_holds(b, job->by) ? integrate(job, a, expr_divide(cofactor, b))
                                  : scaled(OP_DIVIDE, integrate(job, a, cofactor), b);
  case OP_WHERE: {
    const expr *zero = expr_constant(0), *one = expr_constant(1), *c = e->operands[2];
    if (expr_holds(a, job->by))
      return combine(job, OP_ADD, expr_multiply(b, expr_where(a, one, zero)),
                     expr_multiply(c, expr_where(a, zero, one)), cofactor);
    const expr *first = integrate(job, b, cofactor), *second = integrate(job, c, cofactor);
    return first && second ? expr_where(a, first, second) : NULL;
  }
  default:
    return NULL;
  }
}

/* Of e times the cofactor. */
static const expr *integrate(integration *job, const expr *e, const expr *cofactor) {
  const expr *one = expr_constant(1);
  if (job->terms_left-- <= 0)
    return NULL;
  if (!expr_holds(e, job->by))
    return cofactor == one ? expr_multiply(e, job->by)
                           : scaled(OP_MULTIPLY, integrate(job, cofactor, one), e);
  if (cofactor != one && !expr_holds(cofactor, job->by))
    return scaled(OP_MULTIPLY, integrate(job, e, one), cofactor);
  const expr *whole = by_table(expr_multiply(e, cofactor), job->by);
  return whole ? whole : take_apart(job, e, cofactor);
}

const expr *expr_antiderivative(const expr *e, const expr *by) {
  return integrate(&(integration){by, MOST_TERMS}, expr_rewrite(e, compare_with_zero, NULL),
                   expr_constant(1));
}
