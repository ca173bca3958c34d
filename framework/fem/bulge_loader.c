#include "fem/bulge_loader.h"

#include "mesh/bulge_memo.h"
#include <string.h>

enum { POINTS_AT_ONCE = 64 };

/* Second derivatives are central differences of the first, which are right to about ten digits with
   this step. They only enter stabilisation and the user's own expressions. */
static const double difference_step = 1e-5;

static void add_second_derivative(const mesh *curved, int cell, int count,
                                  const double (*points)[3], const position_rows *target,
                                  double *out) {
  double shifted[POINTS_AT_ONCE][3];
  jet sums[POINTS_AT_ONCE];
  int axes[2];
  slot_axes(target->slot, axes);
  for (int sign = -1; sign <= 1; sign += 2) {
    memcpy(shifted, points, count * sizeof *points);
    for (int k = 0; k < count; k++)
      shifted[k][axes[0]] += sign * difference_step;
    mesh_cell_bulges(curved, cell, count, (const double(*)[3])shifted, sums);
    for (int k = 0; k < count; k++)
      out[k * LANES] += sums[k][1 + axes[1]][target->axis] * sign / (2 * difference_step);
  }
}

static void add_bulges(const mesh *curved, int cell, int count, const double (*points)[3],
                       const jet *known, int target_count, const position_rows *targets,
                       size_t offset) {
  jet computed[POINTS_AT_ONCE];
  if (!known)
    mesh_cell_bulges(curved, cell, count, points, computed);
  const jet *sums = known ? known : (const jet *)computed;
  for (const position_rows *target = targets; target < targets + target_count; target++) {
    double *out = target->rows + offset;
    if (target->slot >= FIRST_SLOTS)
      add_second_derivative(curved, cell, count, points, target, out);
    for (int k = 0; target->slot < FIRST_SLOTS && k < count; k++)
      out[k * LANES] += sums[k][target->slot][target->axis];
  }
}

/* A single point is that of a probe, and is not worth a table. */
void load_bulges(const mesh *curved, const int cells[LANES], int count, const double (*points)[3],
                 int target_count, const position_rows *targets) {
  bulge_table *table = count > 1 ? bulge_table_of(curved, count, points) : NULL;
  for (int lane = 0; lane < LANES; lane++) {
    if (!mesh_cell_is_curved(curved, cells[lane]))
      continue;
    const jet *known = bulge_table_get(table, cells[lane]);
    for (int first = 0; first < count; first += POINTS_AT_ONCE)
      add_bulges(curved, cells[lane], MIN(POINTS_AT_ONCE, count - first), points + first,
                 known ? known + first : NULL, target_count, targets, first * LANES + lane);
  }
}
