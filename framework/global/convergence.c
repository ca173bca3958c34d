/* Where the solution is smooth, each degree gains a large factor, and the next one shows nearly all
   of the error. At a corner, an edge of a boundary value or a kink, the error's energy falls only
   like a power of the degree (Babuska and Suri 1987), and the next degree may show a fifth of it.
   That error spreads over the whole domain in proportion to its energy. In L2 the smooth cells
   would hide the slow rate, but they have next to none of the energy. So the power is fitted to the
   energies. */
#include "global/convergence.h"

#include "fem/mixed_space.h"
#include "fem/soften.h"
#include "global/expansion.h"
#include "ranks/team.h"
#include "stepping/character.h"
#include "stepping/events.h"
#include <math.h>

/* An error may outlive its cause, so the energies are also taken at this many times on the way. */
enum { SAMPLES = 16 };

/* If the next degree shows less than 1 / this of the error, the fit is too sensitive to trust. */
static const double largest_factor = 12;

/* Beyond that factor, there is still no doubt unless this share of z - v has spread from elsewhere.
   Near a small source the energy converges slowly too, but the error stays there. */
static const double doubtful_spread = 0.5;

/* A kink inside cells has this power, and the fit scatters widely about it with the place of the
   kink. So where the coefficients can make one, a power that is no longer smooth is taken as at
   most this. Smooth solutions on adapted meshes have powers near 10. */
static const double kink_power = 1, least_smooth_power = 5;

/* Where a source holds a field at a threshold, the second derivative jumps at the edge of that set.
   Two degrees may be equally blind to an edge near a cell's side, so no faster rate is believed. */
static const double free_boundary_power = 2;

/* The powers are those of degree + this, as in the norms of Legendre's polynomials. */
static const double degree_offset = 0.5;
/* The bisection for the power: from that of no convergence to one whose factor is 1 to 3 digits. */
static const double least_power = 1e-2, most_power = 60;
enum { BISECTIONS = 40 };

/* Of the step from v to z, and of the other step between two degrees. */
enum { MAIN, OTHER, STEPS };

struct convergence {
  const levels *runs;
  const stepper *finest; /* whose space holds all runs */
  int fields;
  form *energy;
  field_rate *rates;

  int samples;
  double (*sampled)[STEPS]; /* the sums of the energies, by field */
};

static int degree_of(const stepper *steps) { return stepper_setup(steps)->chosen.degree; }

static bool third_is_higher(levels runs) { return runs.y && degree_of(runs.y) > degree_of(runs.z); }

void other_pair(levels runs, const stepper *pair[2]) {
  pair[0] = third_is_higher(runs) ? runs.y : runs.u;
  pair[1] = third_is_higher(runs) ? runs.z : runs.y;
}

static bool diffuses(const model *weak, int field) {
  for (int a = 0; a < weak->grid->view.dimension; a++)
    if (!expr_is(whole_diffusion(&weak->equations[field], a, a), 0))
      return true;
  return false;
}

static const expr *energy_weight(const equation *eq, int axis) {
  const expr *size = expr_unary(OP_ABS, whole_diffusion(eq, axis, axis));
  return size->uses & USES_FIELD ? expr_unary(OP_FINITE, size) : size;
}

/* Of a difference, which is passed as the rate. A field without diffusion has only its square. */
static form *energy_form(const stepper *steps) {
  const model *weak = stepper_model(steps);
  g_autofree const expr **densities = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    densities[f] =
        expr_scale(!diffuses(weak, f), expr_unary(OP_SQUARE, model_symbol(weak, VAR_RATE, f, 0)));
    for (int a = 0; a < weak->grid->view.dimension; a++)
      densities[f] =
          expr_add(densities[f],
                   expr_multiply(energy_weight(&weak->equations[f], a),
                                 expr_unary(OP_SQUARE, model_symbol(weak, VAR_RATE, f, 1 + a))));
  }
  return form_resolving(form_new(weak->names, weak->grid, model_tested(weak, densities),
                                 stepper_discretization(steps)->rule_degree),
                        (resolution){.accuracy = weak->options.data_accuracy});
}

convergence *convergence_new(const levels *runs) {
  const stepper *finest = third_is_higher(*runs) ? runs->y : runs->z;
  const int fields = stepper_model(finest)->fields;
  convergence *self = g_new(convergence, 1);
  *self = (convergence){.runs = runs,
                        .finest = finest,
                        .fields = fields,
                        .energy = energy_form(finest),
                        .rates = g_new(field_rate, fields),
                        .sampled = g_malloc0_n(fields, sizeof *self->sampled)};
  return self;
}

void convergence_free(convergence *self) {
  if (!self)
    return;
  form_free(self->energy);
  g_free(self->rates);
  g_free(self->sampled);
  g_free(self);
}

