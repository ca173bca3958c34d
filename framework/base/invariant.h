/* States what must hold if the code is right, whatever the input. The sanitized build checks it;
   other builds only compile the condition, so it must have no side effect. */
#ifndef BASE_INVARIANT_H
#define BASE_INVARIANT_H

#include <glib.h>

#ifdef ROTHE_CHECK_INVARIANTS
#define INVARIANT(condition) g_assert(condition)
#else
#define INVARIANT(condition) ((void)sizeof(!(condition)))
#endif

#endif
