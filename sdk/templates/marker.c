/* A marker: halves each cell whose indicator, its squared error, is near the largest. The host
   estimates again on the new mesh, and calls again until the sum meets the target. */
#include <math.h>
#include <rothe/marker.h>

/* The host allocates this and fills in the options. */
typedef struct strategy {
  double fraction;
} strategy;

static rothe_status mark(void *state, const rothe_marking *marking, int *marks) {
  const strategy *self = state;
  double largest = 0;
  for (int cell = 0; cell < marking->mesh->cell_count; cell++)
    largest = fmax(largest, marking->indicators[cell]);
  for (int cell = 0; cell < marking->mesh->cell_count; cell++)
    if (marking->indicators[cell] >= self->fraction * largest)
      marks[cell] = 1; /* 2 would ask for a quarter of the volume */
  return ROTHE_OK;
}

static const rothe_option options[] = {
    {"fraction", ROTHE_NUMBER, offsetof(strategy, fraction), "0.1",
     .help = "of the largest indicator, from which a cell is marked", .least = 1e-3, .most = 1},
    {0}};

ROTHE_API const rothe_marker rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_marker, ROTHE_MARKER, "my_marker"),
               .summary = "halves the cells with the largest errors", .options = options,
               .state_size = sizeof(strategy)},
    .mark = mark};
