/* The pace is measured each time that the work has doubled. A stiff start speeds up from one such
   stretch to the next, and a stall does not. Work is counted and not timed, so all ranks and all
   repetitions of a run agree. */
#include "stepping/headway.h"

#include "expr/calculus.h"
#include "ranks/team.h"
#include "stepping/character.h"
#include "stepping/explain.h"
#include <math.h>

/* Work is the unknowns of all steps, and so many more for each step. The first stretch takes a
   fraction of a second. */
static const double work_of_step = 100, first_stretch = 5e5;
/* A run speeds up if its steps get this much longer from one stretch to the next. */
static const double least_speed_up = 1.5;
/* The user is told of a run that has this many steps before it, or a thirtieth as many and a
   quarter of an hour of work. */
static const double many_steps = 3e5, some_steps = 1e4, much_work = 1e9;
/* No run is given up before this many steps, since fast oscillations may yet die out. */
static const double least_patience = 5e4;
/* Failures hold a run up if there is one in so many steps. */
static const double steps_per_failure = 20;

/* A given step is suspect if it changes the norm of a field by this part. Linearly implicit methods
   go wrong when the step times the rate of growth nears 1/2: ROS2 stands still at 0.41. */
static const double large_change = 0.02, largest_growth = 0.25;

struct headway {
  stepper *steps;
  struct stretch_end {
    double time, steps, work, pace;
  } mark;        /* the end of the last stretch, and the mean step in it */
  long failures; /* since then */
  char *cause;   /* of the last one */
  bool has_told;
  double *norms; /* of the fields after the last step, then room for as many */
};

headway *headway_new(stepper *steps) {
  headway *self = g_new0(headway, 1);
  self->steps = steps;
  self->norms = g_new0(double, 2 * (size_t)stepper_tolerance(steps)->fields);
  return self;
}

void headway_free(headway *self) {
  if (!self)
    return;
  g_free(self->cause);
  g_free(self->norms);
  g_free(self);
}

void headway_note_failure(headway *self, const char *cause) {
  self->failures++;
  g_free(self->cause);
  self->cause = g_strdup(cause);
}

static bool calls_with_fields(const model *weak) {
  g_autoptr(GPtrArray) terms = model_coefficients(weak);
  g_autoptr(GPtrArray) nodes = expr_nodes((int)terms->len, (const expr *const *)terms->pdata);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op == OP_CALL && node->uses & USES_FIELD)
      return true;
  }
  return false;
}

static bool has_nonlinear_diffusion(const model *weak) {
  for (int f = 0; f < weak->fields; f++)
    if (weak->equations[f].diffusion[0][0]->uses & USES_FIELD)
      return true;
  return false;
}

const char *headway_advice(const model *weak) {
  if (calls_with_fields(weak))
    return "if the function of rothe.call jumps, write it with rothe.where, which can slide along "
           "the switch; otherwise loosen the tolerance";
  if (has_switches_or_roots(weak->stated))
    return "a coefficient switches on a field or takes its root: try integrator = \"bdf\", a ramp "
           "from rothe.table in place of a switch, or a looser tolerance";
  if (has_pure_transport(weak->stated))
    return weak->options.supg ? "jumps that move with no diffusion are dear: loosen the tolerance, "
                                "or add diffusion"
                              : "transport with no diffusion needs stabilization = \"supg\"";
  if (has_waves(weak->stated))
    return "waves keep each kink and jump of the data: smooth those, or loosen the tolerance";
  if (has_nonlinear_diffusion(weak))
    return "a steep front needs many short steps: loosen the tolerance, or keep the diffusion "
           "further from zero";
  return "check the units of the time span and of the rates; if they are right, loosen the "
         "tolerance or try another integrator";
}

/* Which field has changed most in the last step, beside its tolerance, and where. */
static char *describe_change(stepper *steps) {
  const rothe_mesh *view = stepper_space(steps)->view.mesh;
  const int fields = stepper_model(steps)->fields;
  rothe_vector *change = stepper_scratch(steps, 0);
  g_autofree double *squares =
      g_new(double, (size_t)stepper_local_space(steps)->view.mesh->cell_count *fields);
  rothe_add(change, 1, stepper_solution(steps), -1, stepper_candidate(steps));
  rothe_cell_squares(stepper_innermost(steps), change, ROTHE_SOLUTION, squares);
  squares = subdomain_gather_cells(stepper_subdomain(steps), squares);
  double most = 0;
  int worst = 0;
  for (int at = 0; at < view->cell_count * fields; at++) {
    const double bound = tolerance_bound(stepper_tolerance(steps), at % fields, 0);
    const double size =
        error_ratio(squares[at] / rothe_mesh_volume(view, at / fields), bound * bound);
    worst = size > most ? at : worst;
    most = MAX(most, size);
  }
  g_autofree char *place = describe_cell(steps, worst / fields);
  return g_strdup_printf("%s changes fastest near %s",
                         stepper_model(steps)->equations[worst % fields].name, place);
}

