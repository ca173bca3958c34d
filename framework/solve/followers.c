/* The global error, from two runs that follow the user's run on its meshes.

     w  cuts each step into a few, so            w - u  is the error in time;
     z  does the same at a higher degree, so     z - w  is the error in space.

   z - u obeys the transport equation of the error with all its couplings and no linearisation, and
   the defect in time is that of the integrator itself, whatever its order. What a change of mesh
   takes from u stays in z, so it is counted. */
#include "solve/adaptation.h"
#include "solve/checkpoint.h"
#include "solve/global.h"
#include <math.h>
#include <string.h>

enum { MAX_HALVINGS = 12, MAX_REJECTIONS = 6 };

/* A follower's own estimate is about 1. Far above that, it is probably going unstable. The
   bound rises with each halving, since no step is short enough for the jolt of a new mesh. */
static const double alarming_error = 100;

enum { FOLLOWERS = 2 };

typedef struct followers {
  run runs[FOLLOWERS];
  settings *values[FOLLOWERS];
  int order; /* the highest that the leader has used */
} followers;

static const solve_hooks no_hooks;

static gboolean starts_with(void *key, void *value G_GNUC_UNUSED, void *prefix) {
  return g_str_has_prefix(key, prefix);
}

/* The leader's choices may not serve the next degree, so z gets the defaults. */
static settings *follower_settings(const run *leader, bool higher) {
  static const char *const dropped[] = {"output",  "control",        "marker",
                                        "refiner", "estimator",      "transfer",
                                        "solver",  "preconditioner", "lumping"};
  settings *values = settings_copy(leader->host->values);
  for (size_t i = 0; i < (higher ? G_N_ELEMENTS(dropped) : 4); i++)
    g_hash_table_foreach_remove(values, starts_with, (void *)dropped[i]);
  return values;
}

static void followers_free(void *data) {
  followers *self = data;
  for (int k = 0; k < FOLLOWERS; k++)
    if (self->values[k]) {
      run_clear(&self->runs[k]);
      g_hash_table_unref(self->values[k]);
    }
  g_free(self);
}

static void share_tolerance(run *follower, const run *leader, double factor) {
  const size_t bytes = leader->bounds.fields * sizeof(double);
  memcpy(follower->bounds.scales, leader->bounds.scales, bytes);
  memcpy(follower->bounds.trial, leader->bounds.trial, bytes);
  follower->bounds.factor = leader->bounds.factor * factor;
}

static rothe_status begin(void *data, run *leader, bool rough) {
  followers *self = data;
  for (run *follower = self->runs; follower < self->runs + FOLLOWERS; follower++) {
    share_tolerance(follower, leader, 0.1);
    ROTHE_TRY(run_start_like(follower, leader, rough));
  }
  return ROTHE_OK;
}

/* Takes the follower to the leader's time, in steps of at most `length`. Their errors are hardly
   looked at, but the integrator still gets a tolerance, for its order and its iterations. */
static rothe_status catch_up(run *follower, const run *leader, double length, bool fixed) {
  const rothe_integrator *integrator = follower->integrator.descriptor;
  for (int failures = 0; follower->time < leader->time;) {
    const double remaining = leader->time - follower->time;
    const bool bounded = integrator->max_growth > 0 && !follower->first;
    const double longest =
        bounded ? MIN(length, integrator->max_growth * follower->last_length) : length;
    const double steps = ceil(remaining / longest * (1 - 1e-6));
    rothe_step step = {.length = remaining / steps, .fixed = fixed};
    const rothe_status status = run_attempt(follower, &step);
    const bool alarming =
        status == ROTHE_OK && !fixed && step.error > alarming_error * pow(4, failures);
    if ((status == ROTHE_RETRY && ++failures <= MAX_HALVINGS) ||
        (alarming && ++failures <= MAX_REJECTIONS)) {
      follower->rejections++;
      length = step.length / 2;
      continue;
    }
    if (status != ROTHE_OK)
      return rothe_fail(ROTHE_FAILED, "the global error cannot be estimated after t = %.9g: %s",
                        follower->time, rothe_last_error());
    ROTHE_TRY(run_accept(follower, &step, steps > 1 ? follower->time + step.length : leader->time));
  }
  return ROTHE_OK;
}

/* The pieces leave at most an eighth of the error in time. */
static rothe_status follow_step(void *data, run *leader, const rothe_step *step) {
  followers *self = data;
  self->order = MAX(self->order, step->order);
  const int pieces = self->order <= 1 ? 8 : self->order == 2 ? 3 : 2;
  for (run *follower = self->runs; follower < self->runs + FOLLOWERS; follower++) {
    share_tolerance(follower, leader, pow(pieces, -MAX(step->error_order, 2)));
    ROTHE_TRY(catch_up(follower, leader, step->length / pieces, step->fixed));
  }
  return ROTHE_OK;
}

