/* The interpolant on a simplex that vanishes at the corners and has given gradients there. It
   reproduces quadratics, and on each face it depends on that face's corners alone. On a triangle it
   is Lawson's: rational terms make the normal derivative linear along each edge, so that neighbours
   join with continuous gradients. */
#ifndef TRANSFERS_CUBIC_H
#define TRANSFERS_CUBIC_H

#include <rothe/mesh.h>

/* Its value at a reference point is the sum over the corners of weights[corner] . gradient. */
void cubic_weights(const rothe_mesh *mesh, int cell, const double reference[3],
                   double weights[4][3]);

#endif
