/* A model whose J is a cheap stand-in for that of another; see rothe_use_linear_part. */
#ifndef FEM_LIGHT_MODEL_H
#define FEM_LIGHT_MODEL_H

#include "fem/model.h"

/* Null if the problem needs the whole J. Only its J, its coupling and its traits are of use. */
const model *light_model_new(const model *whole);

/* How many times as many entries the matrices of the whole have. */
double light_model_saving(const model *light, const model *whole);

#endif
