/* Tells the weak form the sizes of the fields, and how much of them the tolerance leaves open. */
#ifndef STEPPING_BLUR_H
#define STEPPING_BLUR_H

#include "fem/model.h"
#include "system/tolerance.h"

/* Of the starting mesh, with the volume element of the coordinates. */
double domain_volume(const model *weak);

/* Sets the model's field_scale for `factor` times the tolerance. */
void blur_update(const model *weak, const tolerance *given, double factor, double volume);

#endif
