/* Each entry goes to the front that eliminates its row or its column, whichever is first. Entries
   travel in blocks: the rows of one bundle by the columns of another. */
#include "../../common/bundles.h"
#include "factor.h"

enum { LINE_INTS = 16 }; /* in a cache line */

/* The distance from the entries of a row to those of the next in its bundle. */
static int pitch_of(const rothe_matrix *a, int step, int row) {
  return a->row_start[MIN(row + step, a->rows)] - a->row_start[row];
}

static bool continues(const rothe_matrix *a, int step, int leader, int height, int row) {
  return row == leader + height * step && height < G_MAXUINT8 &&
         pitch_of(a, step, leader) <= G_MAXUSHORT &&
         pitch_of(a, step, row - step) == pitch_of(a, step, leader) && same_columns(a, leader, row);
}

void find_heights(const rothe_matrix *a, const group *fields, row_place *places) {
  const plan *order = fields->order;
  const int parts = a->imaginary ? 2 : 1;
  for (const front *at = order->fronts; at < order->fronts + order->front_count; at++)
    for (int i = at->first, leader = -1; i < at->first + at->pivots; i += parts) {
      const int row = fields->rows[i];
      if (leader < 0 || !continues(a, fields->step, leader, places[leader].height, row))
        leader = row;
      places[row].height = 0;
      places[leader].height++;
    }
}

int *mirror_blocks(const rothe_matrix *a, const row_place *places) {
  g_autofree int *next = g_memdup2(a->row_start, a->rows * sizeof(int));
  int *mirror = g_new(int, a->row_start[a->rows]);
  for (int row = 0; row < a->rows; row++)
    for (int k = a->row_start[row]; places[row].height > 0 && k < a->row_start[row + 1]; k++) {
      mirror[k] = next[a->column[k]];
      next[a->column[k]] += places[row].height;
    }
  return mirror;
}

typedef struct listing {
  const rothe_matrix *matrix;
  const workspace *work;
  const int *mirror;
  group *fields;
} listing;

/* A delivery that is not wanted is overwritten by the next, since no branch could be predicted. */
static int list_front(const listing *job, const front *at, int count) {
  const rothe_matrix a = *job->matrix;
  const group *fields = job->fields;
  const row_place *places = job->work->places;
  const int stride = (int)stride_for(at->size), parts = a.imaginary ? 2 : 1;
  int *local = job->work->benches[at->part].local;
  delivery *list = fields->deliveries[at->part];
  for (int i = 0; i < at->size; i++)
    local[fields->order->unknowns[at->unknowns + i]] = i;
  for (int i = 0; i < at->pivots; i += parts * places[fields->rows[at->first + i]].height) {
    const int row = fields->rows[at->first + i], height = places[row].height;
    const int first = a.row_start[row], last = a.row_start[row + 1];
    const int pitch = pitch_of(&a, fields->step, row);
    for (int k = first; k < last; k++) {
      const row_place column = places[a.column[k]];
      const int wanted =
          (column.group == fields->index) & (column.unknown >= at->first + i) & (column.height > 0);
      const int j = local[wanted ? column.unknown : at->first];
      list[count] = (delivery){k, i * stride + j, pitch, height, column.height};
      count += wanted;
      if (!job->mirror || column.height == 0)
        continue;
      list[count] = (delivery){job->mirror[k], j * stride + i,
                               pitch_of(&a, fields->step, a.column[k]), column.height, height};
      count += wanted & (j > i);
    }
  }
  return count;
}

/* Also fetches what the front will read. */
static size_t most_deliveries(const listing *job, const front *at) {
  size_t entries = 0;
  for (int i = at->first; i < at->first + at->pivots; i += job->matrix->imaginary ? 2 : 1) {
    const int row = job->fields->rows[i], *start = job->matrix->row_start + row;
    if (job->work->places[row].height == 0)
      continue;
    entries += start[1] - start[0];
    for (int k = start[0]; k < start[1] + LINE_INTS; k += LINE_INTS) {
      FETCH(job->matrix->column, k * sizeof(int));
      if (job->mirror)
        FETCH(job->mirror, k * sizeof(int));
    }
  }
  return entries * (job->mirror ? 2 : 1);
}

static void list_parts(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const listing *job = data;
  group *fields = job->fields;
  const plan *order = fields->order;
  for (int part = first; part < last; part++) {
    int count = 0;
    const int end = order->part_start[part + 1];
    size_t room = 0, most = 0;
    for (int k = order->part_start[part]; k < end; k++) {
      const front *at = &order->fronts[order->by_part[k]];
      most = k == order->part_start[part] ? most_deliveries(job, at) : most;
      const size_t needed = count + most + 1;
      most = k + 1 < end ? most_deliveries(job, &order->fronts[order->by_part[k + 1]]) : 0;
      if (needed > room)
        fields->deliveries[part] = g_renew(delivery, fields->deliveries[part], room = 2 * needed);
      int *range = fields->delivery_ranges[order->by_part[k]];
      range[0] = count;
      range[1] = count = list_front(job, at, count);
    }
    fields->deliveries[part] = g_renew(delivery, fields->deliveries[part], count + LOOK_AHEAD);
    memset(fields->deliveries[part] + count, 0, LOOK_AHEAD * sizeof(delivery));
  }
}

void list_deliveries(const rothe_matrix *a, const workspace *work, const int *mirror,
                     group *fields) {
  const plan *order = fields->order;
  listing job = {a, work, mirror, fields};
  fields->delivery_ranges = g_malloc_n(order->front_count, sizeof *fields->delivery_ranges);
  rothe_parallel(order->parts, part_cost(order), list_parts, &job);
  list_parts(&job, order->parts, order->parts + 1, 0);
}
