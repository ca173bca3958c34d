/* Simplices inside a patch, and quadratic models of a smooth function on them. In Bernstein's form
   the coefficients bound the function, and their differences bound its slopes. */
#ifndef CUT_QUADRIC_H
#define CUT_QUADRIC_H

#include "algebra/simd.h"
#include "expr/bounds.h"
#include <rothe/mesh.h>

typedef struct simplex {
  int dimension;
  double corners[4][3];
} simplex;

typedef struct edge {
  int from, to;
} edge;

enum { MAX_SIMPLICES = 6 };

/* The simplices of equal volume that make up a reference cell. Returns their number. */
int simplices_of(rothe_shape shape, int dimension, simplex *parts);

void simplex_point(const simplex *self, const double barycentric[4], double point[3]);

double simplex_edge_square(const simplex *self, edge along);

/* The part of a simplex in which the edge is cut to a `share` of its length. */
simplex simplex_shortened(const simplex *self, edge along, double share);

enum { MAX_STENCIL = 15 };

/* The number of points that model a function of a degree: the corners, the middles of the edges,
   and beyond degree 2 some points that show how far off the model is. */
int stencil_size(int dimension, int degree);
void stencil_points(const simplex *self, int degree, double (*points)[3]);

/* The sum of coefficients[i][j] times the barycentric coordinates i and j. */
typedef struct quadric {
  int dimension;
  double coefficients[4][4];
  double margin; /* by which the function may differ */
} quadric;

/* From the values at the stencil. */
void quadric_fit(quadric *self, int dimension, int degree, const double *values);

double quadric_value(const quadric *self, const double barycentric[4]);
interval quadric_range(const quadric *self);

/* The range of the model in each lane, from a row for each point of the stencil. */
void quadric_ranges(int dimension, int degree, lane_rows values, interval ranges[LANES]);

/* Half the second derivative along an edge, and the range of that over all edges. */
double quadric_bend(const quadric *self, edge along);
interval quadric_bends(const quadric *self);

/* How far the function's slope along an edge may be from the model's. */
double quadric_slope_margin(const quadric *self);

/* The least slope in the direction of an edge over the greatest. It is positive only if the
   function is monotone that way. */
double quadric_steadiness(const quadric *self, edge along);

#endif
