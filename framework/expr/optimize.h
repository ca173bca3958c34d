/* Rewritings that make expressions cheaper for a program. Each replaces the roots in place. */
#ifndef EXPR_OPTIMIZE_H
#define EXPR_OPTIMIZE_H

#include "expr/expr.h"

/* Collects the factors that are constant in a cell: a (b u + c v) + d u becomes
   (a b + d) u + (a c) v. It does nothing unless that leaves less to do at the points. */
void expr_collect(int count, const expr **roots);

/* Replaces the largest parts that depend on neither time nor the fields with variables of the kinds
   VAR_STEADY and VAR_STEADY_AT_POINTS, and returns those parts in the order of their indices. The
   caller frees the array. */
GPtrArray *expr_extract_steady(int count, const expr **roots);

/* Merges products into the sums that alone use them. Only a program can take the result. */
void expr_fuse(int count, const expr **roots);

#endif