void convergence_serialize(convergence *self, archive *store) {
  if (archive_lacks(store, "energy samples"))
    return;
  ARCHIVE_VALUE(store, "energy samples", self->samples);
  archive_bytes(store, "energies", self->sampled, self->fields * sizeof *self->sampled);
}

/* Into a scratch vector of the finest run. */
static rothe_vector *difference(const convergence *self, const stepper *a, const stepper *b,
                                int scratch) {
  rothe_vector *out = stepper_scratch(self->finest, scratch);
  solutions_subtract(a, b, self->finest, out);
  return out;
}

/* A lower degree is compared with v. If that has shorter steps, the error in time counts as part
   of that step, and what the integrators' choices add to z - v is not taken for slow convergence.

   Where cells have their own degrees, the smooth ones have no error to spare, and at the lower
   degree they would hide a singularity. So the ratio of the steps is then a mean over the cells,
   weighted by z - v. */
static void add_energies(const convergence *self, double (*sums)[STEPS]) {
  const levels runs = *self->runs;
  const stepper *const pairs[STEPS][2] = {
      [MAIN] = {runs.z, runs.v}, [OTHER] = {runs.y, third_is_higher(runs) ? runs.z : runs.v}};
  const space *functions = stepper_local_space(self->finest);
  const double time =
      discretization_time(stepper_discretization(self->finest), stepper_time(self->finest));
  const size_t count = (size_t)functions->view.mesh->cell_count * self->fields;
  g_autofree double *cells = g_new0(double, STEPS *count);
  for (int step = 0; step < STEPS; step++) {
    const kernel_input input =
        solution_input(functions, time, stepper_solution(self->finest)->entries,
                       difference(self, pairs[step][0], pairs[step][1], 0)->entries);
    form_cellwise(self->energy, &input, cells + step * count);
  }
  for (int f = 0; f < self->fields; f++) {
    double totals[STEPS] = {0}, weighted = 0;
    for (int cell = 0; cell < stepper_subdomain(self->finest)->share.own_cells; cell++) {
      const double *own = cells + cell * self->fields + f;
      totals[MAIN] += own[MAIN * count];
      totals[OTHER] += own[OTHER * count];
      weighted += own[MAIN * count] * MIN(error_ratio(own[MAIN * count], own[OTHER * count]), 1);
    }
    team_sum(STEPS, totals);
    if (functions->mixed && weighted > 0)
      totals[OTHER] = MIN(totals[OTHER], totals[MAIN] * (totals[MAIN] / weighted));
    for (int step = 0; step < STEPS; step++)
      sums[f][step] += totals[step];
  }
}

/* Between the times at which they have one event, the runs differ by what it sets. */
static bool runs_agree_on_events(levels runs) {
  const int count = events_count(stepper_events(runs.w));
  return events_count(stepper_events(runs.z)) == count &&
         (!runs.y || events_count(stepper_events(runs.y)) == count);
}

void convergence_step(convergence *self) {
  const configuration *setup = stepper_setup(self->runs->u);
  const stepper_clock *now = stepper_now(self->runs->u);
  const double passed = (now->time - setup->weak->stated->start) / time_span(setup);
  if (setup->weak->stated->steady || !runs_agree_on_events(*self->runs))
    return;
  if (!self->runs->y || passed * SAMPLES < self->samples + 1 || now->time < now->within.resolved)
    return;
  add_energies(self, self->sampled);
  self->samples = (int)(passed * SAMPLES);
}

/* Where cells have their own degrees, a singularity lies in the lowest. */
static double power_of(const stepper *steps, double power) {
  return pow(space_degrees(stepper_space(steps)).least + degree_offset, -power);
}

/* The ratio of the finer step between two degrees to the coarser one, if the error has this power.
 */
static double ratio_by_power(levels runs, double power) {
  const double w = power_of(runs.w, power), z = power_of(runs.z, power),
               y = power_of(runs.y, power);
  return third_is_higher(runs) ? (z - y) / (w - z) : (w - z) / (y - w);
}

static double fitted_power(levels runs, double ratio) {
  double low = least_power, high = most_power;
  for (int k = 0; k < BISECTIONS; k++)
    *(ratio_by_power(runs, (low + high) / 2) > ratio ? &low : &high) = (low + high) / 2;
  return low;
}

/* The error of w over z - v, if it has this power. */
static double factor_by_power(levels runs, double power) {
  return 1 / (1 - power_of(runs.z, power) / power_of(runs.w, power));
}

/* The squares of the L2 norms of the two steps, and their product. */
typedef struct products {
  double squares[STEPS], mixed;
} products;

