/* Features of the data that are too narrow for the nodes of a mesh to see. */
#ifndef ADAPTATION_FEATURES_H
#define ADAPTATION_FEATURES_H

#include "fem/model.h"

enum { MAX_ANCHORS = 2000 }; /* data with more features than this are left to the estimator */

/* The cell that holds the point must be no wider than `width`, up to the time `until`. */
typedef struct anchor {
  double point[3], width, until;
} anchor;

/* The largest parts of the coefficients that depend on the position but not on the fields, and the
   largest that depend on the position alone. The caller frees the array. */
GPtrArray *features_to_watch(const model *weak);

/* For each part of the boundary, whether a condition there holds e. Null if e is needed elsewhere
   too. The caller frees the array. */
bool *features_boundary_of(const model *weak, const expr *e);

/* Adds an anchor for each cell in which e, at `time`, reaches far beyond its values at the nodes of
   that cell and its neighbours. With `faces` it looks only at the boundary parts that are flagged.
 */
void features_find(const space *functions, const expr *e, const bool *faces, double time,
                   double until, GArray *anchors);

/* What rounding alone can make of e in a cell. Values below it are no feature, even if e has no
   larger ones. */
double features_noise(const space *functions, const expr *e, double time, int cell);

/* In 1D, adds an anchor that halves each cell, present or future, whose symmetry hides an error of
   e from the estimator. Errors below `accuracy` times the largest value of e do not count. */
void features_find_blind_cells(const space *functions, const expr *e, double time, double until,
                               double accuracy, GArray *anchors);

#endif
