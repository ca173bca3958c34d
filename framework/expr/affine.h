/* Tells from the form of an expression whether it is affine in some of its nodes. A derivative
   cannot, since that of a comparison is zero. */
#ifndef EXPR_AFFINE_H
#define EXPR_AFFINE_H

#include "expr/expr.h"

typedef bool expr_test(const expr *node, const void *data);

typedef enum dependence { INDEPENDENT, AFFINE, NOT_AFFINE } dependence;

/* How e depends on the nodes that pass the test, taken together. */
dependence expr_dependence(const expr *e, expr_test *test, const void *data);

#endif
