/* Diffusion for fronts that no mesh resolves: those of a porous medium, and shocks. */
#ifndef FEM_FRONTS_H
#define FEM_FRONTS_H

#include "fem/model.h"

/* Adds to the diffusion in `chosen`, which holds terms of this field's equation, what its fronts
   need. That is nothing wherever the mesh resolves the diffusion. */
void widen_fronts(const model *weak, int field, equation *chosen);

/* The same for the shocks of a flux that is not linear. */
void capture_shocks(const model *weak, int field, equation *chosen);

/* Whether a diffusion can vanish with its field. */
bool has_porous_front(const problem *stated);

#endif
