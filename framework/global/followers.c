/* The global error, from three runs that follow the user's run u on its meshes.

     w  cuts each step into a few, so            w - u  is the error in time;
     z  has a higher degree, so                  z - v  is what that shows of the error in space;
     y  has a third degree, which tells how much more there is; see convergence.h.

   v is the one of u and w whose steps z takes; see may_keep_pace. The differences obey the
   transport equation of the error with all its couplings and no linearisation, and the defect in
   time is that of the integrator itself, whatever its order. What a change of mesh takes from u
   stays in z, so it is counted. */
#include "base/failure.h"
#include "global/bars.h"
#include "global/crossings.h"
#include "global/expansion.h"
#include "global/follower.h"
#include "stepping/events.h"
#include <math.h>

enum { W, Z, Y, FOLLOWERS };

/* The parts of a step leave at most 1 / this of the error in time unseen. */
enum { TIME_GAIN = 8 };

/* Across a switch the order is 1, and the error of a step scatters with the moment of the switch.
 */
enum { PARTS_AT_SWITCH = 4 * TIME_GAIN };

enum { ORDER_AT_KINK = 2 }; /* of any integrator, at a point that a kink passes */

/* A lower degree may fail on meshes that were made for a higher one. It then starts again from u,
   and if it needs that more often than this, it is given up like any other follower. */
enum { MAX_REJOINS = 8 };

/* z - v says nothing of convergence if it is below the error in time, or below this part of the
   tolerance, at which iterations stop. */
static const double noise_share = 1e-3;

typedef struct followers {
  stepper *leader;
  follower *runs[FOLLOWERS]; /* y may be null */
  levels steppers;
  convergence *rates;
  crossings *switches;
  bool y_is_lower;
  int most_order; /* that the solution lets an integrator have */
  int order;      /* the highest that the leader has used */
  double unseen;  /* the sum over the steps of the share of their error that w makes too */
  int rejoins;
  bool lost;                /* one has failed, so all have stopped */
  char doubt[MESSAGE_SIZE]; /* that says so */
} followers;

/* In 1D one more degree is blind to errors of the other parity; see adaptation/parity.c. */
static int degree_step(const configuration *setup) {
  return setup->weak->grid->view.dimension == 1 && setup->chosen.degree + 2 < ELEMENT_MAX_DEGREE
             ? 2
             : 1;
}

/* What y has beyond the user's degree, or 0 if the cells have no third degree. */
static int third_degree(const configuration *setup) {
  const rothe_mesh *view = &setup->weak->grid->view;
  const int degree = setup->chosen.degree, step = degree_step(setup);
  if (degree >= 2 * step)
    return -step;
  return view->shape == ROTHE_TENSOR && view->dimension == 3 ? 0 : 2 * step;
}

static bool keeps_pace(const followers *self) { return self->steppers.v == self->leader; }

static bool cuts_steps(const followers *self, int k) {
  return k == W || (!keeps_pace(self) && !(k == Y && self->y_is_lower));
}

/* Says whether z has the steps of u. */
static void set_pace(followers *self, bool with_leader) {
  self->steppers.v = with_leader ? self->leader : self->steppers.w;
  for (int k = 0; k < FOLLOWERS && self->runs[k]; k++)
    follower_set_sharper(self->runs[k], !with_leader || k == W);
}

static rothe_status open_followers(stepper *leader, void **result) {
  const configuration *setup = stepper_setup(leader);
  const int third = third_degree(setup);
  followers *self = *result = g_new0(followers, 1);
  self->leader = leader;
  self->y_is_lower = third < 0;
  self->most_order = has_moving_kinks(setup->weak) ? ORDER_AT_KINK : G_MAXINT;
  ROTHE_TRY(follower_new(leader, 0, "time", &self->runs[W]));
  ROTHE_TRY(follower_new(leader, degree_step(setup), "space", &self->runs[Z]));
  if (third != 0)
    ROTHE_TRY(follower_new(leader, third, "rate", &self->runs[Y]));
  self->steppers = (levels){.time_factor = 1,
                            .u = leader,
                            .w = follower_stepper(self->runs[W]),
                            .z = follower_stepper(self->runs[Z]),
                            .y = third != 0 ? follower_stepper(self->runs[Y]) : NULL};
  set_pace(self, false);
  self->switches = crossings_new(leader);
  self->rates = convergence_new(&self->steppers);
  return ROTHE_OK;
}

static void free_followers(void *data) {
  followers *self = data;
  convergence_free(self->rates);
  crossings_free(self->switches);
  for (int k = 0; k < FOLLOWERS; k++)
    follower_free(self->runs[k]);
  g_free(self);
}

static bool is_following(const followers *self, int k) {
  return k < FOLLOWERS && self->runs[k] && !self->lost;
}

