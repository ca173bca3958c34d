/* Makes the coefficients that switch on a field, or take its root, Lipschitz continuous. They
   change only where the field is within a part of its tolerance of the switch or of zero. */
#ifndef FEM_SOFTEN_H
#define FEM_SOFTEN_H

#include "fem/model.h"

const expr *soften(const model *weak, const expr *e);

/* What e changes by when each field moves by its blur. */
const expr *blur_width(const model *weak, const expr *e);

/* All terms but the capacity, whose peaks must keep their area. */
void soften_equation(const model *weak, equation *eq);

/* 1 where e takes the root of a number that is negative by more than an error could explain. */
const expr *takes_negative_root(const model *weak, const expr *e);

/* For what is observed: a root of a number that only an error has made negative is zero. */
const expr *clip_roots(const model *weak, const expr *e);

/* The same with the root of its size, so that the two differ by what undershoots would add. */
const expr *mirror_roots(const expr *e);

/* Whether it is a switch or a root that needs softening. Other powers only need a sign. */
bool is_switch_or_root(const expr *node);

/* Whether it is a comparison with which the sources drive the fields further to the side that they
   are on, as an ignition does. Any other switch may hold them at its threshold. */
bool ignites(const problem *stated, const expr *node);

typedef enum source_switches { NO_SWITCH, ONLY_IGNITIONS, HOLDING_SWITCH } source_switches;
source_switches find_source_switches(const problem *stated);

#endif
