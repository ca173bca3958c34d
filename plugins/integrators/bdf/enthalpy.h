/* Newton's method for the equation of a step with stored amounts; see rothe/storage.h. */
#ifndef INTEGRATORS_BDF_ENTHALPY_H
#define INTEGRATORS_BDF_ENTHALPY_H

#include "corrector.h"

/* corrector_solve for any equation. With stored amounts it leaves S(u) in self->stored. */
rothe_status solve_step_equation(corrector *self, rothe_system *system,
                                 const step_equation *equation, rothe_vector *u);

#endif
