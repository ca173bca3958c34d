/* What the equations do with the errors of an initial layer. */
#ifndef STEPPING_DAMPING_H
#define STEPPING_DAMPING_H

#include "fem/model.h"

/* Whether a capacity, or a factor of a gradient in a flux, depends on the fields. */
bool has_varying_principal_part(const model *weak);

/* Whether errors on the scale of the cells die out, so that an initial layer may keep them. */
bool model_damps_errors(const model *weak);

/* Whether the sources are linear in the fields, and none makes its own field grow. */
bool has_passive_sources(const model *weak);

#endif
