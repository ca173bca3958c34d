/* Integration of an expression by one of its variables. */
#ifndef EXPR_ANTIDERIVATIVE_H
#define EXPR_ANTIDERIVATIVE_H

#include "expr/expr.h"

/* An expression whose partial derivative by `by` is e. That exists if e is a sum of terms a g(b by
   + c), where a, b and c are free of `by` and g holds no other variable. Otherwise it is null. */
const expr *expr_antiderivative(const expr *e, const expr *by);

bool expr_holds(const expr *e, const expr *part);

#endif
