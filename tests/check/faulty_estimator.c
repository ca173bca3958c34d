#include "faulty.h"
#include <rothe/estimator.h>

static rothe_status create(void *self, rothe_context *context) {
  return spoiler_create(self, context, ROTHE_ESTIMATOR, "recovery");
}

static rothe_status estimate(void *state, rothe_system *system, const rothe_estimate *request) {
  const spoiler *self = state;
  const rothe_space *space = rothe_system_space(system);
  const int count = space->mesh->cell_count * space->fields;
  double *squares = request->squares;
  ROTHE_TRY(SOUND(rothe_estimator, self)->estimate(self->sound.self, system, request));
  for (int k = 0; k < count; k++) {
    if (has(self, "not_squared"))
      squares[k] = sqrt(squares[k]);
    if (has(self, "blind_at_start") && request->length == 0)
      squares[k] = 0;
    if (has(self, "first_field") && k % space->fields > 0) {
      squares[k - 1] += squares[k];
      squares[k] = 0;
    }
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_estimator, ROTHE_ESTIMATOR, "faulty_estimator", spoiler),
               .create = create, .refuses = ROTHE_TENSOR_CELLS},
    .estimate = estimate};
