/* Smooth data are interpolated on a mesh that resolves them. Data that jump, or that contradict the
   boundary values, cannot be resolved in L2 at any reasonable cost, and need not be: after an L2
   projection, the error at time t is that of a mesh which resolves the solution at t (Thomee 2006,
   chapter 3). So a few implicit Euler steps find the earliest time that can be resolved cheaply,
   the end of the initial layer. The mesh for that time is kept until then, and the tolerance holds
   from then on. If even the longest layer is costly, the mesh serves a later time still, as late as
   the wanted output allows, and its tolerance tightens until then. */
#include "starting/start.h"

#include "ranks/team.h"
#include "starting/pilot.h"
#include "stepping/consistent.h"
#include "stepping/damping.h"
#include "stepping/initial.h"
#include <math.h>

enum {
  CHEAP_UNKNOWNS = 3000, /* a step with these takes about a millisecond */
  /* Data count as rough beyond these unknowns or rounds of refinement. At a jump the error falls
     only like the root of h, so there is little to gain. A kink may well be resolved. */
  JUMP_UNKNOWNS = CHEAP_UNKNOWNS / 2,
  JUMP_ROUNDS = 8,
  KINK_UNKNOWNS = 30000,
  KINK_ROUNDS = 2,
  COSTLY_UNKNOWNS = 10000, /* beyond which the mesh is not refined for times that nobody wants */
  MAX_STALLS = 2,
  /* How often the layer is shortened tenfold at the price of a finer mesh. Each decade of a front
     whose diffusion depends on the fields costs many steps. */
  LAYER_DECADES = 7,
  COSTLY_DECADES = 3,
  MAX_ROUNDS = 200 /* of refinement; no cell can be halved that often */
};

/* The layer is at most a part of the time span, of the segment, and of the time to the next frame,
   so that it is over well before anybody looks. */
static const double share_of_span = 1e-2, share_of_segment = 0.25, share_of_wait = 0.5;
/* Its steps must stay far above the rounding of the time. */
static const double least_of_span = 1e-11, least_of_time = 1e-9;

/* Data contradict the boundary values if they miss them by this part of their size, and by this
   many times the tolerance. A smaller miss is resolved like any other error. */
static const double least_contradiction = 1e-3, contradiction_tolerances = 10;

/* A round of refinement leaves less than this of the error of smooth data. */
static const double least_gain = 0.5;

static long unknowns(const stepper *steps) { return space_size(stepper_space(steps)); }

static rothe_status error_after(start_request request, double length, double *error) {
  ROTHE_TRY(initial_project(request.steps, stepper_candidate(request.steps)));
  ROTHE_TRY(pilot_advance(request.steps, length));
  return adaptation_estimate(request.meshes, stepper_candidate(request.steps), length, 1, error);
}

/* Refines until the solution after `length` meets the tolerance. */
static rothe_status resolve_layer(start_request request, double length) {
  const bool at_start = stepper_at_start(request.steps);
  for (int round = 0; round < MAX_ROUNDS; round++) {
    double error = 0;
    ROTHE_TRY(error_after(request, length, &error));
    if (error <= 1)
      break;
    ROTHE_TRY(adaptation_refine(request.meshes, at_start ? CARRY_NOTHING : CARRY_DATA));
    if (at_start)
      ROTHE_TRY(initial_interpolate(request.steps));
  }
  return ROTHE_OK;
}

/* The time that passes unseen. */
static double unwanted_time(start_request request) {
  const stepper_clock *now = stepper_now(request.steps);
  return MIN(share_of_segment * (now->within.end - now->time),
             share_of_wait * (request.next_frame - now->time));
}

static double longest_layer(start_request request) {
  return MIN(share_of_span * time_span(stepper_setup(request.steps)), unwanted_time(request));
}

static double shortest_layer(const stepper *steps) {
  const configuration *setup = stepper_setup(steps);
  return MAX(MAX(least_of_span * time_span(setup), least_of_time * fabs(stepper_time(steps))),
             setup->chosen.step);
}

/* A layer that ends for its cost is long enough for the user to notice. */
static void end_layer(stepper *steps, double length, double resolved, bool for_cost) {
  plugin_host *host = stepper_setup(steps)->host;
  const double end = stepper_time(steps) + resolved;
  stepper_set_layer_end(steps, stepper_time(steps) + length);
  stepper_set_resolved(steps, end);
  TRACE(&host->audience, "layer", FIGURE("time", stepper_time(steps)), FIGURE("end", end),
        WORDS("reason", for_cost ? "a shorter one needs too many unknowns" : "it is short enough"));
  if (for_cost && stepper_at_start(steps))
    host_notice(host,
                "the initial data are rough or contradict the boundary values; the tolerance "
                "holds from t = %.6g on%s",
                end, resolved > length ? ", or from half the first of the output times" : "");
  else if (for_cost)
    host_notice(
        host,
        "the boundary values jump in time; the tolerance holds again shortly after each jump");
}

