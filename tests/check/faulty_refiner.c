#include "faulty.h"
#include <rothe/refiner.h>

static rothe_status create(void *self, rothe_context *context) {
  return spoiler_create(self, context, ROTHE_REFINER, "bisection");
}

static rothe_status start(void *state, const rothe_mesh *mesh) {
  const spoiler *self = state;
  return SOUND(rothe_refiner, self)->start(self->sound.self, mesh);
}

/* A list that is filled with one value. */
static const int *all(const spoiler *self, int count, int value) {
  int *values = rothe_array_resize(self->scratch, count);
  for (int k = 0; k < count; k++)
    values[k] = value;
  return values;
}

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  const spoiler *self = state;
  const int *obeyed = has(self, "one_level") ? all(self, mesh->cell_count, 1) : marks;
  ROTHE_TRY(SOUND(rothe_refiner, self)->adapt(self->sound.self, mesh, obeyed, draft));
  if (has(self, "lost_cell"))
    draft->cell_count--;
  if (has(self, "levels"))
    draft->cell_level = all(self, draft->cell_count, 0);
  if (has(self, "overlaps"))
    draft->overlaps = all(self, draft->overlap_start[draft->cell_count], 0);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_refiner, ROTHE_REFINER, "faulty_refiner", spoiler), .create = create,
               .brings = ROTHE_LOCAL_REFINEMENT},
    .start = start,
    .adapt = adapt};
