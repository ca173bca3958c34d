#include "surplus.h"

#include "../common/quad.h"
#include <math.h>
#include <rothe/matrix.h>
#include <rothe/threads.h>
#include <string.h>

/* Up to so many fields, the blocks bb are treated as dense by code for their size. */
enum { FEW_FIELDS = 2 };

/* A larger block bh of alpha M - J is not stored. Beyond the cache, writing it costs as much as
   reading both M and J in the few solves that it serves. */
enum { MOST_KEPT_ENTRIES = 500000 };

double surplus_softening(const rothe_system *system) {
  const rothe_space *space = rothe_system_space(system);
  const bool linear = space->degree == 1 && space->mesh->shape == ROTHE_SIMPLEX;
  return linear ? 1 / sqrt(2 * space->mesh->dimension - 1) : 1;
}

void surplus_solver_create(surplus_solver *self, rothe_context *context) {
  rothe_array **arrays[] = {&self->scratch, &self->values, &self->inverses, &self->defect};
  rothe_array **lists[] = {&self->starts, &self->link_start, &self->links, &self->place};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    *arrays[i] = rothe_work_array(context, sizeof(double));
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
    *lists[i] = rothe_work_array(context, sizeof(int));
  block_lu_create(&self->real.blocks, context);
  block_lu_create(&self->complex.blocks, context);
  block_lu_create(&self->limit.blocks, context);
}

/* Fields with few links are eliminated first, so that a hub causes no fill. */
static void order_fields(surplus_solver *self, int fields) {
  const int *start = self->link_start->data, *links = self->links->data;
  rothe_array_resize(self->scratch, 0);
  double *counts = rothe_array_resize(self->scratch, fields);
  int *place = rothe_array_resize(self->place, fields);
  for (int f = 0; f < fields; f++)
    for (int k = start[f]; k < start[f + 1]; k++) {
      counts[f]++;
      counts[links[k]]++;
    }
  for (int f = 0; f < fields; f++) {
    place[f] = 0;
    for (int g = 0; g < fields; g++)
      place[f] += counts[g] < counts[f] || (counts[g] == counts[f] && g < f);
  }
}

static void list_links(surplus_solver *self, const rothe_system *system) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  if (self->linked_version == blocks->version)
    return;
  self->linked_version = blocks->version;
  const int fields = rothe_system_space(system)->fields, pairs = fields * fields;
  const size_t count = (size_t)(blocks->enriched_unknowns - blocks->unknowns) * fields;
  rothe_array_resize(self->scratch, 0);
  double *sizes = rothe_array_resize(self->scratch, pairs);
  for (size_t at = 0; at < count; at += pairs)
    for (int k = 0; k < pairs; k++)
      sizes[k] += fabs(blocks->surplus_mass[at + k]) + fabs(blocks->surplus_jacobian[at + k]);
  int *start = rothe_array_resize(self->link_start, fields + 1);
  int *links = rothe_array_resize(self->links, pairs);
  for (int f = 0, listed = 0; f < fields; start[++f] = listed)
    for (int g = 0; g < fields; g++)
      if (sizes[f * fields + g] != 0)
        links[listed++] = g;
  order_fields(self, fields);
}

INLINED void multiply_blocks(int fields, int first, int last, double factor, const double *blocks,
                             const double *restrict in, double *restrict sums) {
  for (; first < last; first += fields)
    for (int f = 0; f < fields; f++) {
      double sum = 0;
      for (int g = 0; g < fields; g++)
        sum += *blocks++ * in[first + g];
      sums[first + f] += factor * sum;
    }
}

/* sums += factor blocks in, in rows b, for few fields. */
CLONED static void add_blocks(const rothe_system *system, double factor, const double *blocks,
                              const double *in, double *sums) {
  const int fields = rothe_system_space(system)->fields;
  const int first = rothe_system_blocks(system)->unknowns,
            last = rothe_system_blocks(system)->enriched_unknowns;
  if (fields == 1)
    multiply_blocks(1, first, last, factor, blocks, in, sums);
  else
    multiply_blocks(FEW_FIELDS, first, last, factor, blocks, in, sums);
}

