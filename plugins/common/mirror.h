#ifndef COMMON_MIRROR_H
#define COMMON_MIRROR_H

#include <glib.h>
#include <rothe/matrix.h>

/* For each entry of the matrix, the place of the transposed one. The caller frees it. */
static inline int *mirror_entries(const rothe_matrix *a) {
  g_autofree int *next = g_memdup2(a->row_start, a->rows * sizeof(int));
  int *mirror = g_new(int, a->row_start[a->rows]);
  for (int k = 0; k < a->row_start[a->rows]; k++)
    mirror[k] = next[a->column[k]]++;
  return mirror;
}

#endif
