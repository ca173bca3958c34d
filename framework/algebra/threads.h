/* When and how loops are shared among threads. */
#ifndef ALGEBRA_THREADS_H
#define ALGEBRA_THREADS_H

#include <stdbool.h>

/* Whether about `operations` multiply-adds repay waking the other threads. */
bool worth_threads(double operations);

/* Calls `work` on pieces of [0, count), where an item costs about `cost` multiply-adds. The pieces
   start at multiples of 1024, so no result depends on the number of threads. */
void parallel_ranges(int count, double cost, void (*work)(void *data, int first, int last),
                     void *data);

#endif
