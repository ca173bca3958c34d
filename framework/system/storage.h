/* The host's side of rothe/storage.h. */
#ifndef SYSTEM_STORAGE_H
#define SYSTEM_STORAGE_H

#include "system/system.h"
#include <rothe/integrator.h>

/* For an attempt that has not differenced the stored amounts: finds what it has missed of each
   field's amount, and raises its error to what that does to the solution. */
rothe_status storage_check_step(rothe_system *system, rothe_step *step, double *missed);

#endif
