/* Remembers arrays that are costly to compute and depend on a key alone, for all threads. Most
   cells outlive a change of mesh, and many forms hold the same data. What has not been asked for
   lately is forgotten, so the memory is bounded. */
#ifndef CUT_MEMO_H
#define CUT_MEMO_H

#include <glib.h>
#include <stdbool.h>

/* Returns whether the key is known, and then writes its values. */
bool memo_recall(GBytes *key, int count, double *values);
void memo_keep(GBytes *key, int count, const double *values);

#endif
