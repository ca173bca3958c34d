/* Disjoint sets of the numbers from 0 on, as a forest. The leader of a set is its lowest member. */
#ifndef BASE_DISJOINT_H
#define BASE_DISJOINT_H

#include <glib.h>

/* Each number by itself. The caller frees the array. */
static inline int *disjoint_new(int count) {
  int *parents = g_new(int, count);
  for (int member = 0; member < count; member++)
    parents[member] = member;
  return parents;
}

static inline int disjoint_leader(int *parents, int member) {
  while (parents[member] != member)
    member = parents[member] = parents[parents[member]];
  return member;
}

static inline void disjoint_join(int *parents, int one, int other) {
  one = disjoint_leader(parents, one);
  other = disjoint_leader(parents, other);
  parents[MAX(one, other)] = MIN(one, other);
}

#endif
