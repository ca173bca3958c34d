/* Decides whether Newton's method iterates with the linear part of F or with the whole J. The
   solution is the same. The linear part seldom couples the fields or changes, so it is far cheaper
   to assemble, factorise and solve with; but it takes more iterations the stiffer the rest is. */
#ifndef INTEGRATORS_BDF_LINEAR_PART_H
#define INTEGRATORS_BDF_LINEAR_PART_H

#include <rothe/system.h>

/* Plain data, so that a checkpoint can hold it. */
typedef struct matrix_choice {
  double saving;     /* see rothe_use_linear_part; 0 while the whole J is in use */
  double iterations; /* for an equation, as a mean over the last few */
  int served;        /* equations since the last trial began, up to those few */
  int wait;          /* equations until the linear part is tried again */
  int patience;      /* what the last wait was */
} matrix_choice;

/* At a start or restart, where the host has gone back to the whole J. */
void matrix_choice_restart(matrix_choice *self, rothe_system *system);

/* Before each equation. The frozen matrices may be gone afterwards. */
void matrix_choice_review(matrix_choice *self, rothe_system *system);

/* After an equation that has converged. */
void matrix_choice_note(matrix_choice *self, int iterations);

/* After one that has not. Returns whether there is a better matrix to try. */
bool matrix_choice_give_up(matrix_choice *self, rothe_system *system);

#endif
