/* Each entry goes to the front that eliminates its row or its column, whichever is first. */
#include "../mirror.h"
#include "factor.h"

static int list_front(const rothe_matrix *a, const workspace *work, const int *mirror,
                      const group *fields, const front *at, int count) {
  const int stride = (int)stride_for(at->size);
  for (int i = 0; i < at->size; i++)
    work->local[fields->order->unknowns[at->unknowns + i]] = i;
  for (int i = 0; i < at->pivots; i += a->imaginary ? 2 : 1) {
    const int row = fields->rows[at->first + i];
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
      const int unknown = work->position[a->column[k]];
      if (unknown < at->first + i)
        continue;
      const int j = work->local[unknown];
      fields->deliveries[count++] = (delivery){k, i * stride + j};
      if (mirror && j > i)
        fields->deliveries[count++] = (delivery){mirror[k], j * stride + i};
    }
  }
  return count;
}

void list_deliveries(const rothe_matrix *a, const workspace *work, group *fields) {
  const plan *order = fields->order;
  g_autofree int *mirror = a->symmetric ? NULL : mirror_entries(a);
  size_t entries = order->count;
  for (int i = 0; i < order->count; i += a->imaginary ? 2 : 1)
    entries += a->row_start[fields->rows[i] + 1] - a->row_start[fields->rows[i]];
  fields->deliveries = g_new0(delivery, entries / (a->symmetric ? 2 : 1) + LOOK_AHEAD);
  int *start = fields->delivery_start = g_new0(int, order->front_count + 1);
  for (int k = 0; k < order->front_count; k++)
    start[k + 1] = list_front(a, work, mirror, fields, &order->fronts[k], start[k]);
}
