/* How closely a form follows data that jump, kink or peak inside a cell. */
#ifndef CUT_RESOLUTION_H
#define CUT_RESOLUTION_H

#include <stdbool.h>

typedef struct resolution {
  double accuracy;     /* relative; infinite to leave everything to the plain rule */
  bool follows_fields; /* also where the roughness depends on a field, as in gt(u, 0.5) */
} resolution;

#endif
