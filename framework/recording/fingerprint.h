/* Tells problems apart. */
#ifndef RECORDING_FINGERPRINT_H
#define RECORDING_FINGERPRINT_H

#include "fem/problem.h"

/* A digest of the mesh, the equations and the times. The caller frees it. */
char *problem_fingerprint(const problem *stated);

#endif
