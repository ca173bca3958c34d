/* Bulk marking (Doerfler 1996): the fewest cells that hold a given share of the error. It is
   repeated on the predicted indicators until they meet the target, so one new mesh is usually
   enough. */
#include <rothe/marker.h>
#include <stdlib.h>

typedef struct candidate {
  double gain;  /* the indicator of one of the pieces that the cell is cut into so far */
  double total; /* of all its pieces */
  int cell;
} candidate;

typedef struct bulk {
  double share;
  rothe_array *candidates;
} bulk;

static rothe_status create(void *state, rothe_context *context) {
  ((bulk *)state)->candidates = rothe_work_array(context, sizeof(candidate));
  return ROTHE_OK;
}

static int by_gain(const void *first, const void *second) {
  const candidate *a = first, *b = second;
  return a->gain != b->gain ? (a->gain < b->gain) - (a->gain > b->gain) : a->cell - b->cell;
}

static rothe_status mark(void *state, const rothe_marking *marking, int *marks) {
  const bulk *self = state;
  const int cells = marking->mesh->cell_count, most_halvings = 2 * marking->mesh->dimension;
  candidate *list = rothe_array_resize(self->candidates, cells);
  double sum = 0;
  int count = 0;
  for (int cell = 0; cell < cells; cell++) {
    const double indicator = marking->indicators[cell];
    sum += indicator;
    if (indicator > 0.01 * marking->target / cells) /* the others could never matter */
      list[count++] = (candidate){indicator, indicator, cell};
  }
  for (bool room = true; room && sum > marking->target;) {
    qsort(list, count, sizeof *list, by_gain);
    double wanted = self->share * sum;
    for (candidate *next = list; next < list + count && wanted > 0 && sum > marking->target;
         next++) {
      wanted -= next->total;
      sum -= (1 - marking->reduction) * next->total;
      next->total *= marking->reduction;
      next->gain *= marking->reduction / 2;
      room &= ++marks[next->cell] < most_halvings; /* predictions do not reach further */
    }
  }
  return ROTHE_OK;
}

static const rothe_option options[] = {{"share", ROTHE_NUMBER, offsetof(bulk, share), "0.5",
                                        "of the squared error that one round marks", .least = 0.05,
                                        .most = 1},
                                       {0}};

ROTHE_API const rothe_marker rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_marker, ROTHE_MARKER, "bulk"),
               .summary = "the fewest cells that hold a share of the error",
               .source = "Doerfler 1996", .options = options, .state_size = sizeof(bulk),
               .create = create},
    .mark = mark};
