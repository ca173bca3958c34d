/* Evaluates expressions of the time, the scalars and their rates. */
#ifndef FEM_SCALAR_PROGRAM_H
#define FEM_SCALAR_PROGRAM_H

#include "fem/evaluator.h"

typedef struct scalar_program scalar_program;

/* `names` is as for a form, and must outlive the program. */
scalar_program *scalar_program_new(const GQuark *names, int count, const expr *const *outputs);
void scalar_program_free(scalar_program *self);

void scalar_program_run(scalar_program *self, const kernel_input *input, double *values);

#endif