static char *describe_stall(const headway *self, double steps, double pace, double ahead) {
  g_autofree char *change = describe_change(self->steps);
  const bool failing = steps_per_failure * (double)self->failures > steps;
  return g_strdup_printf(
      "at t = %.6g the run makes little headway: with steps of %.2g it needs about %.1g more; "
      "%s%s, and %s; %s",
      stepper_time(self->steps), pace, ahead,
      failing ? "longer ones fail, as " : "longer ones miss the tolerance",
      failing ? self->cause : "", change, headway_advice(stepper_model(self->steps)));
}

static rothe_status judge_stretch(headway *self, const statistics *stats, double pace) {
  const configuration *setup = stepper_setup(self->steps);
  const double ahead = (setup->weak->stated->end - stepper_time(self->steps)) / pace;
  const bool slow = ahead > many_steps || (ahead > some_steps && ahead * stats->dofs > much_work);
  const bool hopeless = ahead > setup->chosen.max_steps &&
                        (double)stats->steps > MIN(least_patience, setup->chosen.max_steps);
  if (!(hopeless || (slow && !self->has_told)) || pace > least_speed_up * self->mark.pace ||
      2 * pace > setup->chosen.max_step)
    return ROTHE_OK;
  g_autofree char *text =
      describe_stall(self, (double)stats->steps - self->mark.steps, pace, ahead);
  if (hopeless)
    return rothe_fail(ROTHE_FAILED, "%s; or raise max_steps to go on", text);
  host_notice(setup->host, "%s", text);
  self->has_told = true;
  return ROTHE_OK;
}

static rothe_status check_pace(headway *self) {
  const statistics stats = stepper_statistics(self->steps);
  const double time = stepper_time(self->steps), steps = (double)stats.steps;
  const double work = (double)stats.total_dofs + work_of_step * steps;
  if (self->mark.work > 0 && work < MAX(2 * self->mark.work, first_stretch))
    return ROTHE_OK;
  const double pace =
      self->mark.work > 0 ? (time - self->mark.time) / (steps - self->mark.steps) : 0;
  if (pace > 0)
    ROTHE_TRY(judge_stretch(self, &stats, pace));
  self->mark = (struct stretch_end){time, steps, work, pace};
  self->failures = 0;
  return ROTHE_OK;
}

/* The Rayleigh quotient of a field's own block of J and M, for its change in the last step. */
static double rate_of_growth(stepper *steps, int field) {
  rothe_system *system = stepper_innermost(steps);
  const int fields = stepper_model(steps)->fields,
            count = space_unknowns(stepper_local_space(steps));
  const bool *algebraic = stepper_discretization(steps)->algebraic;
  rothe_vector *change = stepper_scratch(steps, 0), *product = stepper_scratch(steps, 1);
  rothe_add(change, 1, stepper_solution(steps), -1, stepper_candidate(steps));
  for (int row = 0; row < change->count; row++)
    change->entries[row] *= row < count && row % fields == field && !algebraic[row];
  rothe_apply_jacobian(system, change, product);
  const double gain = rothe_dot(system, change, product);
  rothe_apply_mass(system, change, product);
  return gain / rothe_dot(system, change, product);
}

/* No error is estimated for a given step, so it could pass over a blow-up in silence. */
static void check_growth(headway *self, const rothe_step *step) {
  const model *weak = stepper_model(self->steps);
  double *earlier = self->norms, *now = earlier + stepper_tolerance(self->steps)->fields;
  if (self->has_told || !(weak->traits & ROTHE_NONLINEAR) ||
      !rothe_is_linearized(stepper_innermost(self->steps)) ||
      stepper_statistics(self->steps).steps % stepper_setup(self->steps)->chosen.adapt_every != 0)
    return;
  discretization_solution_norms(stepper_discretization(self->steps),
                                stepper_solution(self->steps)->entries, now);
  for (int f = 0; f < weak->fields && !self->has_told; f++) {
    const bool suspect = fabs(now[f] - earlier[f]) > large_change * now[f];
    const double rate = suspect ? rate_of_growth(self->steps, f) : 0;
    earlier[f] = now[f];
    self->has_told = rate * step->length > largest_growth;
    if (self->has_told)
      host_notice(
          stepper_setup(self->steps)->host,
          "at t = %.6g, %s grows e-fold in %.2g, which a step of %.2g cannot follow; it may "
          "have passed over a blow-up, so shorten it or let the tolerance choose it",
          step->time, weak->equations[f].name, 1 / rate, step->length);
  }
}

rothe_status headway_check(headway *self, const rothe_step *step) {
  if (!step->fixed)
    return check_pace(self);
  check_growth(self, step);
  return ROTHE_OK;
}
