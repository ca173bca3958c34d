/* Refuses a problem that is ill-posed because its diffusion or its capacity is negative, or
   because it takes the root of a negative number. */
#ifndef STEPPING_SIGNS_H
#define STEPPING_SIGNS_H

#include "stepping/stepper.h"

typedef struct sign_check sign_check;

/* The stepper must outlive the result. */
sign_check *sign_check_new(const stepper *steps);
void sign_check_free(sign_check *self);

/* Call the first with the initial data, and the second after each step. */
rothe_status sign_check_start(const sign_check *self);
rothe_status sign_check_step(const sign_check *self);

#endif
