/* The multifrontal method (Duff and Reid 1983). Fronts are stored by rows, and only the upper
   triangle of a symmetric one counts. */
#include "factor.h"
#include "../invert.h"

enum { THREADED_SIZE = 256 };

typedef struct dense_front {
  double *entries;
  size_t stride;
  int size;
  bool symmetric;
} dense_front;

/* Whole quads, so it runs over by up to three. Rows are too short to repay a call of memcpy. */
INLINED void copy_row(int count, const double *from, double *to) {
  for (int j = 0; j < count; j += 4) {
    QUAD(to + j) = QUAD(from + j);
    __asm__ volatile(""); /* keeps the compiler from making that call */
  }
}

INLINED void assemble(const rothe_matrix *a, const group *fields, int k, dense_front dense) {
  const delivery *first = fields->deliveries + fields->delivery_start[k];
  const delivery *last = fields->deliveries + fields->delivery_start[k + 1];
  memset(dense.entries, 0, (dense.size + 3) * dense.stride * sizeof(double));
  for (const delivery *at = first; at < last; at++) {
    __builtin_prefetch(a->values + at[LOOK_AHEAD].entry);
    dense.entries[at->place] = a->values[at->entry];
  }
  for (const delivery *at = first; a->imaginary && at < last; at++) {
    double *block = dense.entries + at->place;
    block[1] = block[dense.stride] = a->imaginary[at->entry];
    block[dense.stride + 1] = -block[0];
  }
}

/* Adds the update that ends at `top` on the stack, and returns its start. */
INLINED double *add_update(const plan *order, const workspace *work, const front *child,
                           double *top, dense_front dense) {
  const int count = child->size - child->pivots;
  const int *unknowns = order->unknowns + child->unknowns + child->pivots;
  int *places = work->places;
  top -= (size_t)count * count;
  for (int i = 0; i < count; i++)
    places[i] = work->local[unknowns[i]];
  for (int i = 0; i < count; i++) {
    double *row = dense.entries + places[i] * dense.stride;
    const double *update = top + (size_t)i * count;
#pragma GCC unroll 4
    for (int j = dense.symmetric ? i : 0; j < count; j++)
      row[places[j]] += update[j];
  }
  return top;
}

/* Four rows of out += sign left' right, over the columns [first, last) rounded up to eights. */
INLINED void multiply_rows(int depth, const double *left, size_t left_stride, const double *right,
                           size_t stride, int first, int last, bool subtract, double *out) {
  for (int j = first; j < last; j += 8) {
    quad sums[4][2] = {{{0}}};
    for (int k = 0; k < depth; k++)
      for (int i = 0; i < 4; i++)
        for (int half = 0; half < 2; half++)
          sums[i][half] += left[k * left_stride + i] * QUAD(right + k * stride + j + 4 * half);
    for (int i = 0; i < 4; i++)
      for (int half = 0; half < 2; half++) {
        double *target = out + i * stride + j + 4 * half;
        if (subtract)
          QUAD(target) -= sums[i][half];
        else
          QUAD(target) = sums[i][half];
      }
  }
}

/* D -= C A^-1 B in the four rows from `row` on. */
CLONED static void update_rows(dense_front rest, int depth, const double *lower,
                               const double *upper, int row) {
  multiply_rows(depth, lower + row, rest.stride, upper, rest.stride, rest.symmetric ? row : 0,
                rest.size, true, rest.entries + row * rest.stride);
}

static void update_rest(dense_front rest, int depth, const double *lower, const double *upper) {
  if (rest.size < THREADED_SIZE) {
    for (int row = 0; row < rest.size; row += 4)
      update_rows(rest, depth, lower, upper, row);
    return;
  }
#pragma omp parallel for schedule(static, 4)
  for (int row = 0; row < rest.size; row += 4)
    update_rows(rest, depth, lower, upper, row);
}

