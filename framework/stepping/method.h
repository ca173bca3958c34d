/* The settings of a run that belong to the host, and the defaults for the plugins. */
#ifndef STEPPING_METHOD_H
#define STEPPING_METHOD_H

#include "fem/model.h"
#include "host/settings.h"
#include <rothe/mesh.h>

typedef enum error_control { CONTROL_LOCAL, CONTROL_ESTIMATE, CONTROL_GLOBAL } error_control;

/* A number that the user did not give is 0. */
typedef struct method {
  const char *degree_text;
  int degree; /* the highest, if it is adaptive */
  bool adapts_degree;
  double tolerance, absolute, relative;
  int control; /* an error_control */
  bool adapt, fit, lumping, weigh_growth;
  int stabilization; /* 1 for SUPG */
  double supg_delta;
  double step, first_step, max_step;
  int max_dofs, adapt_every;
  double max_steps;
  double look_ahead, space_share;
  const char *output, *directory, *times, *formats;
  int frames;
  double checkpoint;
  bool overwrite;
  int defaults; /* their revision */
} method;

extern const rothe_option method_options[];

/* Checks every key that is not a plugin's option, and reads the values. */
rothe_status method_read(const settings *values, method *chosen);

/* The plugins to try when the user names none, best first. Ends with null. */
const char *const *default_plugins(rothe_kind kind, const model *weak);

/* Rises whenever a default changes. A run that is resumed keeps the defaults that it began with. */
#define DEFAULTS_REVISION 3

/* Adds the settings that a problem needs if it is not simply parabolic, unless the user has chosen.
 */
void method_suit_problem(const problem *stated, int revision, settings *values);

/* The options that an earlier revision implies for the integrator that has been chosen. */
void method_suit_integrator(const method *chosen, settings *values);

/* The degree when the user names none. */
int default_degree(const method *chosen, const rothe_mesh *view);

#endif
