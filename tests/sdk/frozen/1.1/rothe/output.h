/* Outputs write the results of a run into its folder. */
#ifndef ROTHE_OUTPUT_H
#define ROTHE_OUTPUT_H

#include <rothe/plugin.h>
#include <rothe/space.h>

/* Valid until the plugin is destroyed. Names are the user's and may hold any character. */
typedef struct rothe_report {
  size_t size;
  const char *directory; /* it exists */
  const char *title;     /* the problem's name */
  const char *method;    /* the plugins and settings, in one line */
  int fields;
  const char *const *field_names;
  double start, end;
  int observables; /* probes and integrals that the user asked for */
  const char *const *observable_names;
  bool resumed; /* the folder holds the files of this run so far, and history has been restored */
  const char *doubt; /* for `finish`: null, or why the estimates of the error cannot be trusted */
} rothe_report;

/* The solution at one time. Valid during the call. */
typedef struct rothe_frame {
  size_t size;
  int index; /* counts from 0 */
  double time;
  const rothe_space *space;
  const double *solution; /* coefficients of u */
  const double *error;    /* null, or the global error estimate in the enriched space */
  const int *cell_region; /* a number for each cell's region */
} rothe_frame;

/* One accepted step, or step 0 for the initial data. What was not computed is NaN. */
typedef struct rothe_record {
  size_t size;
  int step;
  double time, length;
  int order;
  int unknowns, cells;
  int rejected;                   /* attempts so far */
  double time_error, space_error; /* local estimates, in units of the tolerance */
  double estimated_error;         /* global, in L2 */
  const double *observables;
} rothe_record;

/* Every operation is optional. A file that cannot be written gives ROTHE_FAILED. */
typedef struct rothe_output {
  rothe_plugin plugin;
  rothe_status (*begin)(void *self, const rothe_report *report);
  rothe_status (*frame)(void *self, const rothe_frame *frame);
  rothe_status (*record)(void *self, const rothe_record *record);
  /* Called after `begin`, however the run ends. `failure` is null or the cause. */
  rothe_status (*finish)(void *self, const char *failure);
} rothe_output;

#endif
