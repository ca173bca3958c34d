/* Cuts every cell into equal linear pieces, so that any viewer shows a solution of high degree. */
#ifndef OUTPUTS_LATTICE_H
#define OUTPUTS_LATTICE_H

#include <glib.h>
#include <rothe/space.h>

typedef struct lattice {
  const rothe_space *space;
  int points, pieces; /* in one cell */
  GArray *references; /* of double[3] */
  GArray *corners;    /* of int: the points of each piece, in the order of a cell's corners */
  double *basis;      /* [point][enriched function] */
} lattice;

/* Each edge is cut into `divisions` parts. */
lattice *lattice_new(const rothe_space *space, int divisions);
void lattice_free(lattice *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(lattice, lattice_free)

/* Three coordinates for each point of each cell. The caller frees the results. */
double *lattice_positions(const lattice *self);
/* One field at each point of each cell, from the first `functions` of a cell. */
double *lattice_values(const lattice *self, const double *coefficients, int field, int functions);

#endif
