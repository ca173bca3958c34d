/* Antiderivatives. That of a function of one variable is tabulated to rounding, however narrow its
   peaks are. */
#ifndef EXPR_PRIMITIVE_H
#define EXPR_PRIMITIVE_H

#include "expr/expr.h"

/* The table of a function g of the position x alone, which holds no call. It is never freed. */
const expr_primitive *primitive_of(const expr *g);

#endif
