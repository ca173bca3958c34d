/* How closely a form follows data that jump, kink or peak inside a cell. */
#ifndef CUT_RESOLUTION_H
#define CUT_RESOLUTION_H

#include <stdbool.h>

typedef struct resolution {
  double accuracy;     /* relative; infinite to leave everything to the plain rule */
  bool follows_fields; /* also where the roughness depends on a field, as in gt(u, 0.5) */
  /* (u - d)^2 with fixed rough data d is taken as u^2 - 2 u d + d^2, so that d is integrated only
     once. The accuracy is then relative to these terms, and not to their small sum. */
  bool expands_squares;
} resolution;

#endif
