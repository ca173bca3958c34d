/* The multifrontal method (Duff and Reid 1983). Fronts are stored by rows, and only the upper
   triangle of a symmetric one counts. */
#include "factor.h"
#include "../../common/invert.h"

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

static void deliver_complex(const rothe_matrix *a, const delivery *at, dense_front dense) {
  for (int i = 0; i < at->rows; i++)
    for (int j = 0; j < at->columns; j++) {
      const int entry = at->entry + i * at->pitch + j;
      double *block = dense.entries + at->place + 2 * (i * dense.stride + j);
      block[0] = a->values[entry];
      block[1] = block[dense.stride] = a->imaginary[entry];
      block[dense.stride + 1] = -block[0];
    }
}

INLINED void deliver(const rothe_matrix *a, delivery at, dense_front dense) {
  const double *from = a->values + at.entry;
  double *to = dense.entries + at.place;
  for (int j = 0; j < at.columns; j++)
    for (int i = 0; i < at.rows; i++) {
      to[i * dense.stride + j] = from[i * at.pitch + j];
      __asm__ volatile(""); /* blocks are too small for vector code */
    }
}

INLINED void assemble(const rothe_matrix *a, const group *fields, int k, dense_front dense) {
  const delivery *list = fields->deliveries[fields->order->fronts[k].part];
  const delivery *first = list + fields->delivery_ranges[k][0],
                 *last = list + fields->delivery_ranges[k][1];
  memset(dense.entries, 0, (dense.size + 3) * dense.stride * sizeof(double));
  for (const delivery *at = first; at < last; at++) {
    const delivery *ahead = at + LOOK_AHEAD;
    for (int i = 0; i < ahead->rows; i++)
      __builtin_prefetch(a->values + ahead->entry + i * ahead->pitch);
    if (a->imaginary)
      deliver_complex(a, at, dense);
    else
      deliver(a, *at, dense);
  }
}

/* Cuts the columns of an update into strips of up to four that stay neighbours in the front.
   Returns the number of strips. */
INLINED int find_strips(int count, const int *places, int *starts) {
  int strips = 0;
  for (int j = 0, width = 0, next = -1; j < count; next = places[j++] + 1, width++) {
    const int begins = (places[j] != next) | (width == 4);
    starts[strips] = j;
    strips += begins;
    width &= begins - 1;
  }
  starts[strips] = count;
  return strips;
}

/* Goes down a strip for a few rows at a time, since neighbouring strips may overlap, and a load
   would then wait for the store before it. */
INLINED void add_update(const plan *order, const bench *work, const front *child,
                        const double *entries, dense_front dense) {
  enum { BAND = 16 };
  const int count = child->size - child->pivots;
  const int *unknowns = order->unknowns + child->unknowns + child->pivots;
  int *places = work->places, *starts = work->strips;
  for (int i = 0; i < count; i++)
    places[i] = work->local[unknowns[i]];
  const int strips = find_strips(count, places, starts);
  for (int first = 0; first < count; first += BAND)
    for (int strip = strips - 1; strip >= 0 && !(dense.symmetric && starts[strip + 1] <= first);
         strip--) {
      const int j = starts[strip], end = starts[strip + 1];
      const int last = MIN(first + BAND, dense.symmetric ? end : count);
      const quad_bits inside = (quad_bits){0, 1, 2, 3} < (long long)(end - j);
      double *column = dense.entries + places[j];
      const double *from = entries + (size_t)first * count + j;
      for (int i = first; i < last; i++, from += count)
        QUAD(column + places[i] * dense.stride) += (quad)((quad_bits)QUAD(from) & inside);
    }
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

typedef struct schur_update {
  dense_front rest;
  int depth;
  const double *lower, *upper;
} schur_update;

/* D -= C A^-1 B in bands of four rows. An item takes turns from both ends, which evens out the
   work in a triangle. */
CLONED static void update_bands(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  const schur_update job = *(const schur_update *)data;
  const dense_front rest = job.rest;
  for (int item = first; item < last; item++) {
    const int row = 4 * (item % 2 ? (rest.size - 1) / 4 - item / 2 : item / 2);
    multiply_rows(job.depth, job.lower + row, rest.stride, job.upper, rest.stride,
                  rest.symmetric ? row : 0, rest.size, true, rest.entries + row * rest.stride);
  }
}

static void update_rest(dense_front rest, int depth, const double *lower, const double *upper) {
  rothe_parallel((rest.size + 3) / 4, 0.3 * depth * rest.size, update_bands,
                 &(schur_update){rest, depth, lower, upper});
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

typedef struct factoring {
  const rothe_matrix *matrix;
  const group *fields;
  const workspace *work;
  bool singular[MOST_PARTS + 1];
} factoring;

/* `top` is the end of the part's stack, from which the children of the same part are taken. */
INLINED bool factorize_front(const factoring *job, int k, double **top) {
  const plan *order = job->fields->order;
  const front *at = &order->fronts[k];
  const bench *work = &job->work->benches[at->part];
  const bool symmetric = job->matrix->symmetric;
  dense_front dense = {work->front, stride_for(at->size), at->size, symmetric};
  double *ends[2] = {job->fields->owned + at->lower,
                     symmetric ? NULL : job->fields->owned + order->lower_entries + at->upper};
  assemble(job->matrix, job->fields, k, dense);
  for (int i = 0; at->child >= 0 && i < at->size; i++)
    work->local[order->unknowns[at->unknowns + i]] = i;
  for (int child = at->child; child >= 0; child = order->fronts[child].sibling) {
    add_update(order, work, &order->fronts[child], job->work->updates[child], dense);
    *top = order->fronts[child].part == at->part ? job->work->updates[child] : *top;
  }
  for (int done = 0; done < at->pivots; done += PANEL)
    if (!eliminate(&dense, MIN(PANEL, at->pivots - done), work->panels, ends))
      return false;
  job->work->updates[k] = *top;
  *top = push_update(dense, *top);
  for (int half = 0; ends_run(order, at) && half < (symmetric ? 1 : 2); half++)
    memset(ends[half], 0, SLACK * sizeof(double));
  return true;
}

CLONED static void factorize_parts(void *data, int first, int last, int thread G_GNUC_UNUSED) {
  factoring *job = data;
  const plan *order = job->fields->order;
  for (int part = first; part < last; part++) {
    double *top = job->work->benches[part].stack;
    bool regular = true;
    for (int k = order->part_start[part]; regular && k < order->part_start[part + 1]; k++)
      regular = factorize_front(job, order->by_part[k], &top);
    job->singular[part] = !regular;
  }
}

bool factorize(const rothe_matrix *matrix, const group *fields, const workspace *work) {
  const int parts = fields->order->parts;
  factoring job = {matrix, fields, work, {false}};
  rothe_parallel(parts, 10 * part_cost(fields->order), factorize_parts, &job);
  for (int part = 0; part < parts; part++)
    if (job.singular[part])
      return false;
  factorize_parts(&job, parts, parts + 1, 0);
  return !job.singular[parts];
}
