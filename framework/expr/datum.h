/* Functions of three operands that are given by data and not by a formula: grids, noise, and the
   fields of an earlier state. Like expressions they are immutable and never freed, and any thread
   may evaluate them. */
#ifndef EXPR_DATUM_H
#define EXPR_DATUM_H

#include "expr/bounds.h"

enum { DATUM_MAX_ORDER = 3 }; /* along one axis; higher derivatives count as zero */

typedef struct datum_source datum_source;

/* One derivative of a source. It is the payload of OP_DATUM. */
typedef struct datum {
  const datum_source *source;
  int orders[3];
} datum;

/* What a source knows of its values over a box. */
typedef struct datum_survey {
  interval range;
  double slope; /* a bound on the length of the gradient, or infinity */
} datum_survey;

/* The first member of each kind of source. */
struct datum_source {
  double (*value)(const datum_source *self, const int orders[3], const double point[3]);
  datum_survey (*survey)(const datum_source *self, const interval region[3]);
  int highest_order; /* along one axis, of a derivative that is not zero */
  unsigned uses;     /* USES_JUMP or USES_KINK, if it is not smooth */
  guint64 digest;    /* of the data, for the fingerprint of a problem */
  datum derivatives[DATUM_MAX_ORDER + 1][DATUM_MAX_ORDER + 1][DATUM_MAX_ORDER + 1];
};

/* Takes over a source whose other members are set, and keeps it for good. */
const datum_source *datum_keep(datum_source *source);

/* Adds bytes to a digest. */
guint64 datum_digest(guint64 digest, const void *data, size_t bytes);

const expr *datum_at(const datum_source *source, const expr *const operands[3]);

/* The derivative of an OP_DATUM by one of its operands. */
const expr *datum_derivative(const expr *node, int axis);

static inline double datum_value(const datum *self, const double point[3]) {
  return self->source->value(self->source, self->orders, point);
}

interval datum_bounds(const datum *self, const interval region[3]);

#endif
