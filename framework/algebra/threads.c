#include "algebra/threads.h"

#include <glib.h>
#include <omp.h>

enum { PIECE = 1024 };

bool worth_threads(double operations) { return operations > 3e5 && omp_get_max_threads() > 1; }

void parallel_ranges(int count, double cost, void (*work)(void *data, int first, int last),
                     void *data) {
  if (!worth_threads(count * cost)) {
    work(data, 0, count);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int first = 0; first < count; first += PIECE)
    work(data, first, MIN(count, first + PIECE));
}
