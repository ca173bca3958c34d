/* Divides the terms of the equations into an implicit and an explicit part; see rothe_split. */
#ifndef FEM_SPLITTING_H
#define FEM_SPLITTING_H

#include "fem/problem.h"

typedef enum term_choice { ALL_TERMS, IMPLICIT_TERMS, EXPLICIT_TERMS } term_choice;

/* Whether rothe.explicit marks a term of the problem. */
bool problem_has_marks(const problem *stated);

/* Replaces the diffusion, flux, velocity and source in `eq` with the chosen terms of those of a
   field, bound. The capacity belongs to both parts. */
void choose_terms(const problem *stated, int field, term_choice choice, equation *eq);

/* The chosen terms of one expression of `eq`, such as an inflow, that is not yet bound. */
const expr *chosen_terms(const equation *eq, term_choice choice, const expr *e);

#endif
