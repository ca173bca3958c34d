/* Each entry goes to the front that eliminates its row or its column, whichever is first. */
#include "factor.h"

typedef struct listing {
  const rothe_matrix *matrix;
  const workspace *work;
  const int *mirror;
  group *fields;
} listing;

static int list_front(const listing *job, const front *at, int count) {
  const rothe_matrix *a = job->matrix;
  const group *fields = job->fields;
  const int stride = (int)stride_for(at->size);
  int *local = job->work->benches[at->part].local;
  delivery *list = fields->deliveries[at->part];
  for (int i = 0; i < at->size; i++)
    local[fields->order->unknowns[at->unknowns + i]] = i;
  for (int i = 0; i < at->pivots; i += a->imaginary ? 2 : 1) {
    const int row = fields->rows[at->first + i];
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
      const row_place column = job->work->places[a->column[k]];
      if (column.group != fields->index || column.unknown < at->first + i)
        continue;
      const int j = local[column.unknown];
      list[count++] = (delivery){k, i * stride + j};
      if (job->mirror && j > i)
        list[count++] = (delivery){job->mirror[k], j * stride + i};
    }
  }
  return count;
}

static size_t most_deliveries(const listing *job, int part) {
  const plan *order = job->fields->order;
  const int *row_start = job->matrix->row_start, *rows = job->fields->rows;
  size_t entries = 0;
  for (int k = order->part_start[part]; k < order->part_start[part + 1]; k++) {
    const front *at = &order->fronts[order->by_part[k]];
    for (int i = at->first; i < at->first + at->pivots; i += job->matrix->imaginary ? 2 : 1)
      entries += row_start[rows[i] + 1] - row_start[rows[i]];
  }
  return entries * (job->mirror ? 2 : 1);
}

static void list_parts(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const listing *job = data;
  group *fields = job->fields;
  const plan *order = fields->order;
  for (int part = first; part < last; part++) {
    int count = 0;
    fields->deliveries[part] = g_new(delivery, most_deliveries(job, part));
    for (int k = order->part_start[part]; k < order->part_start[part + 1]; k++) {
      int *range = fields->delivery_ranges[order->by_part[k]];
      range[0] = count;
      range[1] = count = list_front(job, &order->fronts[order->by_part[k]], count);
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