/* The user keeps the answer if a follower fails, and is told that it has no error bar. */
static rothe_status survive(followers *self, int k, rothe_status status) {
  const bool may_rejoin = k == Y && self->y_is_lower;
  if ((status == ROTHE_RETRY || status == ROTHE_FAILED) && may_rejoin &&
      self->rejoins++ < MAX_REJOINS)
    status = follower_rejoin(self->runs[k], self->leader);
  if (status != ROTHE_RETRY && status != ROTHE_FAILED)
    return status;
  self->lost = true;
  g_snprintf(self->doubt, sizeof self->doubt,
             "the error could not be estimated, because a run that checks this one failed at "
             "t = %.6g (%s); try a tighter tolerance or another integrator",
             stepper_time(follower_stepper(self->runs[k])), rothe_last_error());
  return ROTHE_OK;
}

/* The first release had no y, so that joins when such a checkpoint is read. */
static rothe_status serialize_follower(followers *self, int k, archive *store) {
  if (k == Y && archive_lacks(store, "time"))
    return follower_rejoin(self->runs[k], self->y_is_lower ? self->leader : self->steppers.z);
  return follower_serialize(self->runs[k], store);
}

static rothe_status serialize(void *data, archive *store) {
  followers *self = data;
  ARCHIVE_VALUE(store, "highest order", self->order);
  bool with_leader = keeps_pace(self);
  ARCHIVE_OPTIONAL(store, "keeps pace", with_leader);
  set_pace(self, with_leader);
  ARCHIVE_OPTIONAL(store, "unseen", self->unseen);
  ARCHIVE_OPTIONAL(store, "time factor", self->steppers.time_factor);
  ARCHIVE_OPTIONAL(store, "rejoins", self->rejoins);
  ARCHIVE_OPTIONAL(store, "followers lost", self->lost);
  if (self->lost)
    ARCHIVE_VALUE(store, "followers doubt", self->doubt);
  self->doubt[MESSAGE_SIZE - 1] = '\0';
  convergence_serialize(self->rates, store);
  for (int k = 0; is_following(self, k); k++) {
    archive_enter(store, "follower%d", k);
    ROTHE_TRY(serialize_follower(self, k, store));
    archive_leave(store);
  }
  return ROTHE_OK;
}

static rothe_status begin(void *data, bool rough) {
  followers *self = data;
  for (int k = 0; is_following(self, k); k++)
    ROTHE_TRY(survive(self, k, follower_begin(self->runs[k], rough)));
  return ROTHE_OK;
}

/* The fewest parts with parts^order >= TIME_GAIN. */
static int parts_for(int order) { return order <= 1 ? TIME_GAIN : order == 2 ? 3 : 2; }

/* z is the costly run, and can do with the steps of u if both then make the same error in time.
   They do not if the integrator chooses its order, which shows in that it plans its own steps, or
   if a higher degree would limit its steps. Nor is w - u all error in time after a jump has been
   interpolated, since u alone gets its surplus on a finer mesh. */
static bool may_keep_pace(stepper *leader, const rothe_step *first) {
  const rothe_instance integrator = stepper_setup(leader)->plugins[ROTHE_INTEGRATOR];
  const segment *within = &stepper_now(leader)->within;
  if (starts_with_jump(stepper_model(leader)) && within->layer_end == within->start)
    return false;
  return !stepper_model(leader)->stated->steady && !first->fixed && first->next_length == 0 &&
         OPERATIONS(rothe_integrator, integrator)->stable_angle != ROTHE_CONDITIONALLY_STABLE &&
         shifted_attempt_is_implicit(stepper_system(leader)->core->solver);
}

/* Richardson's extrapolation, with the mean over the steps. It matters where an integrator has
   fallen back to a low order. */
static void extrapolate(followers *self, const rothe_step *step, int parts) {
  self->unseen += pow(parts, -CLAMP(step->order, 1, self->most_order));
  self->steppers.time_factor =
      1 / (1 - self->unseen / (double)MAX(stepper_statistics(self->leader).steps, 1));
}

static rothe_status follow_step(void *data, const rothe_step *step) {
  followers *self = data;
  if (stepper_statistics(self->leader).steps == 1)
    set_pace(self, may_keep_pace(self->leader, step));
  self->order = MAX(self->order, step->order);
  const bool abrupt =
      !stepper_model(self->leader)->stated->steady && crossings_are_abrupt(self->switches);
  const int parts = abrupt ? PARTS_AT_SWITCH : parts_for(self->order);
  for (int k = 0; is_following(self, k); k++) {
    const bool cuts = cuts_steps(self, k);
    ROTHE_TRY(
        survive(self, k, follower_step(self->runs[k], step, cuts ? parts : 1, cuts && abrupt)));
  }
  extrapolate(self, step, parts);
  if (!self->lost)
    convergence_step(self->rates);
  return ROTHE_OK;
}

static rothe_status follow_mesh(void *data, carried what) {
  followers *self = data;
  for (int k = 0; is_following(self, k); k++)
    ROTHE_TRY(survive(self, k, follower_remesh(self->runs[k], what)));
  return ROTHE_OK;
}

/* The solutions of the runs in `levels`. */
typedef struct solutions {
  expansion u, w, z;
} solutions;

