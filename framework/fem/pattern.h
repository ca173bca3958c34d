/* The sparsity pattern of M and J: a row for each enriched unknown and a column for each plain
   one. The values of a matrix are those of the pattern, and then the diagonal blocks bb. */
#ifndef FEM_PATTERN_H
#define FEM_PATTERN_H

#include "fem/space.h"

typedef struct pattern {
  int fields, unknowns, enriched_unknowns;
  int *row_start, *column;
  size_t entries;     /* in the compressed rows */
  size_t value_count; /* with the diagonal blocks */
  unsigned long serial;

  /* A row of field f holds, for each neighbouring function, the `width[f]` fields coupled to f;
     field g is the `rank[f * fields + g]`-th of them. */
  int *width, *rank;
  /* Null, or for each function the set of fields that it and its neighbours have. Then there are
     widths and ranks for each set; see thin_pattern.c. */
  int *field_set;
  /* For each cell, test function and trial function: which neighbour of the one the other is. */
  unsigned short *neighbour;
  size_t *cell_start; /* null, or of each cell in `neighbour`; see mixed_pattern.c */
} pattern;

/* `coupled[f * fields + g]` must be symmetric and true on the diagonal. */
rothe_status pattern_new(const space *functions, const bool *coupled, pattern **result);
void pattern_free(pattern *shape);

/* Where the entry of row `row` and field `field` is in the diagonal blocks bb. */
static inline size_t pattern_surplus_entry(const pattern *shape, int row, int field) {
  return shape->entries + (size_t)(row - shape->unknowns) * shape->fields + field;
}

/* Where the diagonal entry of any row is. */
size_t pattern_diagonal(const pattern *shape, int row);

/* Adds to one entry, also of a diagonal block bb. One that the pattern lacks is dropped. */
void pattern_add(const pattern *shape, int row, int column, double value, double *values);

void pattern_clear_row(const pattern *shape, int row, double *values);

#endif
