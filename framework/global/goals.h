/* The user's tolerances for single probes, integrals and values. */
#ifndef GLOBAL_GOALS_H
#define GLOBAL_GOALS_H

#include "global/error_method.h"

/* The error bar must be at most absolute + relative |value|. */
typedef struct goal {
  guint observable;
  double absolute, relative;
} goal;

/* From the settings goals.NAME, goals.NAME.absolute and goals.NAME.relative. The caller frees the
   array, even if this fails. */
rothe_status goals_read(const settings *values, const problem *stated, GArray **goals);

/* Raises each of `ratios` to the largest that a goal has, in units of its tolerance. */
void goals_weigh(const GArray *goals, const error_bar *bars, double ratios[ERROR_PARTS]);

#endif
