/* The two halves of the refiner `bisection`. */
#ifndef REFINERS_BISECTION_H
#define REFINERS_BISECTION_H

#include "forest.h"

/* Bisects the leaves with positive marks, and others until the mesh conforms. */
void bisection_refine(forest *self);

/* Removes the vertices around which all leaves have negative marks. */
void bisection_coarsen(const forest *self);

#endif