static void add_linked(surplus_solver *self, const rothe_system *system, double factor,
                       const double *row, const double *in, double *sums) {
  list_links(self, system);
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int fields = rothe_system_space(system)->fields;
  const int *start = self->link_start->data, *links = self->links->data;
  for (int first = blocks->unknowns; first < blocks->enriched_unknowns; first += fields)
    for (int f = 0; f < fields; f++, row += fields) {
      double sum = 0;
      for (int k = start[f]; k < start[f + 1]; k++)
        sum += row[links[k]] * in[first + links[k]];
      sums[first + f] += factor * sum;
    }
}

void surplus_add_product(surplus_solver *self, const rothe_system *system, double factor,
                         const double *diagonal, const rothe_vector *x, rothe_vector *out) {
  if (!rothe_is_linearized(system))
    return;
  if (rothe_system_space(system)->fields <= FEW_FIELDS)
    add_blocks(system, factor, diagonal, rothe_const_entries(x), rothe_entries(out));
  else
    add_linked(self, system, factor, diagonal, rothe_const_entries(x), rothe_entries(out));
}

/* Gaussian elimination on n rows of n + 1 numbers, which leaves the solution in the last column.
   An unknown that the rows do not determine becomes zero. */
static void eliminate(int n, double *rows) {
  const int width = n + 1;
  for (int k = 0; k < n; k++) {
    int pivot = k;
    for (int i = k + 1; i < n; i++)
      pivot = fabs(rows[i * width + k]) > fabs(rows[pivot * width + k]) ? i : pivot;
    const double scale = rows[pivot * width + k] != 0 ? 1 / rows[pivot * width + k] : 0;
    for (int j = k; j < width; j++) {
      const double kept = rows[pivot * width + j];
      rows[pivot * width + j] = rows[k * width + j];
      rows[k * width + j] = kept * scale;
    }
    for (int i = 0; i < n; i++)
      for (int j = n; i != k && j > k; j--)
        rows[i * width + j] -= rows[i * width + k] * rows[k * width + j];
  }
}

/* The factors of M and of J in the real part of a row. */
static void row_factors(const rothe_blocks *blocks, double alpha, int row, double factors[2]) {
  factors[0] = isinf(alpha) ? !blocks->algebraic[row] : alpha;
  factors[1] = isinf(alpha) ? -(double)blocks->algebraic[row] : -1;
}

/* A complex system has two parts, and is solved as a real one of twice the size. */
static void factorize_blocks(surplus_solver *self, const rothe_system *system, int parts,
                             surplus_factors *made) {
  list_links(self, system);
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int fields = rothe_system_space(system)->fields, n = parts * fields;
  const int *start = self->link_start->data, *links = self->links->data, *place = self->place->data;
  const double softening = surplus_softening(system);
  double *dense =
      block_lu_start(&made->blocks, n, (blocks->enriched_unknowns - blocks->unknowns) / fields);
  for (int first = blocks->unknowns; first < blocks->enriched_unknowns; first += fields) {
    for (int f = 0; f < fields; f++) {
      double factors[2];
      row_factors(blocks, made->alpha[0], first + f, factors);
      for (int k = start[f]; k < start[f + 1]; k++) {
        const size_t at = (size_t)(first + f - blocks->unknowns) * fields + links[k];
        double *entry = dense + parts * (place[f] * n + place[links[k]]);
        entry[0] = factors[0] * blocks->surplus_mass[at] +
                   factors[1] * softening * blocks->surplus_jacobian[at];
        if (parts == 1)
          continue;
        entry[n + 1] = entry[0];
        entry[n] = made->alpha[1] * blocks->surplus_mass[at];
        entry[1] = -entry[n];
      }
    }
    block_lu_add(&made->blocks);
  }
}

