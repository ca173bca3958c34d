#include "fem/bulge_loader.h"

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

void load_bulges(const mesh *curved, const int cells[LANES], int count, const double (*points)[3],
                 int target_count, const position_rows *targets) {
  jet sums[POINTS_AT_ONCE];
  for (int first = 0; first < count; first += POINTS_AT_ONCE) {
    const int used = MIN(POINTS_AT_ONCE, count - first);
    bool bulged = false;
    for (int lane = 0; lane < LANES; lane++) {
      if (lane == 0 || cells[lane] != cells[lane - 1])
        bulged = mesh_cell_bulges(curved, cells[lane], used, points + first, sums);
      for (const position_rows *target = targets; bulged && target < targets + target_count;
           target++) {
        double *out = target->rows + first * LANES + lane;
        if (target->slot >= FIRST_SLOTS)
          add_second_derivative(curved, cells[lane], used, points + first, target, out);
        for (int k = 0; target->slot < FIRST_SLOTS && k < used; k++)
          out[k * LANES] += sums[k][target->slot][target->axis];
      }
    }
  }
}
