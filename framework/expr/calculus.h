/* Walking, rewriting and differentiating expression graphs. Shared nodes are visited once. */
#ifndef EXPR_CALCULUS_H
#define EXPR_CALCULUS_H

#include "expr/expr.h"

/* The nodes below `roots`, operands before their users. The caller frees the array. */
GPtrArray *expr_nodes(int count, const expr *const *roots);

/* The variables of one kind in e. The caller frees the array. */
GPtrArray *expr_variables(const expr *e, variable_kind kind);

/* The image of a node, from the images of its operands. */
typedef const expr *node_map(const expr *node, const expr *const *images, const void *data);

const expr *expr_map(const expr *e, node_map *map, const void *data);

/* What a node becomes, once its operands have been rewritten; it may return the node. */
typedef const expr *expr_rule(const expr *node, const void *data);

const expr *expr_rewrite(const expr *e, expr_rule *rule, const void *data);

/* Replaces a part of e, wherever it stands. */
const expr *expr_replace(const expr *e, const expr *part, const expr *by);

/* Replaces every variable of a kind with a number. */
const expr *expr_fix(const expr *e, variable_kind kind, double value);

/* The chain rule. `seed` gives the derivative of each variable whose kind is in `uses`. */
const expr *expr_derive(const expr *e, unsigned uses, expr_rule *seed, const void *data);

/* The derivative by one variable, with all the others held fixed. */
const expr *expr_partial(const expr *e, const expr *by);

/* Gives the same for each variable of a kind that e holds. Each visits only the nodes that hold it,
   so a sum over many fields is not gone through whole for every one. */
typedef void partial_taker(const expr *by, const expr *partial, void *data);
void expr_partials(const expr *e, variable_kind kind, partial_taker *take, void *data);

/* The derivative along an axis, through the fields too. e must not hold second derivatives. */
const expr *expr_along(const expr *e, int axis);

/* The derivative in time, through the values of fields too. */
const expr *expr_in_time(const expr *e);

/* The derivative by the variables of `kind`, in the direction of the trial functions. */
const expr *expr_linearize(const expr *e, variable_kind kind);

/* The terms of e, multiplied out, that hold any of `uses`, and the others. They add up to e. */
const expr *expr_terms_with(const expr *e, unsigned uses);
const expr *expr_terms_without(const expr *e, unsigned uses);

/* The terms of e that do not depend on the fields. */
const expr *expr_field_free_terms(const expr *e);

#endif
