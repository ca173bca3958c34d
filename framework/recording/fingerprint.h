/* Tells problems apart. */
#ifndef RECORDING_FINGERPRINT_H
#define RECORDING_FINGERPRINT_H

#include "fem/problem.h"

/* A digest of the mesh, the equations and the times. The caller frees it. */
char *problem_fingerprint(const problem *stated);

/* One or some of a problem's real numbers. */
typedef struct outline_figure {
  guint64 place;
  double value, size; /* rounding changes the value by a small part of the size */
} outline_figure;

/* The same digest without the real numbers, which are appended to an array of outline_figure. */
char *problem_outline(const problem *stated, GArray *figures);

/* Whether they differ only as they do between processors. */
bool figures_agree(const GArray *figures, const GArray *others);

#endif
