/* Hands the results to the output plugins. Every function but the first accepts a null recorder. */
#ifndef RECORDING_RECORDER_H
#define RECORDING_RECORDER_H

#include "global/global_error.h"

typedef struct recorder recorder;

/* `error` may be null. Both must outlive the result, which must be freed even if this fails. */
rothe_status recorder_new(stepper *steps, global_error *error, recorder **result);
void recorder_free(recorder *self);

/* The first time after `time` at which the user asked for a frame, or infinity. */
double recorder_next_time(const recorder *self, double time);

/* Writes its progress to an archive, or reads it back. */
void recorder_serialize(recorder *self, archive *store);

/* Starts the outputs, and writes the initial data unless its progress has been read back. */
rothe_status recorder_begin(recorder *self);

/* Writes the frames inside a good attempt, before it is accepted. */
rothe_status recorder_interpolate(recorder *self, const rothe_step *step);

/* Writes what is due after an accepted step. */
rothe_status recorder_step(recorder *self, const rothe_step *step, double space_error,
                           double estimated_error, bool last);

/* For a run that has come to its end: null, or why its estimates cannot be trusted. */
void recorder_note_doubt(recorder *self, const char *doubt);

/* Ends the files of a run that ended with `status`; returns that, or else its own failure. */
rothe_status recorder_finish(recorder *self, rothe_status status);

/* The row of recorder_step alone, with no frame. */
rothe_status recorder_row(recorder *self, const rothe_step *step, double space_error,
                          double estimated_error);

#endif