/* `defect` holds each part's right-hand side, as long as a vector. */
static void solve_blocks(surplus_solver *self, const rothe_system *system, const block_lu *factors,
                         const double *defect, double *const x[2]) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int fields = rothe_system_space(system)->fields, parts = x[1] ? 2 : 1;
  const int *place = self->place->data, last = blocks->enriched_unknowns;
  double *right = rothe_array_resize(self->scratch, 2 * (size_t)factors->size);
  double *solved = right + factors->size;
  for (int first = blocks->unknowns, block = 0; first < last; first += fields, block++) {
    for (int part = 0; part < parts; part++)
      for (int f = 0; f < fields; f++)
        right[parts * place[f] + part] = defect[(size_t)part * last + first + f];
    block_lu_solve(factors, block, right, solved);
    for (int part = 0; part < parts; part++)
      for (int f = 0; f < fields; f++)
        x[part][first + f] = solved[parts * place[f] + part];
  }
}

typedef struct defect_job {
  const rothe_blocks *blocks;
  const double *alpha, *b[2];
  double *const *x, *defect;
} defect_job;

/* The products of a row of M and of J with x. */
INLINED void multiply_row(const rothe_blocks *blocks, int row, const double *x, double *mass,
                          double *jacobian) {
  const int end = blocks->row_start[row + 1];
  quad masses = {0}, jacobians = {0};
  int k = blocks->row_start[row];
  for (; k + 4 <= end; k += 4) {
    const quad known = GATHERED(x, blocks->column + k);
    masses += QUAD(blocks->mass + k) * known;
    jacobians += QUAD(blocks->jacobian + k) * known;
  }
  *mass = TOTAL(masses);
  *jacobian = TOTAL(jacobians);
  for (int left = 0; left < 3 && k < end; left++, k++) {
    *mass += blocks->mass[k] * x[blocks->column[k]];
    *jacobian += blocks->jacobian[k] * x[blocks->column[k]];
  }
}

CLONED static void find_row_defects(void *data, int first, int last, int thread) {
  const defect_job job = *(const defect_job *)data;
  const rothe_blocks blocks = *job.blocks;
  const int parts = job.x[1] ? 2 : 1;
  (void)thread;
  for (int row = blocks.unknowns + first; row < blocks.unknowns + last; row++) {
    double factors[2], mass[2] = {0}, jacobian[2] = {0};
    row_factors(&blocks, job.alpha[0], row, factors);
    for (int part = 0; part < parts; part++)
      multiply_row(&blocks, row, job.x[part], &mass[part], &jacobian[part]);
    for (int part = 0; part < parts; part++)
      job.defect[(size_t)part * blocks.enriched_unknowns + row] =
          job.b[part][row] - factors[0] * mass[part] - factors[1] * jacobian[part] -
          (part ? job.alpha[1] : -job.alpha[1]) * mass[1 - part];
  }
}

static int entries_below(const rothe_blocks *blocks) {
  return blocks->row_start[blocks->enriched_unknowns] - blocks->row_start[blocks->unknowns];
}

/* b - (alpha M - J) x in rows b, without the blocks bb. */
static const double *find_defect(surplus_solver *self, const rothe_blocks *blocks,
                                 const double alpha[2], const rothe_vector *const b[2],
                                 double *const x[2]) {
  const int parts = x[1] ? 2 : 1, count = blocks->enriched_unknowns - blocks->unknowns;
  defect_job job = {blocks,
                    alpha,
                    {rothe_const_entries(b[0]), rothe_const_entries(b[parts - 1])},
                    x,
                    rothe_array_resize(self->defect, (size_t)parts * blocks->enriched_unknowns)};
  if (count > 0)
    rothe_parallel(count, 3.0 * parts * entries_below(blocks) / count, find_row_defects, &job);
  return job.defect;
}

/* Column by column. */
static inline void invert_blocks(const rothe_system *system, double alpha, int fields, double *rows,
                                 double *inverses) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const double softening = surplus_softening(system);
  const size_t count = (size_t)(blocks->enriched_unknowns - blocks->unknowns) * fields;
  for (size_t at = 0; at < count; at += (size_t)fields * fields)
    for (int column = 0; column < fields; column++) {
      for (int k = 0; k < fields * fields; k++)
        rows[k + k / fields] =
            alpha * blocks->surplus_mass[at + k] - softening * blocks->surplus_jacobian[at + k];
      for (int f = 0; f < fields; f++)
        rows[f * (fields + 1) + fields] = f == column;
      eliminate(fields, rows);
      for (int f = 0; f < fields; f++)
        inverses[at + f * fields + column] = rows[f * (fields + 1) + fields];
    }
}