static rothe_status follow_mesh(void *data, run *leader) {
  followers *self = data;
  for (run *follower = self->runs; follower < self->runs + FOLLOWERS; follower++) {
    follower->keeps_boundary = leader->keeps_boundary;
    ROTHE_TRY(run_carry_to(follower, run_space(leader)->grid));
    follower->keeps_boundary = false;
  }
  return ROTHE_OK;
}

typedef struct expansion {
  const space *functions;
  const double *entries;
} expansion;

/* The bases are hierarchical, so a function has the same place in a cell in every space. */
static double coefficient(expansion u, int cell, int function, int field) {
  const rothe_space *view = &u.functions->view;
  return function < view->functions
             ? u.entries[space_cell_dofs(u.functions, cell)[function] * view->fields + field]
             : 0;
}

/* In 2D and 3D z has one degree more than w, and the degrees beyond are taken to add an eighth to
   what that one shows. The error in w's own functions is known far better. */
static double space_factor(const run *leader, int function) {
  const rothe_space *view = &run_space(leader)->view;
  return view->mesh->dimension > 1 && function >= view->functions ? 9.0 / 8 : 1;
}

/* A part of the error from u, w and z, in a space that holds all three. */
static void combine(const expansion runs[3], const run *leader, error_part part,
                    const space *functions, double *out) {
  const int fields = functions->view.fields;
  const double of_time = part != SPACE_ERROR, of_space = part != TIME_ERROR;
  for (int cell = 0; cell < functions->view.mesh->cell_count; cell++)
    for (int i = 0; i < functions->view.enriched_functions; i++)
      for (int f = 0; f < fields; f++) {
        const double w = coefficient(runs[1], cell, i, f);
        out[space_cell_dofs(functions, cell)[i] * fields + f] =
            of_time * (w - coefficient(runs[0], cell, i, f)) +
            of_space * space_factor(leader, i) * (coefficient(runs[2], cell, i, f) - w);
      }
}

/* Runs on one mesh have the same cells in their subdomains. */
static expansion local_solution(const run *self) {
  return (expansion){run_local_space(self), self->solution->entries};
}

static void norms(void *data, run *leader, error_part part, double *out) {
  run *w = &((followers *)data)->runs[0], *z = w + 1;
  combine((expansion[]){local_solution(leader), local_solution(w), local_solution(z)}, leader, part,
          run_local_space(z), z->work[0]->entries);
  discretization_norms(z->core.discrete, z->work[0]->entries, ROTHE_SOLUTION, out);
}

static void field(void *data, run *leader, const space *functions, double *out) {
  const run *w = &((followers *)data)->runs[0], *runs[3] = {leader, w, w + 1};
  expansion whole[3];
  for (int k = 0; k < 3; k++)
    whole[k] = (expansion){run_space(runs[k]), subdomain_whole_copy(run_subdomain(runs[k]),
                                                                    runs[k]->solution->entries)};
  combine(whole, leader, TOTAL_ERROR, functions, out);
  for (int k = 0; k < 3; k++)
    g_free((void *)whole[k].entries);
}

static run *finest(void *data) { return &((followers *)data)->runs[1]; }

static rothe_status serialize(void *data, run *leader G_GNUC_UNUSED, archive *store) {
  followers *self = data;
  ARCHIVE_VALUE(store, "highest order", self->order);
  for (int k = 0; k < FOLLOWERS; k++) {
    archive_enter(store, "follower%d", k);
    ROTHE_TRY(run_serialize(&self->runs[k], store));
    archive_leave(store);
  }
  return ROTHE_OK;
}

rothe_status followers_new(run *leader, global_estimate *result) {
  static const global_operations operations = {begin, follow_step, follow_mesh,    norms,
                                               field, serialize,   followers_free, finest};
  followers *self = g_new0(followers, 1);
  *result = (global_estimate){&operations, self};
  /* In 1D one more degree is blind to errors of the other parity; see parity.c. */
  const int raised = leader->weak->grid->view.dimension == 1 && leader->chosen.degree < 8 ? 2 : 1;
  for (int k = 0; k < FOLLOWERS; k++) {
    self->values[k] = follower_settings(leader, k);
    ROTHE_TRY(run_open(&self->runs[k], leader->weak->stated, self->values[k], &no_hooks,
                       (run_role){.leader = leader, .extra_degree = k * raised}));
  }
  return ROTHE_OK;
}
