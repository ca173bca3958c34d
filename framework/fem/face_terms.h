/* The terms of a model's weak form that live on faces: boundary conditions and interfaces. */
#ifndef FEM_FACE_TERMS_H
#define FEM_FACE_TERMS_H

#include "fem/model.h"

/* Zero for each part of the faces. The model owns the array. */
const expr **face_terms_new(const model *weak);

/* The integrands of all that flows through faces. */
const expr **face_flows(const model *weak, term_choice choice);

/* Fills in the Dirichlet data, and returns the integrands of the laws that ties.h describes. */
const expr **face_laws(model *weak);

/* Adds `terms`, which are written as for cells, on the faces where a field on a boundary lives. */
void face_terms_spread(const model *weak, int field, const expr *terms, const expr **faces);

/* The condition of an equation on one part of the faces, or null. A named one comes before "all",
   and of a part's names the last. */
const condition *condition_on(const equation *eq, const char *part);

/* Whether the field may have a condition on these faces. */
bool takes_conditions(const model *weak, int field, int part);

/* The component of a vector along the outward normal. */
const expr *outward(const model *weak, const expr *const vector[3]);

#endif