/* The errors in time and in space, each raised by what its run does not show. */
static void find_parts(const followers *self, solutions of, const field_rate *rates,
                       const space *functions, double *in_time, double *in_space) {
  expansion_subtract(of.w, of.u, functions, in_time);
  expansion_subtract(of.z, keeps_pace(self) ? of.u : of.w, functions, in_space);
  for (int row = 0; row < space_enriched_unknowns(functions); row++) {
    in_time[row] *= self->steppers.time_factor;
    in_space[row] *= rates[row % functions->view.fields].of_norm;
  }
}

/* A scalar may depend on any field, so its error in space is raised as that of the slowest. */
static void find_scalar_parts(levels runs, const field_rate *rates, rothe_vector *in_time,
                              rothe_vector *in_space) {
  const model *weak = stepper_model(runs.u);
  const rothe_vector *u = stepper_solution(runs.u), *w = stepper_solution(runs.w),
                     *z = stepper_solution(runs.z), *v = stepper_solution(runs.v);
  for (int back = 1; back <= weak->scalars; back++) {
    in_time->entries[in_time->count - back] =
        runs.time_factor * (w->entries[w->count - back] - u->entries[u->count - back]);
    in_space->entries[in_space->count - back] =
        slowest_of_all(weak, rates).of_value *
        (z->entries[z->count - back] - v->entries[v->count - back]);
  }
}

static bool norms(void *data, double *const parts[ERROR_PARTS], const char **doubt) {
  const followers *self = data;
  const levels runs = self->steppers;
  if (self->lost) {
    *doubt = g_intern_string(self->doubt);
    return false;
  }
  const field_rate *rates = convergence_observe(self->rates);
  rothe_vector *in_time = stepper_scratch(runs.z, 0), *in_space = stepper_scratch(runs.z, 1);
  discretization *discrete = stepper_discretization(runs.z);
  find_parts(self,
             (solutions){local_solution(runs.u), local_solution(runs.w), local_solution(runs.z)},
             rates, stepper_local_space(runs.z), in_time->entries, in_space->entries);
  find_scalar_parts(runs, rates, in_time, in_space);
  discretization_norms(discrete, in_time->entries, ROTHE_SOLUTION, parts[TIME_ERROR]);
  discretization_norms(discrete, in_space->entries, ROTHE_SOLUTION, parts[SPACE_ERROR]);
  rothe_add(in_time, 1, in_time, 1, in_space);
  discretization_norms(discrete, in_time->entries, ROTHE_SOLUTION, parts[TOTAL_ERROR]);
  for (int f = 0; f < stepper_model(runs.u)->fields; f++) {
    const double bound = stepper_factor(runs.u) * tolerance_bound(stepper_tolerance(runs.u), f, 0);
    const double noise = MAX(parts[TIME_ERROR][f], noise_share * bound);
    parts[TOTAL_ERROR][f] =
        total_of_parts(parts[TOTAL_ERROR][f], parts[TIME_ERROR][f], parts[SPACE_ERROR][f]);
    if (!rates[f].converges && parts[SPACE_ERROR][f] / rates[f].of_norm > noise)
      *doubt = "no convergence is seen when the degree is raised, so the error may be much larger "
               "than its estimate; try a tighter tolerance or a finer mesh";
  }
  return true;
}

static state *state_of(const stepper *steps) {
  return stepper_state(steps, stepper_solution(steps), stepper_time(steps));
}

static expansion expansion_of(const state *whole) {
  return (expansion){whole->functions, whole->coefficients};
}

static bool field(void *data, const space *functions, double *out) {
  const followers *self = data;
  if (self->lost)
    return false;
  g_autoptr(state) u = state_of(self->steppers.u);
  g_autoptr(state) w = state_of(self->steppers.w);
  g_autoptr(state) z = state_of(self->steppers.z);
  g_autofree double *of_space = g_new(double, space_enriched_unknowns(functions));
  find_parts(self, (solutions){expansion_of(u), expansion_of(w), expansion_of(z)},
             convergence_observe(self->rates), functions, out, of_space);
  for (int row = 0; row < space_enriched_unknowns(functions); row++)
    out[row] += of_space[row];
  return true;
}

static rothe_status bars(void *data, error_bar *out) {
  const followers *self = data;
  return find_bars(self->steppers, convergence_observe(self->rates), out);
}

static void event_bars(void *data, GArray *events, const char **doubt) {
  const followers *self = data;
  if (!self->lost && !find_event_bars(self->steppers, convergence_observe(self->rates), events))
    *doubt = "the runs that check this one have other events, so one comes close to the end or "
             "barely happens; try a tighter tolerance or another end";
}

const estimate_operations followers_estimate = {.open = open_followers,
                                                .free = free_followers,
                                                .serialize = serialize,
                                                .begin = begin,
                                                .step = follow_step,
                                                .remesh = follow_mesh,
                                                .norms = norms,
                                                .field = field,
                                                .bars = bars,
                                                .event_bars = event_bars};