__attribute__((flatten)) static void keep_inverses(surplus_solver *self,
                                                   const rothe_system *system) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  const int fields = rothe_system_space(system)->fields;
  const size_t count = blocks->enriched_unknowns - blocks->unknowns;
  double *inverses = rothe_array_resize(self->inverses, count * fields);
  double small[FEW_FIELDS * (FEW_FIELDS + 1)];
  if (fields == 1)
    invert_blocks(system, self->real.alpha[0], 1, small, inverses);
  else
    invert_blocks(system, self->real.alpha[0], FEW_FIELDS, small, inverses);
}

CLONED static void keep_rows(surplus_solver *self, const rothe_blocks *blocks) {
  const int count = blocks->enriched_unknowns - blocks->unknowns;
  const int *row_start = blocks->row_start + blocks->unknowns, first = row_start[0];
  const double alpha = self->real.alpha[0];
  int *starts = rothe_array_resize(self->starts, count + 1);
  double *values = rothe_array_resize(self->values, row_start[count] - first);
  for (int row = 0; row <= count; row++)
    starts[row] = row_start[row] - first;
  for (int k = 0; k < starts[count]; k++)
    values[k] = alpha * blocks->mass[first + k] - blocks->jacobian[first + k];
}

CLONED static const double *defect_of_kept(surplus_solver *self, const rothe_blocks *blocks,
                                           const double *b, const double *x) {
  const int first = blocks->unknowns, last = blocks->enriched_unknowns;
  const rothe_matrix rows = {.size = sizeof rows,
                             .rows = last - first,
                             .row_start = self->starts->data,
                             .column = blocks->column + blocks->row_start[first],
                             .values = self->values->data};
  double *defect = rothe_array_resize(self->defect, last);
  rothe_matrix_apply(&rows, x, defect + first);
  for (int row = first; row < last; row++)
    defect[row] = b[row] - defect[row];
  return defect;
}

static bool serves(const surplus_factors *kept, unsigned long version, const double alpha[2]) {
  return kept->version == version &&
         (isinf(alpha[0]) || fabs(alpha[0] - kept->alpha[0]) + fabs(alpha[1] - kept->alpha[1]) <=
                                 1e-11 * fabs(alpha[0]));
}

void surplus_solve(surplus_solver *self, const rothe_system *system, const double alpha[2],
                   const rothe_vector *const b[2], rothe_vector *const x[2]) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  surplus_factors *kept = b[1] ? &self->complex : isinf(alpha[0]) ? &self->limit : &self->real;
  double *const entries[2] = {rothe_entries(x[0]), b[1] ? rothe_entries(x[1]) : NULL};
  const double shift[2] = {alpha[0], b[1] ? alpha[1] : 0};
  const bool has_rows = kept == &self->real && entries_below(blocks) <= MOST_KEPT_ENTRIES;
  const bool inverted = kept == &self->real && rothe_system_space(system)->fields <= FEW_FIELDS;
  if (!serves(kept, blocks->version, shift)) {
    *kept = (surplus_factors){{shift[0], shift[1]}, blocks->version, kept->blocks};
    if (has_rows)
      keep_rows(self, blocks);
    if (inverted)
      keep_inverses(self, system);
    else
      factorize_blocks(self, system, b[1] ? 2 : 1, kept);
  }
  const double *defect = has_rows
                             ? defect_of_kept(self, blocks, rothe_const_entries(b[0]), entries[0])
                             : find_defect(self, blocks, shift, b, entries);
  if (!inverted) {
    solve_blocks(self, system, &kept->blocks, defect, entries);
    return;
  }
  memset(entries[0] + blocks->unknowns, 0,
         (blocks->enriched_unknowns - blocks->unknowns) * sizeof(double));
  add_blocks(system, 1, self->inverses->data, defect, entries[0]);
}
