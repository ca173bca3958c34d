/* A solution on one mesh, and the integrator that advances it by the protocol of integrator.h. The
   stepper decides nothing: its user gives it each mesh and the length of each step. */
#ifndef STEPPING_STEPPER_H
#define STEPPING_STEPPER_H

#include "results/meter.h"
#include "stepping/configuration.h"
#include "system/system.h"
#include <rothe/integrator.h>

typedef struct stepper stepper;
typedef struct event_watch event_watch;

/* The time between two breakpoints, in which the data are smooth. */
typedef struct segment {
  double start, end;
  double layer_end; /* rough data are smoothed out by this time; see starting/start.c */
  double resolved;  /* the mesh meets the tolerance from this time on, which may be later */
} segment;

/* Where the stepper stands. */
typedef struct stepper_clock {
  double time;
  double last_length; /* of the last accepted step */
  bool first;         /* the integrator has no history */
  int rejections;     /* of attempts from `time` */
  segment within;
} stepper_clock;

/* The configuration must outlive the stepper. Free the stepper even if this fails. */
rothe_status stepper_new(const configuration *setup, stepper **result);
void stepper_free(stepper *self);

/* Writes its state and the history of all plugins to an archive, or reads them back. For reading,
   it must be on the saved mesh. */
rothe_status stepper_serialize(stepper *self, archive *store);

const configuration *stepper_setup(const stepper *self);
const stepper_clock *stepper_now(const stepper *self);
/* The counts so far. What a stepper cannot know is 0 or NaN. */
statistics stepper_statistics(const stepper *self);

discretization *stepper_discretization(const stepper *self);
tolerance *stepper_tolerance(const stepper *self);
/* See events.h. Its user makes, saves and frees the watch; the stepper only holds it. */
void stepper_set_events(stepper *self, event_watch *events);
event_watch *stepper_events(const stepper *self);
/* The system that the integrator advances, and the one without the estimator's wrapper. */
rothe_system *stepper_system(stepper *self);
rothe_system *stepper_innermost(stepper *self);
/* Says that the next solves belong together, so that their factorisations are kept for them. */
void stepper_next_solves(stepper *self);

rothe_vector *stepper_solution(const stepper *self);
/* The end of the last attempt. After its acceptance, it is the start of that step. */
rothe_vector *stepper_candidate(const stepper *self);
/* One of two vectors that any function may overwrite. */
rothe_vector *stepper_scratch(const stepper *self, int which);

/* Steps meet this times the user's tolerance. It is 1 at first. */
void stepper_set_factor(stepper *self, double factor);
double stepper_factor(const stepper *self);

/* Switches and roots are softened for this times the user's tolerance. Unless it is set, it is the
   factor of the steps. */
void stepper_set_blur(stepper *self, double factor);
double stepper_blur(const stepper *self);

/* Moves to a mesh; every vector becomes zero. */
void stepper_set_mesh(stepper *self, const mesh *grid);

/* Starts without history on a segment from now to `end`. */
void stepper_begin_segment(stepper *self, double end);
void stepper_set_layer_end(stepper *self, double time);
void stepper_set_resolved(stepper *self, double time);

/* One attempt, given its length and `fixed`. Then comes stepper_reject, another mesh, or
   stepper_accept, which takes the stepper to `time`. */
rothe_status stepper_attempt(stepper *self, rothe_step *step);
void stepper_reject(stepper *self, const rothe_step *step, const char *reason);
rothe_status stepper_accept(stepper *self, rothe_step *step, double time);

/* For trials of an integrator: says that so many attempts from this time have been rejected. */
void stepper_set_rejections(stepper *self, int rejections);

/* The solution at a time inside a good attempt, before it is accepted. If the integrator cannot
   interpolate, this makes a shorter attempt, and stepper_accept repeats the full one. */
rothe_status stepper_interpolate(stepper *self, const rothe_step *step, double time,
                                 rothe_vector *out);

/* Lets the relative tolerance follow the solution. */
void stepper_note_scales(stepper *self);

/* For each field, what the last attempt has missed of the change of its stored amount. */
const double *stepper_missed_storage(const stepper *self);

/* Goes to a time with no step, before a mesh and a segment are set. */
void stepper_jump_to(stepper *self, double time);

/* The problem's observables, of the solution. */
rothe_status stepper_observe(const stepper *self, meter *reader, double *values);

/* A copy of u as a state on the whole space. */
state *stepper_state(const stepper *self, const rothe_vector *u, double time);

static inline const model *stepper_model(const stepper *self) { return stepper_setup(self)->weak; }

static inline double stepper_time(const stepper *self) { return stepper_now(self)->time; }

static inline const subdomain *stepper_subdomain(const stepper *self) {
  return stepper_discretization(self)->own_part;
}

/* The whole space. Vectors belong to the local one, which is that of this rank's subdomain. */
static inline const space *stepper_space(const stepper *self) {
  return stepper_subdomain(self)->whole;
}

static inline const space *stepper_local_space(const stepper *self) {
  return stepper_subdomain(self)->local;
}

static inline bool stepper_at_start(const stepper *self) {
  return stepper_time(self) == stepper_model(self)->stated->start;
}

/* Times this close to a breakpoint are on it but for rounding. */
static inline double breakpoint_slack(const stepper *self) {
  const double rounding = 1e-13; /* some hundred units in the last place */
  return rounding * MAX(time_span(stepper_setup(self)), ABS(stepper_time(self)));
}

#endif
