/* One run from the start time to the end: what the files of this folder share. */
#ifndef SOLVE_RUN_H
#define SOLVE_RUN_H

#include "ranks/team.h"
#include "solve/events.h"
#include "solve/solve.h"
#include "solve/system.h"
#include <rothe/controller.h>
#include <rothe/integrator.h>

typedef struct adaptation adaptation;
typedef struct recorder recorder;

typedef struct global_operations global_operations;

/* See global.h. `self` is null if the error is not estimated. */
typedef struct global_estimate {
  const global_operations *operations;
  void *self;
} global_estimate;

/* What a run is for. */
typedef struct run_role {
  int number;                       /* among the runs of one solve */
  gint64 started;                   /* when the first of them did */
  double time_factor, space_factor; /* on the tolerance */
  int cells;                        /* of a uniform mesh; 0 for as many as the problem's */

  /* What the control of the global error remembers; see control.c. */
  bool kept, checking;
  int stalls, earlier_cells;
  double earlier_ratio, observed_order;

  const struct run *leader; /* whose steps and meshes it follows, or null */
  int extra_degree;         /* over the leader's */
} run_role;

typedef struct run {
  run_role role;
  const solve_hooks *hooks;
  method chosen;
  plugin_host *host;
  const model *weak;
  bool enriched;
  rothe_instance integrator, controller, estimator, marker, refiner, transfer;

  tolerance bounds;
  system_core core;
  rothe_system inner, wrapped;
  rothe_system *system; /* the one that the integrator sees */

  double time;
  rothe_vector *solution, *next, *work[2];
  double length;       /* proposed for the next step */
  double last_length;  /* of the last accepted step */
  bool first;          /* the integrator has no history */
  bool new_mesh;       /* since the last accepted step */
  bool keeps_boundary; /* transfers leave the boundary values alone */
  double segment[2];   /* the last breakpoint or the start, and the next or the end */
  double layer_end;    /* rough data are smoothed out by this time; see start.c */
  int rejections;      /* of attempts from `time` */
  struct {
    long count;     /* of attempts that failed, as opposed to those with too large an error */
    double ceiling; /* on the step since the last one, or 0 */
    double rise;    /* of the ceiling in the next step */
  } failures;
  events times;
  bool adapts; /* the mesh changes during the run */
  bool resumed;
  double saving_due; /* the clock at which to write the next checkpoint */
  form *signs[2];    /* see run_check_diffusion */
  bool signs_compiled, signs_vary;

  form *moments;      /* for transfers; compiled on first use */
  adaptation *meshes; /* null without an estimator */
  recorder *files;    /* null without output */
  statistics stats;
  solver_counts counts;
  global_estimate global;
} run;

/* The operations of an opened plugin. */
#define OPERATIONS(type, instance) ((const type *)(instance).descriptor)

static inline double run_span(const run *self) {
  return self->weak->stated->end - self->weak->stated->start;
}

static inline const subdomain *run_subdomain(const run *self) {
  return self->core.discrete->own_part;
}

/* The whole space. Vectors belong to that of the subdomain. */
static inline const space *run_space(const run *self) { return run_subdomain(self)->whole; }

static inline const space *run_local_space(const run *self) { return run_subdomain(self)->local; }

/* setup.c: opens the plugins and builds the system. Clear the run even if this fails. */
rothe_status run_open(run *self, const problem *stated, settings *values, const solve_hooks *hooks,
                      run_role role);
void run_clear(run *self);
/* Moves to a mesh; every vector becomes zero. */
void run_set_mesh(run *self, const mesh *grid);

/* start.c: the first mesh and solution, and the same after a breakpoint. */
rothe_status run_start(run *self);
rothe_status run_restart(run *self);
/* Either of those for a follower, on the mesh that its leader has found. */
rothe_status run_start_like(run *self, const run *leader, bool rough);

/* pilot.c: advances u over `length` by a few linearly implicit Euler steps with one J. The careful
   kind renews J and limits the change in each step, as a diffusion that depends on u needs. */
rothe_status run_pilot(run *self, rothe_vector *u, double length);
rothe_status run_careful_pilot(run *self, rothe_vector *u, double length);

/* consistent.c: makes u meet the algebraic equations at the run's time. With `projected`, the other
   unknowns move too, so that M u changes by `load` (or not at all, if that is null). */
rothe_status run_make_consistent(run *self, rothe_vector *u, bool projected,
                                 const rothe_vector *load);

/* attempt.c: one attempt, given its length and `fixed`, and its acceptance, which
   takes the run to `time`. */
rothe_status run_attempt(run *self, rothe_step *step);
rothe_status run_accept(run *self, rothe_step *step, double time);

/* explain.c: fails with "at t the run `what`", the last error, and the coefficient that is not
   finite at `time` or else the place where the solution is largest. */
rothe_status run_explain(run *self, double time, const char *what);
/* Fails where the diffusion is negative. */
rothe_status run_check_diffusion(run *self);

/* steps.c: the time loop. */
/* The next time that a step must end at. */
double run_next_stop(const run *self);
rothe_status run_steps(run *self);
state *run_state(run *self);
/* Lets the relative tolerance follow the solution. */
void run_note_scales(run *self);

#endif
