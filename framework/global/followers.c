/* The global error, from two runs that follow the user's run on its meshes.

     w  cuts each step into a few, so            w - u  is the error in time;
     z  does the same at a higher degree, so     z - w  is the error in space.

   z - u obeys the transport equation of the error with all its couplings and no linearisation, and
   the defect in time is that of the integrator itself, whatever its order. What a change of mesh
   takes from u stays in z, so it is counted. */
#include "global/error_method.h"

#include "global/follower.h"

enum { IN_TIME, IN_SPACE, FOLLOWERS }; /* w and z */

/* The parts of a step leave at most 1 / this of the error in time unseen. */
enum { TIME_GAIN = 8 };

/* In 2D and 3D z has one degree more than w, and the degrees beyond are taken to add an eighth to
   what that one shows. The error in w's own functions is known far better. */
static const double beyond_next_degree = 9.0 / 8;

typedef struct followers {
  const stepper *leader;
  follower *runs[FOLLOWERS];
  int order; /* the highest that the leader has used */
} followers;

static rothe_status open_followers(stepper *leader, void **result) {
  const configuration *setup = stepper_setup(leader);
  followers *self = *result = g_new0(followers, 1);
  self->leader = leader;
  /* In 1D one more degree is blind to errors of the other parity; see adaptation/parity.c. */
  const bool takes_two =
      setup->weak->grid->view.dimension == 1 && setup->chosen.degree + 2 < ELEMENT_MAX_DEGREE;
  ROTHE_TRY(follower_new(leader, 0, "time", &self->runs[IN_TIME]));
  return follower_new(leader, takes_two ? 2 : 1, "space", &self->runs[IN_SPACE]);
}

static void free_followers(void *data) {
  followers *self = data;
  for (int k = 0; k < FOLLOWERS; k++)
    follower_free(self->runs[k]);
  g_free(self);
}

static rothe_status serialize(void *data, archive *store) {
  followers *self = data;
  ARCHIVE_VALUE(store, "highest order", self->order);
  for (int k = 0; k < FOLLOWERS; k++) {
    archive_enter(store, "follower%d", k);
    ROTHE_TRY(follower_serialize(self->runs[k], store));
    archive_leave(store);
  }
  return ROTHE_OK;
}

static rothe_status begin(void *data, bool rough) {
  followers *self = data;
  for (int k = 0; k < FOLLOWERS; k++)
    ROTHE_TRY(follower_begin(self->runs[k], rough));
  return ROTHE_OK;
}

/* The fewest parts with parts^order >= TIME_GAIN. */
static int parts_for(int order) { return order <= 1 ? TIME_GAIN : order == 2 ? 3 : 2; }

static rothe_status follow_step(void *data, const rothe_step *step) {
  followers *self = data;
  self->order = MAX(self->order, step->order);
  for (int k = 0; k < FOLLOWERS; k++)
    ROTHE_TRY(follower_step(self->runs[k], step, parts_for(self->order)));
  return ROTHE_OK;
}

static rothe_status follow_mesh(void *data, carried what) {
  followers *self = data;
  for (int k = 0; k < FOLLOWERS; k++)
    ROTHE_TRY(follower_remesh(self->runs[k], what));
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

/* A part of the error, in a space that holds all three runs. */
static void combine(expansion u, expansion w, expansion z, error_part part, const space *functions,
                    double *out) {
  const rothe_space *view = &functions->view;
  const double of_time = part != SPACE_ERROR, of_space = part != TIME_ERROR;
  for (int cell = 0; cell < view->mesh->cell_count; cell++)
    for (int i = 0; i < view->enriched_functions; i++)
      for (int f = 0; f < view->fields; f++) {
        const bool is_next = view->mesh->dimension > 1 && i >= u.functions->view.functions;
        const double middle = coefficient(w, cell, i, f);
        out[space_cell_dofs(functions, cell)[i] * view->fields + f] =
            of_time * (middle - coefficient(u, cell, i, f)) +
            of_space * (is_next ? beyond_next_degree : 1) * (coefficient(z, cell, i, f) - middle);
      }
}

/* Runs on one mesh have the same cells in their subdomains. */
static expansion local_solution(const stepper *steps) {
  return (expansion){stepper_local_space(steps), stepper_solution(steps)->entries};
}

static void norms(void *data, error_part part, double *out) {
  const followers *self = data;
  const stepper *w = follower_stepper(self->runs[IN_TIME]);
  const stepper *z = follower_stepper(self->runs[IN_SPACE]);
  double *error = stepper_scratch(z, 0)->entries;
  combine(local_solution(self->leader), local_solution(w), local_solution(z), part,
          stepper_local_space(z), error);
  discretization_norms(stepper_discretization(z), error, ROTHE_SOLUTION, out);
}

static state *state_of(const stepper *steps) {
  return stepper_state(steps, stepper_solution(steps), stepper_time(steps));
}

static expansion expansion_of(const state *whole) {
  return (expansion){whole->functions, whole->coefficients};
}

static void field(void *data, const space *functions, double *out) {
  const followers *self = data;
  g_autoptr(state) u = state_of(self->leader);
  g_autoptr(state) w = state_of(follower_stepper(self->runs[IN_TIME]));
  g_autoptr(state) z = state_of(follower_stepper(self->runs[IN_SPACE]));
  combine(expansion_of(u), expansion_of(w), expansion_of(z), TOTAL_ERROR, functions, out);
}

static state *finer(void *data) {
  return state_of(follower_stepper(((followers *)data)->runs[IN_SPACE]));
}

const estimate_operations followers_estimate = {.open = open_followers,
                                                .free = free_followers,
                                                .serialize = serialize,
                                                .begin = begin,
                                                .step = follow_step,
                                                .remesh = follow_mesh,
                                                .norms = norms,
                                                .field = field,
                                                .finer = finer};