static void find_products(const convergence *self, products *found) {
  const stepper *pair[2];
  other_pair(*self->runs, pair);
  rothe_vector *steps[STEPS] = {[MAIN] = difference(self, self->runs->z, self->runs->v, 0),
                                [OTHER] = difference(self, pair[0], pair[1], 1)};
  discretization *discrete = stepper_discretization(self->finest);
  g_autofree double *norms = g_new(double, stepper_tolerance(self->finest)->fields);
  for (int step = 0; step < STEPS; step++) {
    discretization_norms(discrete, steps[step]->entries, ROTHE_SOLUTION, norms);
    for (int f = 0; f < self->fields; f++)
      found[f].squares[step] = norms[f] * norms[f];
  }
  rothe_add(steps[OTHER], 1, steps[MAIN], 1, steps[OTHER]);
  discretization_norms(discrete, steps[OTHER]->entries, ROTHE_SOLUTION, norms);
  for (int f = 0; f < self->fields; f++)
    found[f].mixed = (norms[f] * norms[f] - found[f].squares[MAIN] - found[f].squares[OTHER]) / 2;
}

static double finer_over_coarser(levels runs, const double steps[STEPS]) {
  return third_is_higher(runs) ? error_ratio(steps[OTHER], steps[MAIN])
                               : error_ratio(steps[MAIN], steps[OTHER]);
}

static bool may_have_kinks(const equation *eq) {
  unsigned uses = eq->stored ? eq->capacity->uses : 0;
  for (int a = 0; a < 3; a++)
    uses |= whole_diffusion(eq, a, a)->uses;
  return uses & USES_JUMP && uses & (USES_POSITION | USES_FIELD);
}

/* What has spread from a singularity has one shape in both steps, and so has the lag of a front
   whatever its sign, while the local errors of two
   degrees are nearly orthogonal. So the product of the steps tells the two parts of z - v apart.
   The first grows by the factor of the energy, and the squares of the second form a geometric
   series. */
static field_rate rate_of(levels runs, int field, const double energies[STEPS], products l2) {
  const model *weak = stepper_model(runs.u);
  const bool has_energy = diffuses(weak, field);
  double power = fitted_power(runs, finer_over_coarser(runs, energies));
  if (power < least_smooth_power && may_have_kinks(&weak->equations[field]))
    power = MIN(power, kink_power);
  const bool held = find_source_switches(weak->stated) == HOLDING_SWITCH;
  power = held ? MIN(power, free_boundary_power) : power;
  const double of_energy = factor_by_power(runs, power), of_root = factor_by_power(runs, power / 2);
  const double factor = MIN(has_energy ? of_energy : of_root, largest_factor);
  const double ratio = MIN(error_ratio(energies[MAIN], energies[OTHER]), largest_factor);
  const double least_ratio = held && !third_is_higher(runs) ? ratio_by_power(runs, power) : 0;
  const double spread = CLAMP(error_ratio(ratio * fabs(l2.mixed), l2.squares[MAIN]), 0, 1);
  const double local = 1 / MAX(1 - finer_over_coarser(runs, l2.squares), 1 / largest_factor);
  TRACE(&stepper_setup(runs.u)->host->audience, "rate", FIGURE("time", stepper_time(runs.u)),
        WORDS("field", weak->equations[field].name),
        FIGURE("energy_ratio", finer_over_coarser(runs, energies)),
        FIGURE("l2_ratio", finer_over_coarser(runs, l2.squares)), FIGURE("power", power),
        FIGURE("factor", factor), FIGURE("spread", spread));
  return (field_rate){.of_norm = sqrt(spread * MAX(factor * factor, local) + (1 - spread) * local),
                      .of_value = factor,
                      .of_gradient = MIN(of_root, largest_factor),
                      .ratio = CLAMP(ratio, least_ratio, 1),
                      .converges =
                          finer_over_coarser(runs, l2.squares) < 1 &&
                          (of_energy < largest_factor || spread < doubtful_spread || l2.mixed < 0)};
}

const field_rate *convergence_observe(convergence *self) {
  for (int f = 0; f < self->fields; f++)
    self->rates[f] = (field_rate){.of_norm = 1, .of_value = 1, .of_gradient = 1, .converges = true};
  if (!self->runs->y)
    return self->rates;
  g_autofree double(*energies)[STEPS] = g_malloc0_n(self->fields, sizeof *energies);
  g_autofree products *l2 = g_new(products, self->fields);
  add_energies(self, energies);
  find_products(self, l2);
  for (int f = 0; f < self->fields; f++) {
    for (int step = 0; step < STEPS; step++)
      energies[f][step] += self->sampled[f][step] / SAMPLES;
    self->rates[f] = rate_of(*self->runs, f, energies[f], l2[f]);
  }
  return self->rates;
}
