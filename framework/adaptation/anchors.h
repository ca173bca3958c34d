/* The places where the data have features that an estimator could miss, and the width that the
   cells there must keep to. See features.h. */
#ifndef ADAPTATION_ANCHORS_H
#define ADAPTATION_ANCHORS_H

#include "stepping/stepper.h"

typedef struct anchor_set anchor_set;

/* `space_factor` is on the user's tolerance. The stepper must outlive the result. */
anchor_set *anchors_new(const stepper *steps, double space_factor);
void anchors_free(anchor_set *self);
void anchors_serialize(anchor_set *self, archive *store);

/* Searches the data now and at `stop`, and returns whether it found anything. `again` says that
   they have been searched at these times before, on a coarser mesh. */
bool anchors_search(anchor_set *self, double stop, bool again);

/* Marks the cells that are too wide for their anchors, and keeps the others from becoming so.
   Returns whether there are any of the first kind. */
bool anchors_mark(anchor_set *self, int *marks);

#endif
