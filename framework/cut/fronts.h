/* The places where an expression is too rough for a Gauss rule, read off its graph. Each is given
   by the values of a smoother expression: lt(abs(x - 1), 0.1) jumps where x is 0.9 or 1.1. */
#ifndef CUT_FRONTS_H
#define CUT_FRONTS_H

#include "cut/resolution.h"
#include "expr/bounds.h"

typedef enum front_kind {
  FRONT_SHARP, /* a jump or a kink at each level */
  FRONT_STEEP, /* smooth, but the plain rule cannot span any of its bands */
  FRONT_POLE   /* singular where the argument is zero; it has no levels */
} front_kind;

/* Values of an argument, with the function's height there as a share of its greatest. */
typedef struct band {
  interval span;
  double height;
} band;

typedef struct front {
  front_kind kind;
  const expr *argument;
  GArray *levels;      /* ascending; where to cut a cell */
  GArray *bands;       /* of a steep front, the narrowest first */
  interval hull;       /* of those */
  double widest_ratio; /* of a pole: between values of the argument that the plain rule can span */
} front;

/* Whether the node's own operation can make a front. */
bool makes_front(const expr *node, bool follows_fields);

/* An outermost comparison in e that makes a front, or null. */
const expr *last_comparison(const expr *e, bool follows_fields);

/* e on one side of that front. Cases within cases are followed only so deep. */
const expr *assuming(const expr *e, const expr *comparison, bool holds);
enum { MAX_CASE_DEPTH = 6 };

/* Whether e has a jump that moves through cells, given whether those move. */
bool has_moving_jump(const expr *e, bool cells_move);

/* The fronts of e for a plain rule of `degree`. A front comes after those of its argument. The
   caller frees the array. */
GArray *fronts_of(const expr *e, resolution wanted, int degree);

/* The same for its jumps in position alone. */
GArray *jumps_of(const expr *e);
/* The same for its kinks. */
GArray *kinks_of(const expr *e);

/* 0 if the plain rule serves a cell over which the argument has this range. Otherwise 1, or less if
   only the foot of a steep front is in the cell. */
double front_weight(const front *self, interval range);

static inline bool front_crosses(const front *self, interval range) {
  return front_weight(self, range) > 0;
}

/* The number of levels below a value. */
int front_levels_below(const front *self, double value);

static inline double front_level(const front *self, int index) {
  return g_array_index(self->levels, double, index);
}

#endif
