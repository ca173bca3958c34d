/* Quadrature over the intersection of a new simplex and an old one, which need not be nested. */
#ifndef TRANSFERS_INTERSECTION_H
#define TRANSFERS_INTERSECTION_H

#include <rothe/space.h>

typedef struct intersection {
  const rothe_mesh *new_mesh, *old_mesh;
  int new_cell, old_cell;
  const rothe_quadrature *rule; /* applied to each simplex that the intersection is cut into */
  /* Called for each point, with its reference coordinates in both cells. */
  void (*visit)(void *data, const struct intersection *cells, const double in_new[3],
                const double in_old[3], double weight);
  void *data;
} intersection;

void intersection_integrate(const intersection *cells);

#endif
