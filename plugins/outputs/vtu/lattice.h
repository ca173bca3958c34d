/* Cuts the reference cell into equal linear pieces, so that any viewer shows a high degree. */
#ifndef VTU_LATTICE_H
#define VTU_LATTICE_H

#include <glib.h>
#include <rothe/output.h>

enum { MOST_DIVISIONS = 32 };

typedef struct lattice_point {
  double reference[3];
  int weights[8]; /* the corners' hat functions, times a number that makes them all whole */
} lattice_point;

typedef struct lattice {
  int divisions; /* of each edge */
  int pieces;
  GArray *points;  /* of lattice_point */
  GArray *corners; /* of int: the points of each piece, which has the cell's orientation */
  double *basis;   /* [point][enriched function] */
  /* Rows like those of `basis`: the true value less the linear one, in the middles of edges. */
  int bends;
  double *bending;
} lattice;

lattice *lattice_new(const rothe_space *space, int divisions);
void lattice_free(lattice *self);

/* Fills in `bending`, unless that has been done. */
void lattice_tabulate_bending(lattice *self, const rothe_space *space);

#endif
