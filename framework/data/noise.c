/* A sum of plane waves with random phases, whose wave vectors are drawn from the spectrum of the
   correlation (Kraichnan 1970). Along any line or plane it is noise of the same kind. */
#include "data/noise.h"

#include "algebra/simd.h"
#include "expr/datum.h"
#include <math.h>

enum { WAVES = 256 }; /* the correlation is then right to about 0.04 */

/* Values and slopes stay within so many standard deviations, but for one place in a million. */
static const double deviations = 5;

typedef struct noise {
  datum_source source;
  double frequencies[3][WAVES], phases[WAVES]; /* in turns */
} noise;

/* SplitMix64 (Steele, Lea and Flood 2014), as a number strictly between 0 and 1. */
static double next_uniform(guint64 *state) {
  guint64 bits = *state += 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
  return ldexp((double)((bits ^ bits >> 31) >> 12) + 0.5, -52);
}

/* Box and Muller (1958). */
static double next_normal(guint64 *state) {
  const double radius = sqrt(-2 * log(next_uniform(state)));
  return radius * cos(2 * G_PI * next_uniform(state));
}

/* cos(2 pi turns) by the sine's series over a quarter turn to either side, which runs in vector
   lanes and needs no library. */
static inline double cosine_of_turns(double turns) {
  const double angle = 2 * G_PI * (0.25 - fabs(turns - rint(turns)));
  double sum = 1;
#pragma GCC unroll 10
  for (int n = 20; n > 0; n -= 2)
    sum = 1 - sum * (angle * angle) * (1.0 / (n * (n + 1)));
  return angle * sum;
}

/* Each derivative turns a wave on by a quarter. */
VECTORIZED static double sum_waves(const noise *self, const int orders[3], const double point[3]) {
  const double(*frequencies)[WAVES] = self->frequencies;
  const double shift = 0.25 * (orders[0] + orders[1] + orders[2]);
  double waves[WAVES], sums[LANES] = {0}, sum = 0;
#pragma omp simd
  for (int k = 0; k < WAVES; k++)
    waves[k] = cosine_of_turns(self->phases[k] + shift + frequencies[0][k] * point[0] +
                               frequencies[1][k] * point[1] + frequencies[2][k] * point[2]);
  for (int axis = 0; axis < 3; axis++)
    for (int order = 0; order < orders[axis]; order++)
      for (int k = 0; k < WAVES; k++)
        waves[k] *= 2 * G_PI * frequencies[axis][k];
  for (int k = 0; k < WAVES; k += LANES)
    FOR_LANES (lane)
      sums[lane] += waves[k + lane];
  for (int lane = 0; lane < LANES; lane++)
    sum += sums[lane];
  return sum;
}

static double noise_value(const datum_source *source, const int orders[3], const double point[3]) {
  return sqrt(2.0 / WAVES) * sum_waves((const noise *)source, orders, point);
}

static datum_survey noise_survey(const datum_source *source G_GNUC_UNUSED,
                                 const interval region[3] G_GNUC_UNUSED) {
  return (datum_survey){{-deviations, deviations}, deviations};
}

/* The datum has the length 1. */
const expr *noise_expression(double length, guint64 seed) {
  noise *self = g_new(noise, 1);
  self->source = (datum_source){.value = noise_value,
                                .survey = noise_survey,
                                .highest_order = DATUM_MAX_ORDER,
                                .digest = datum_digest(WAVES, &seed, sizeof seed)};
  for (int k = 0; k < WAVES; k++) {
    self->phases[k] = next_uniform(&seed);
    for (int axis = 0; axis < 3; axis++)
      self->frequencies[axis][k] = next_normal(&seed) / (2 * G_PI);
  }
  const expr *scaled[3];
  for (int axis = 0; axis < 3; axis++)
    scaled[axis] = expr_scale(1 / length, expr_variable(VAR_POSITION, axis, 0));
  return datum_at(datum_keep(&self->source), scaled);
}
