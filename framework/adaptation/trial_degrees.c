#include "adaptation/trial_degrees.h"

#include "fem/mixed_space.h"
#include "mesh/thin_body.h"
#include "stepping/anisotropy.h"
#include "stepping/starting_mesh.h"
#include <math.h>

/* The trial spans about so many of the run's steps: enough for the error to build up, and so few
   that one linearisation serves. At the start it spans a share of the whole time. Its length is a
   power of `length_ratio`, so that the factorisations last. */
static const double steps_spanned = 16, least_share = 1e-3, length_ratio = 4;

enum { OWN, NEXT, DEGREES };

typedef struct trial {
  settings *values;
  configuration setup;
  stepper *steps;
  const mesh *grid;
} trial;

struct trial_degrees {
  stepper *leader;
  trial runs[DEGREES]; /* opened on first use */
};

/* Low degrees lock on any stretched cell. Only a refiner that keeps the cells of a thin body in
 * columns can mend what the trial finds there.
 */
static bool may_lock(const configuration *setup) {
  const rothe_mesh *start = &setup->weak->grid->view;
  const rothe_refiner *refiner = setup->plugins[ROTHE_REFINER].descriptor;
  return is_strongly_anisotropic(setup->weak->stated, start->units) ||
         (refiner && refiner->stretch &&
          (setup->chosen.degree < LEAST_DEGREE_TO_STRETCH || is_thin_body(start)));
}

trial_degrees *trial_degrees_new(stepper *steps) {
  if (!stepper_setup(steps)->adapts || !may_lock(stepper_setup(steps)))
    return NULL;
  trial_degrees *self = g_new0(trial_degrees, 1);
  self->leader = steps;
  return self;
}

void trial_degrees_free(trial_degrees *self) {
  for (int k = 0; self && k < DEGREES && self->runs[k].values; k++) {
    stepper_free(self->runs[k].steps);
    configuration_clear(&self->runs[k].setup);
    g_hash_table_unref(self->runs[k].values);
  }
  g_free(self);
}

static gboolean is_leaders_own(void *key, void *value G_GNUC_UNUSED, void *data G_GNUC_UNUSED) {
  return !g_str_has_prefix(key, "tolerance") && !g_str_has_prefix(key, "stabilization");
}

static rothe_status open_trial(trial *self, const configuration *led, int degree) {
  self->values = settings_copy(led->host->values);
  g_hash_table_foreach_remove(self->values, is_leaders_own, NULL);
  ROTHE_TRY(configuration_open(&self->setup, (configuration_request){.stated = led->weak->stated,
                                                                     .values = self->values,
                                                                     .grid = led->weak->grid,
                                                                     .keeps_mesh = true,
                                                                     .is_led = true,
                                                                     .degree = degree}));
  return stepper_new(&self->setup, &self->steps);
}

/* out += factor times the plain part of u, which may have a lower degree. The bases are
   hierarchical, so a function has the same place in a cell in every space. */
static void add_lower(const stepper *from, const rothe_vector *u, double factor, const stepper *to,
                      rothe_vector *out) {
  const space *source = stepper_local_space(from), *target = stepper_local_space(to);
  const int fields = source->view.fields;
  rothe_vector *lifted = stepper_scratch(to, 0);
  rothe_combine(lifted, 0, NULL, NULL);
  for (int cell = 0; cell < source->view.mesh->cell_count; cell++)
    for (int k = 0; k < source->view.functions * fields; k++)
      lifted->entries[space_cell_dofs(target, cell)[k / fields] * fields + k % fields] =
          u->entries[space_cell_dofs(source, cell)[k / fields] * fields + k % fields];
  for (int k = space_enriched_unknowns(source); k < u->count; k++) /* unknowns without a position */
    lifted->entries[k - u->count + lifted->count] = u->entries[k];
  rothe_add(out, 1, out, factor, lifted);
}

/* Leaves the change that the step makes in the trial's candidate. */
static rothe_status take_step(trial *self, stepper *leader, const rothe_vector *end, double time,
                              double length) {
  if (self->grid != stepper_space(leader)->grid)
    stepper_set_mesh(self->steps, self->grid = stepper_space(leader)->grid);
  rothe_system *system = stepper_innermost(self->steps);
  rothe_vector *u = stepper_solution(self->steps), *load = stepper_scratch(self->steps, 1);
  tolerance_copy_scales(stepper_tolerance(self->steps), stepper_tolerance(leader));
  stepper_set_factor(self->steps, stepper_factor(leader));
  rothe_combine(u, 0, NULL, NULL);
  add_lower(leader, end, 1, self->steps, u);
  stepper_next_solves(self->steps);
  ROTHE_TRY(rothe_linearize(system, time, u, NULL));
  ROTHE_TRY(rothe_residual(system, time, u, NULL, load));
  return rothe_solve(system, 1 / length, load, stepper_candidate(self->steps));
}