/* The factor on the unknowns that would remove this error, if all cells had a part in it. */
static double growth_for(const stepper *steps, double error) {
  const rothe_space *view = &stepper_space(steps)->view;
  return pow(error, view->mesh->dimension / (view->degree + 1.0));
}

static bool is_costly(const stepper *steps, double error) {
  static const double slight_growth = 1.25; /* less is within the reserve that a new mesh gets */
  const double growth = growth_for(steps, error);
  return growth > slight_growth && growth * (double)unknowns(steps) > COSTLY_UNKNOWNS;
}

/* Whether errors may be judged by what they mean later. Other sources might feed on them. */
static bool may_wait(start_request request) {
  const configuration *setup = stepper_setup(request.steps);
  return !request.is_watched && setup->chosen.defaults >= 3 && model_damps_errors(setup->weak) &&
         has_passive_sources(setup->weak);
}

/* Waiting pays where diffusion soon smooths what the mesh misses. A front that stays steep would
   keep its errors. */
static bool waiting_pays(start_request request, double length) {
  static const double least_smoothing = 4; /* a front that only moves changes the error by less */
  const double latest = unwanted_time(request);
  double early = 0, late = 0;
  return latest > length && may_wait(request) && error_after(request, length, &early) == ROTHE_OK &&
         is_costly(request.steps, early) && error_after(request, latest, &late) == ROTHE_OK &&
         least_smoothing * late < early;
}

/* Data with very many jumps, such as an image, have made the mesh large already. If resolving the
   usual layer would multiply that, the layer is ten times as long, as far as the frames allow. */
static double first_layer(start_request request, long cheap) {
  const double usual = longest_layer(request);
  double error = 0;
  const bool multiplies =
      unknowns(request.steps) > cheap && error_after(request, usual, &error) == ROTHE_OK &&
      growth_for(request.steps, error) * (double)unknowns(request.steps) > KINK_UNKNOWNS;
  return multiplies ? MIN(10 * usual, unwanted_time(request)) : usual;
}

/* Resolves the longest layer, or if that is costly, the earliest time after it that is not. */
static rothe_status resolve_longest(start_request request, double length, double *resolved) {
  static const double earlier_share = 1.0 / 3; /* the layer is then a little over half as wide */
  *resolved = waiting_pays(request, length) ? unwanted_time(request) : length;
  for (;;) {
    ROTHE_TRY(resolve_layer(request, *resolved));
    if (*resolved == length)
      return ROTHE_OK;
    const double earlier = MAX(earlier_share * *resolved, length);
    double error = 0;
    ROTHE_TRY(error_after(request, earlier, &error));
    if (is_costly(request.steps, error))
      return ROTHE_OK;
    *resolved = earlier;
  }
}

/* Shortens the layer tenfold while that is cheap, and up to a limit that only counts the lengths at
   which the mesh mattered. */
static rothe_status find_layer(start_request request) {
  stepper *steps = request.steps;
  /* A mesh that is large already, at a restart or for a kink, has been paid for. */
  const bool paid = !stepper_at_start(steps) || unknowns(steps) > KINK_UNKNOWNS;
  const long cheap = CHEAP_UNKNOWNS + (paid ? unknowns(steps) : 0);
  int decades = model_is_quasilinear(stepper_model(steps)) ? COSTLY_DECADES : LAYER_DECADES;
  const double longest = first_layer(request, cheap);
  for (double length = longest;; length /= 10) {
    const long meshes = stepper_statistics(steps).meshes;
    double resolved = length;
    const rothe_status status = length == longest ? resolve_longest(request, length, &resolved)
                                                  : resolve_layer(request, length);
    decades -= stepper_statistics(steps).meshes > meshes;
    const bool last = length < shortest_layer(steps) || decades == 0;
    if (status != ROTHE_OK && (status != ROTHE_RETRY || last))
      return status;
    const bool costly = unknowns(steps) > cheap || resolved > length;
    if (last || (status == ROTHE_OK && costly)) {
      end_layer(steps, length, resolved, costly);
      return ROTHE_OK;
    }
  }
}

/* Whether the solution misses the boundary values or the ratios by more than the tolerance, as a
 * maximum. */
static bool contradicts_boundary(stepper *steps) {
  const model *weak = stepper_model(steps);
  const rothe_vector *solution = stepper_solution(steps);
  const double *u = solution->entries, *met = stepper_candidate(steps)->entries;
  const double allowed =
      MAX(least_contradiction, contradiction_tolerances * stepper_tolerance(steps)->relative);
  rothe_copy(stepper_candidate(steps), solution);
  discretization_impose(stepper_discretization(steps), stepper_time(steps),
                        stepper_candidate(steps)->entries);
  if (weak->has_ties && make_consistent(steps, stepper_candidate(steps)) != ROTHE_OK)
    return true;
  for (int f = 0; f < weak->fields; f++) {
    double size = 0, miss = 0;
    for (int at = f; at < solution->count - weak->scalars; at += weak->fields)
      if (subdomain_owns(stepper_subdomain(steps), at / weak->fields)) {
        size = MAX(size, MAX(fabs(u[at]), fabs(met[at])));
        miss = MAX(miss, fabs(u[at] - met[at]));
      }
    team_maximum(1, &size);
    team_maximum(1, &miss);
    if (miss > allowed * size && !expr_is(weak->equations[f].capacity, 0))
      return true;
  }
  return false;
}

