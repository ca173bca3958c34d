/* The least and the greatest value that a quantity has had, found between its samples too. */
#ifndef RESULTS_EXTREMES_H
#define RESULTS_EXTREMES_H

enum { EXTREMES_WINDOW = 5 };

typedef struct sample {
  double time, value;
} sample;

typedef struct extremes {
  sample least, most; /* NaN before the first sample */
} extremes;

/* Plain numbers, so that it can be saved as it is. */
typedef struct extremes_tracker {
  extremes found;
  sample window[EXTREMES_WINDOW]; /* the last samples of the present smooth stretch */
  long count;                     /* of all its samples */
} extremes_tracker;

extremes_tracker extremes_start(void);

/* Times must ascend. A value that is not a number ends the stretch. */
void extremes_add(extremes_tracker *self, sample next);

/* Ends a smooth stretch: the quantity may jump or have a kink before the next sample. */
void extremes_break(extremes_tracker *self);

/* As if the last sample ended the stretch. */
extremes extremes_so_far(const extremes_tracker *self);

#endif
