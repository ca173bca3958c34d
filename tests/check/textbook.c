/* The explicit pair of Bogacki and Shampine (1989), which leaves stability to the step control. */
#include <rothe/integrator.h>

enum { STAGES = 4 };

static const double nodes[STAGES] = {0, 0.5, 0.75, 1};
static const double a[STAGES][STAGES] = {{0}, {0.5}, {0, 0.75}, {2.0 / 9, 1.0 / 3, 4.0 / 9}};
static const double of_error[STAGES] = {-5.0 / 72, 1.0 / 12, 1.0 / 9, -1.0 / 8};

typedef struct textbook {
  rothe_vector *rates[STAGES], *sum;
} textbook;

static rothe_status create(void *state, rothe_context *context) {
  textbook *self = state;
  for (int i = 0; i < STAGES; i++)
    self->rates[i] = rothe_work_vector(context);
  self->sum = rothe_work_vector(context);
  return ROTHE_OK;
}

static rothe_status attempt(void *state, rothe_system *system, rothe_step *step) {
  textbook *self = state;
  const rothe_vector *const *rates = (const rothe_vector *const *)self->rates;
  for (int i = 0; i < STAGES; i++) {
    rothe_combine(self->sum, i, a[i], rates);
    rothe_add(step->end, 1, step->start, step->length, self->sum);
    ROTHE_TRY(rothe_rate(system, step->time + nodes[i] * step->length, step->end, self->rates[i]));
  }
  rothe_combine(self->sum, STAGES, of_error, rates);
  step->error = step->length * rothe_error_norm(system, self->sum, step->end);
  step->error_order = 3;
  step->order = 3;
  return ROTHE_OK;
}

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "textbook"),
               .state_size = sizeof(textbook), .create = create},
    .order = 3,
    .attempt = attempt};
