/* Forward and backward substitution. Each number of pivots has its own unrolled code. */
#include "factor.h"
#include <stdint.h>

enum { FETCH_DISTANCE = 4096 }; /* in bytes */

typedef struct panel {
  int rest;
  const int *unknowns; /* of the rest */
  const double *entries;
  double *own; /* the pivots' part of x */
} panel;

/* out = the combination of rows, in four columns. Two sums hide the latency of the additions. */
INLINED void combine_rows(int count, const double *weights, const double *rows, int length,
                          quad *out) {
  quad sums[2] = {weights[0] * QUAD(rows), {0}};
#pragma GCC unroll 16
  for (int k = 1; k < count; k++)
    sums[k & 1] += weights[k] * QUAD(rows + k * length);
  *out = sums[0] + sums[1];
}

INLINED void forward(int pivots, panel at, bool symmetric, double *x) {
  double given[PANEL], solved[PANEL];
  for (int k = 0; k < pivots; k++)
    given[k] = at.own[k];
  for (int j = 0; j < pivots; j += 4)
    combine_rows(pivots, given, at.entries + j, pivots, &QUAD(solved + j));
  for (int k = 0; k < pivots; k++) {
    at.own[k] = solved[k];
    given[k] = symmetric ? given[k] : solved[k];
  }
  const double *rows = at.entries + pivots * pivots;
  quad sum;
  int j = 0;
  for (; j + 4 <= at.rest; j += 4) {
    combine_rows(pivots, given, rows + j, at.rest, &sum);
    for (int i = 0; i < 4; i++)
      x[at.unknowns[j + i]] -= sum[i];
  }
  combine_rows(pivots, given, rows + j, at.rest, &sum);
  for (int i = 0; i < 3 && j + i < at.rest; i++)
    x[at.unknowns[j + i]] -= sum[i];
}

INLINED void backward(int pivots, panel at, const double *x) {
  const double *rows = at.entries;
  const int *index = at.unknowns;
  quad sums[PANEL];
  int j = at.rest & ~3;
  const int left = at.rest - j;
  quad known = {left > 0 ? x[index[j]] : 0, left > 1 ? x[index[j + 1]] : 0,
                left > 2 ? x[index[j + 2]] : 0, 0};
#pragma GCC unroll 16
  for (int k = 0; k < pivots; k++)
    sums[k] = known * QUAD(rows + k * at.rest + j);
  for (j -= 4; j >= 0; j -= 4) {
    known = (quad){x[index[j]], x[index[j + 1]], x[index[j + 2]], x[index[j + 3]]};
#pragma GCC unroll 16
    for (int k = 0; k < pivots; k++)
      sums[k] += known * QUAD(rows + k * at.rest + j);
  }
#pragma GCC unroll 16
  for (int k = 0; k < pivots; k++)
    at.own[k] -= (sums[k][0] + sums[k][2]) + (sums[k][1] + sums[k][3]);
}

#define FOUR_CASES(first, call)                                                                    \
  case (first):                                                                                    \
    call(first);                                                                                   \
    break;                                                                                         \
  case (first) + 1:                                                                                \
    call((first) + 1);                                                                             \
    break;                                                                                         \
  case (first) + 2:                                                                                \
    call((first) + 2);                                                                             \
    break;                                                                                         \
  case (first) + 3:                                                                                \
    call((first) + 3);                                                                             \
    break;
#define WITH_CONSTANT(pivots, call)                                                                \
  switch (pivots) {                                                                                \
    FOUR_CASES(1, call) FOUR_CASES(5, call) FOUR_CASES(9, call) FOUR_CASES(13, call)               \
  }
G_STATIC_ASSERT(PANEL == 16);

INLINED panel panel_of(const plan *order, const front *at, int done, int pivots, double *x) {
  return (panel){.rest = at->size - done - pivots,
                 .unknowns = order->targets + at->unknowns + done + pivots,
                 .own = x + at->first + done};
}

/* The processor does not see the stream behind the short rows. */
INLINED void fetch_ahead(const double *first, const double *last, int distance) {
  for (uintptr_t at = (uintptr_t)first; at < (uintptr_t)last; at += 64)
    FETCH(at, distance);
}

typedef struct sweep {
  const plan *order;
  const double *factor;
  bool symmetric;
  double *x;
} sweep;

CLONED static void sweep_forward(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const sweep job = *(const sweep *)data;
  for (int k = job.order->part_start[first]; k < job.order->part_start[last]; k++) {
    const front *at = &job.order->fronts[job.order->by_part[k]];
    const double *factor = job.factor + at->lower;
    for (int done = 0; done < at->pivots; done += PANEL) {
      const int pivots = MIN(PANEL, at->pivots - done);
      panel next = panel_of(job.order, at, done, pivots, job.x);
      next.entries = factor;
      factor += pivots * (pivots + next.rest);
      fetch_ahead(next.entries, factor, FETCH_DISTANCE);
#define FORWARD(count) forward(count, next, job.symmetric, job.x)
      WITH_CONSTANT(pivots, FORWARD)
    }
  }
}

/* The panels before `done` are full, and each has PANEL fewer columns than the one before it. */
INLINED const double *upper_entries(sweep job, const front *at, int done, int pivots) {
  const size_t before = (size_t)done * (2 * (size_t)at->size - done - PANEL) / 2;
  return job.symmetric ? job.factor + at->lower + before + done * PANEL + pivots * pivots
                       : job.factor + job.order->lower_entries + at->upper + before;
}

CLONED static void sweep_backward(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const sweep job = *(const sweep *)data;
  for (int k = job.order->part_start[last] - 1; k >= job.order->part_start[first]; k--) {
    const front *at = &job.order->fronts[job.order->by_part[k]];
    for (int done = (at->pivots - 1) / PANEL * PANEL; done >= 0; done -= PANEL) {
      const int pivots = MIN(PANEL, at->pivots - done);
      panel next = panel_of(job.order, at, done, pivots, job.x);
      next.entries = upper_entries(job, at, done, pivots);
      fetch_ahead(next.entries - (job.symmetric ? pivots * pivots : 0),
                  next.entries + pivots * next.rest, -FETCH_DISTANCE);
#define BACKWARD(count) backward(count, next, job.x)
      WITH_CONSTANT(pivots, BACKWARD)
    }
  }
}

void substitute(const group *fields, bool symmetric, double *x) {
  const plan *order = fields->order;
  sweep job = {order, fields->factor, symmetric, x};
  double *copies = x + order->count;
  memset(copies, 0, sizeof(double) * order->parts * order->top_count);
  rothe_parallel(order->parts, part_cost(order), sweep_forward, &job);
  for (int part = 0; part < order->parts; part++)
    for (int i = 0; i < order->top_count; i++)
      x[order->top[i]] += copies[part * order->top_count + i];
  sweep_forward(&job, order->parts, order->parts + 1, 0);
  sweep_backward(&job, order->parts, order->parts + 1, 0);
  for (int part = 0; part < order->parts; part++)
    for (int i = 0; i < order->top_count; i++)
      copies[part * order->top_count + i] = x[order->top[i]];
  rothe_parallel(order->parts, part_cost(order), sweep_backward, &job);
}