static double trial_length(const stepper *leader, double length) {
  const stepper_clock *now = stepper_now(leader);
  const double elapsed = now->time + length - stepper_model(leader)->stated->start;
  const double wanted = MAX(MIN(steps_spanned * MAX(length, now->last_length), elapsed),
                            least_share * time_span(stepper_setup(leader)));
  return pow(length_ratio, floor(log(wanted) / log(length_ratio)));
}

/* The caller frees the squares. */
static double *cell_squares(const stepper *steps, const rothe_vector *u) {
  const rothe_space *view = &stepper_local_space(steps)->view;
  double *squares = g_new(double, (size_t)view->mesh->cell_count * view->fields);
  discretization_cell_squares(stepper_discretization(steps), u->entries, ROTHE_SOLUTION, squares);
  return squares;
}

/* A field that grows in the trial will have a wider tolerance by then, so its error is scaled back.
 */
static void raise_to_difference(const stepper *own, const stepper *next, double *squares) {
  const rothe_space *view = &stepper_local_space(own)->view;
  const int fields = view->fields, norms = stepper_tolerance(own)->fields;
  g_autofree double *before = g_new(double, 2 * (size_t)norms);
  double *after = before + norms;
  rothe_vector *reached = stepper_scratch(own, 0);
  rothe_add(reached, 1, stepper_solution(own), 1, stepper_candidate(own));
  discretization_solution_norms(stepper_discretization(own), stepper_solution(own)->entries,
                                before);
  discretization_solution_norms(stepper_discretization(own), reached->entries, after);
  add_lower(own, stepper_candidate(own), -1, next, stepper_candidate(next));
  g_autofree double *shown = cell_squares(next, stepper_candidate(next));
  for (int k = 0; k < view->mesh->cell_count * fields; k++)
    squares[k] =
        fmax(squares[k], shown[k] * pow(fmin(before[k % fields] / after[k % fields], 1), 2));
}

/* A profile across the strong direction may hardly change, and then no residual says that its cells
   are needed. So the parts of its two highest degrees are extrapolated to the next. */
static void raise_to_trend(const stepper *own, double *squares) {
  static const double slowest_fall =
      1.0 / 16; /* of the square; cells with less are refined anyway */
  const rothe_space *view = &stepper_local_space(own)->view;
  rothe_vector *part = stepper_scratch(own, 0);
  const degree_range range = space_degrees(stepper_local_space(own));
  g_autofree double *lower = NULL;
  for (int degree = range.least - 1; degree > 0 && degree <= range.highest; degree++) {
    for (int k = 0; k < view->dofs * view->fields; k++)
      part->entries[k] =
          view->dof_degree[k / view->fields] == degree ? stepper_solution(own)->entries[k] : 0;
    double *top = cell_squares(own, part);
    for (int k = 0; lower && k < view->mesh->cell_count * view->fields; k++)
      if (!view->cell_degree || view->cell_degree[k / view->fields] == degree)
        squares[k] = fmax(squares[k], top[k] * fmin(top[k] / lower[k], slowest_fall));
    g_free(lower);
    lower = top;
  }
}

rothe_status trial_degrees_raise(trial_degrees *self, const rothe_vector *end, double length,
                                 double *squares) {
  const configuration *led = stepper_setup(self->leader);
  const double time = discretization_time(stepper_discretization(self->leader),
                                          stepper_time(self->leader) + length);
  for (int k = 0; k < DEGREES; k++) {
    if (!self->runs[k].values)
      ROTHE_TRY(open_trial(&self->runs[k], led, led->chosen.degree + k));
    const rothe_status status =
        take_step(&self->runs[k], self->leader, end, time, trial_length(self->leader, length));
    if (status != ROTHE_OK) /* a step that is too long for the equations shows nothing */
      return status == ROTHE_RETRY ? ROTHE_OK : status;
  }
  raise_to_difference(self->runs[OWN].steps, self->runs[NEXT].steps, squares);
  raise_to_trend(self->runs[OWN].steps, squares);
  return ROTHE_OK;
}
