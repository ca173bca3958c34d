/* The residual estimator in L2 (Babuska and Rheinboldt 1978; Verfuerth 2013). With the rate that
   fits u, it measures the distance to the elliptic reconstruction (Makridakis and Nochetto 2003). A
   cell of diameter h gets the squares of

     the equation's residual, over how strongly the equation resists an error of that width;
     h^(3/2) times the jump of the flow across each face, over the diffusion on both sides;
     h^(1/2) times what u misses of a given boundary value.

   The constants are those of an interval, where the error of degree p is the integral of the
   Legendre polynomial P_p. There the first term is exact as h tends to 0, and for odd p so is the
   second. */
#include <math.h>
#include <rothe/estimator.h>
#include <rothe/terms.h>

enum { COEFFICIENT_DEGREE = 2 }; /* of the rule for their means */

/* One term at the points of every cell or face; see rothe_sample. */
typedef struct samples {
  rothe_array *values;
  int points;
} samples;

typedef struct residual {
  bool varying_mass;
  rothe_vector *rate;
  samples weight, defect, value, data, diffusion, speed, reaction;
} residual;

static rothe_status create(void *state, rothe_context *context) {
  residual *self = state;
  self->varying_mass = rothe_traits(context) & ROTHE_VARYING_MASS;
  self->rate = rothe_work_vector(context);
  rothe_array **arrays[] = {&self->weight.values,  &self->defect.values,    &self->value.values,
                            &self->data.values,    &self->diffusion.values, &self->speed.values,
                            &self->reaction.values};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    *arrays[i] = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

static void sample(rothe_system *system, const rothe_sampling *where, rothe_term term,
                   samples *out) {
  out->points = rothe_sample(system, where, term, out->values);
}

/* `at` is the cell or face times the number of fields, plus the field. */
static const double *points_of(samples term, int at) {
  return (const double *)term.values->data + (size_t)at * term.points;
}

static double mean(samples term, int at) {
  double sum = 0;
  for (int q = 0; q < term.points; q++)
    sum += points_of(term, at)[q];
  return sum / term.points;
}

/* The integral of (a + sign b)^2. */
static double square_integral(const residual *self, int at, const double *a, double sign,
                              const double *b) {
  double sum = 0;
  for (int q = 0; q < self->weight.points; q++)
    sum += points_of(self->weight, at)[q] * pow(a[q] + sign * b[q], 2);
  return sum;
}

/* Where the diffusion vanishes, so do the flows. */
static double over_square(double square, double divisor) {
  return divisor != 0 ? square / (divisor * divisor) : 0;
}

static void add_cells(const residual *self, const rothe_space *space, double *squares) {
  const double p = space->degree, pair = (2 * p - 1) * (2 * p + 3);
  /* The norms of the second and the first derivative of that error over its own, for h = 1. */
  const double curvature = 2 * sqrt(pair * (2 * p + 1) * p * (p + 1)), slope = sqrt(2 * pair);
  for (int at = 0; at < space->mesh->cell_count * space->fields; at++) {
    const double h = rothe_mesh_diameter(space->mesh, at / space->fields);
    const double resistance = curvature * fabs(mean(self->diffusion, at)) / (h * h) +
                              slope * mean(self->speed, at) / h +
                              fmax(-mean(self->reaction, at), 0);
    const double *defect = points_of(self->defect, at);
    squares[at] = over_square(square_integral(self, at, defect, 0, defect), resistance);
  }
}

static double face_square(const residual *self, const rothe_space *space, const rothe_faces *faces,
                          int face, int f) {
  const int fields = space->fields, at = face * fields + f, across = faces->across[face];
  const double p = space->degree, h = rothe_mesh_diameter(space->mesh, face / faces->sides);
  if (faces->dirichlet[at]) /* the defect fades into the cell like a power p + 1 */
    return h / (2 * p + 3) *
           square_integral(self, at, points_of(self->value, at), -1, points_of(self->data, at));
  const double *inflow = points_of(self->defect, at);
  double diffusion = mean(self->diffusion, face / faces->sides * fields + f), jump = 0;
  if (across < 0) {
    jump = square_integral(self, at, inflow, -1, points_of(self->data, at));
  } else {
    jump = square_integral(self, at, inflow, 1, points_of(self->defect, across * fields + f));
    diffusion += mean(self->diffusion, across / faces->sides * fields + f);
  }
  return h * h * h / (4 * (2 * p - 1) * (2 * p + 1) * (2 * p + 3)) * over_square(jump, diffusion);
}

static rothe_status estimate(void *state, rothe_system *system, const rothe_estimate *request) {
  residual *self = state;
  const rothe_space *space = rothe_system_space(system);
  rothe_sampling where = {sizeof where, .time = request->time + request->length, .u = request->end,
                          .rate = self->rate, .degree = COEFFICIENT_DEGREE};
  if (self->varying_mass)
    ROTHE_TRY(rothe_linearize(system, where.time, where.u, NULL));
  ROTHE_TRY(rothe_rate(system, where.time, where.u, self->rate));
  sample(system, &where, ROTHE_DIFFUSION, &self->diffusion);
  sample(system, &where, ROTHE_SPEED, &self->speed);
  sample(system, &where, ROTHE_REACTION, &self->reaction);

  where.degree = 2 * space->degree + 2; /* data show in the next degree */
  sample(system, &where, ROTHE_WEIGHT, &self->weight);
  sample(system, &where, ROTHE_RESIDUAL, &self->defect);
  add_cells(self, space, request->squares);

  where.on_faces = true;
  sample(system, &where, ROTHE_WEIGHT, &self->weight);
  sample(system, &where, ROTHE_INFLOW, &self->defect);
  sample(system, &where, ROTHE_VALUE, &self->value);
  sample(system, &where, ROTHE_BOUNDARY_DATA, &self->data);
  const rothe_faces *faces = rothe_system_faces(system);
  for (int face = 0; face < space->mesh->cell_count * faces->sides; face++)
    for (int f = 0; f < space->fields; f++)
      request->squares[face / faces->sides * space->fields + f] +=
          face_square(self, space, faces, face, f);
  return ROTHE_OK;
}

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "residual"),
               .summary = "the residual in each cell and the jumps of the flow across its faces",
               .source = "Babuska and Rheinboldt 1978; Makridakis and Nochetto 2003",
               .refuses = ROTHE_NO_DIFFUSION | ROTHE_PARTIAL_FIELDS | ROTHE_JUMPS,
               .state_size = sizeof(residual), .create = create},
    .estimate = estimate,
    .distributes = true};
