#include "faulty.h"
#include <rothe/marker.h>

/* Marks the cells that have at least the mean indicator. */
static rothe_status mark(void *self, const rothe_marking *marking, int *marks) {
  const int cells = marking->mesh->cell_count;
  double mean = 0;
  for (int cell = 0; cell < cells; cell++)
    mean += marking->indicators[cell] / cells;
  for (int cell = 0; cell < cells; cell++) {
    const bool large = marking->indicators[cell] > mean * (has(self, "strict") ? 1.001 : 0.999);
    marks[cell] = has(self, "inverted") ? !large : has(self, "negative") && !large ? -1 : large;
  }
  return ROTHE_OK;
}

ROTHE_API const rothe_marker rothe_plugin_entry = {
    .plugin = {FAULTY(rothe_marker, ROTHE_MARKER, "faulty_marker", const char *)}, .mark = mark};