/* Inverts the transpose of the leading block, into rows of `width`. */
INLINED bool invert_pivots(dense_front dense, int pivots, int width, double *inverse) {
  int swaps[PANEL];
  for (int i = 0; i < pivots; i++) {
    for (int j = 0; j < width; j++)
      inverse[i * width + j] = 0;
    for (int j = 0; j < pivots; j++)
      inverse[i * width + j] =
          dense.entries[dense.symmetric && i < j ? i * dense.stride + j : j * dense.stride + i];
  }
  return invert_block(pivots, width, inverse, swaps);
}

INLINED double *store_rows(int rows, int columns, const double *from, size_t stride, double *to) {
  for (int i = 0; i < rows; i++, to += columns)
    copy_row(columns, from + i * stride, to);
  return to;
}

/* Eliminates the leading pivots and leaves the rest in `dense`. `ends` are where the two parts of
   the factor go on. */
INLINED bool eliminate(dense_front *dense, int pivots, double *panels, double *ends[2]) {
  const size_t stride = dense->stride;
  const int width = pivots <= 4 ? 4 : pivots <= 8 ? 8 : PANEL, rest = dense->size - pivots;
  const double *side = dense->entries + pivots;
  double inverse[PANEL * PANEL], *upper = panels, *lower = panels + PANEL * stride;
  if (!(width == 4   ? invert_pivots(*dense, pivots, 4, inverse)
        : width == 8 ? invert_pivots(*dense, pivots, 8, inverse)
                     : invert_pivots(*dense, pivots, PANEL, inverse)))
    return false;
  for (int i = 0; i < pivots; i += 4)
    multiply_rows(pivots, inverse + i, width, side, stride, 0, rest, false, upper + i * stride);
  ends[0] = store_rows(pivots, pivots, inverse, width, ends[0]);
  ends[!dense->symmetric] = store_rows(pivots, rest, upper, stride, ends[!dense->symmetric]);
  if (!dense->symmetric) {
    for (int i = 0; i < rest + 3; i++)
      for (int k = 0; k < pivots; k++)
        lower[k * stride + i] = dense->entries[(pivots + i) * stride + k];
    ends[0] = store_rows(pivots, rest, lower, stride, ends[0]);
  }
  dense->entries += pivots * (stride + 1);
  dense->size = rest;
  update_rest(*dense, pivots, dense->symmetric ? side : lower, upper);
  return true;
}

INLINED double *push_update(dense_front rest, double *top) {
  for (int i = 0; i < rest.size; i++, top += rest.size) {
    const int first = rest.symmetric ? i : 0;
    copy_row(rest.size - first, rest.entries + i * rest.stride + first, top + first);
  }
  return top;
}

CLONED static bool factorize_fronts(const rothe_matrix *matrix, const group *fields,
                                    const workspace *work) {
  const plan *order = fields->order;
  double *top = work->stack, *ends[2] = {fields->owned, fields->owned + upper_offset(order)};
  for (int k = 0, waiting = 0; k < order->front_count; k++) {
    const front *at = &order->fronts[k];
    dense_front dense = {work->front, stride_for(at->size), at->size, matrix->symmetric};
    assemble(matrix, fields, k, dense);
    for (int i = 0; at->children > 0 && i < at->size; i++)
      work->local[order->unknowns[at->unknowns + i]] = i;
    for (int child = 0; child < at->children; child++)
      top = add_update(order, work, &order->fronts[work->waiting[--waiting]], top, dense);
    for (int done = 0; done < at->pivots; done += PANEL)
      if (!eliminate(&dense, MIN(PANEL, at->pivots - done), work->panels, ends))
        return false;
    top = push_update(dense, top);
    if (dense.size > 0)
      work->waiting[waiting++] = k;
  }
  for (int part = 0; part < (matrix->symmetric ? 1 : 2); part++)
    memset(ends[part], 0, SLACK * sizeof(double));
  return true;
}

bool factorize(const rothe_matrix *matrix, const group *fields, const workspace *work) {
  return factorize_fronts(matrix, fields, work);
}