/* A good contact closes a jump in the data at once, as a boundary value would. That shows in one
   step over the longest layer, which then leaves less than this share of the jump. */
static bool closes_jump(start_request request) {
  static const double remaining_share = 0.5;
  stepper *steps = request.steps;
  const space *functions = stepper_local_space(steps);
  const int fields = functions->view.fields;
  if (!functions->next_copy || !request.meshes)
    return false;
  rothe_copy(stepper_candidate(steps), stepper_solution(steps));
  if (pilot_advance(steps, longest_layer(request)) != ROTHE_OK)
    return false;
  const double *u = stepper_solution(steps)->entries, *later = stepper_candidate(steps)->entries;
  bool closes = false;
  for (int row = 0; row < stepper_subdomain(steps)->share.own_dofs * fields; row++) {
    const int other = functions->next_copy[row / fields] * fields + row % fields;
    const double jump = fabs(u[row] - u[other]);
    closes |= functions->view.dof_degree[row / fields] == 1 && space_has(functions, row) &&
              space_has(functions, other) &&
              jump > least_contradiction * MAX(fabs(u[row]), fabs(u[other])) &&
              fabs(later[row] - later[other]) < remaining_share * jump;
  }
  return team_any(closes);
}

/* Whether the data are too rough to go on resolving them. A field with capacity 0 may follow their
   derivatives, and is then singular wherever they have a kink or miss a natural boundary condition.
   Only `stalls`, the last rounds of refinement that gained nothing, show that. */
static bool too_rough(const stepper *steps, int round, int stalls) {
  const model *weak = stepper_model(steps);
  unsigned uses = 0;
  for (int f = 0; f < weak->fields; f++)
    uses |= weak->equations[f].initial->uses;
  if (stalls > 0 && weak->traits & ROTHE_SINGULAR_MASS &&
      (stalls >= MAX_STALLS || unknowns(steps) > JUMP_UNKNOWNS))
    return true;
  if (uses & USES_JUMP)
    return unknowns(steps) > JUMP_UNKNOWNS || round > JUMP_ROUNDS;
  return uses & USES_KINK && round > KINK_ROUNDS && unknowns(steps) > KINK_UNKNOWNS;
}

static rothe_status resolve_initial(start_request request, bool *rough) {
  stepper *steps = request.steps;
  double error = INFINITY;
  for (int round = 0, stalls = 0; round < MAX_ROUNDS; round++) {
    const double earlier = error;
    error = 0;
    ROTHE_TRY(initial_interpolate(steps));
    *rough = contradicts_boundary(steps) || (round == 0 && closes_jump(request));
    if (*rough)
      break;
    ROTHE_TRY(make_consistent(steps, stepper_solution(steps)));
    if (request.meshes)
      ROTHE_TRY(adaptation_estimate(request.meshes, stepper_solution(steps), 0, 1, &error));
    stalls = error > least_gain * earlier ? stalls + 1 : 0;
    *rough = error > 1 && too_rough(steps, round, stalls);
    if (error <= 1 || *rough)
      break;
    ROTHE_TRY(adaptation_refine(request.meshes, CARRY_NOTHING));
  }
  return ROTHE_OK;
}

rothe_status start_survey(start_request request, bool *rough) {
  if (!stepper_at_start(request.steps)) {
    *rough = contradicts_boundary(request.steps);
    return ROTHE_OK;
  }
  ROTHE_TRY(resolve_initial(request, rough));
  /* Coarse meshes may have overrated the data. */
  tolerance_forget_provisional(stepper_tolerance(request.steps));
  return ROTHE_OK;
}

/* A field that starts from zero takes its scale from this much later. A linear pilot is right for a
   linear problem, as long as it passes no peak of the data. */
static double time_for_scales(start_request request) {
  const stepper *steps = request.steps;
  const bool looks_far = tolerance_lacks_scale(stepper_tolerance(steps)) &&
                         !stepper_model(steps)->stated->steady &&
                         !(stepper_model(steps)->traits & ROTHE_NONLINEAR) && may_wait(request);
  const double far = MIN(unwanted_time(request), request.next_stop - stepper_time(steps));
  return MAX(longest_layer(request), looks_far ? far : 0);
}

rothe_status start_finish(start_request request, bool rough) {
  if (rough && request.meshes)
    ROTHE_TRY(find_layer(request));
  ROTHE_TRY(initial_settle(request.steps, rough));
  stepper_note_scales(request.steps);
  pilot_find_scales(request.steps, time_for_scales(request));
  return ROTHE_OK;
}
