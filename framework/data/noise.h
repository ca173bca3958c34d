/* A smooth random function of position. */
#ifndef DATA_NOISE_H
#define DATA_NOISE_H

#include "expr/expr.h"

/* It has mean 0 and variance 1, and the correlation exp(-r^2 / (2 length^2)) at a distance r. */
const expr *noise_expression(double length, guint64 seed);

#endif
