/* An adaptive rule with positive weights for a rough datum on a patch. The patch is sliced along
   the fronts that are flat, and the pieces are halved until the curved ones are heights in each.
   Then the piece on which two rules disagree most is halved, until the sum is accurate. */
#ifndef CUT_COMPOSITE_H
#define CUT_COMPOSITE_H

#include "cut/height_rule.h"

typedef struct composite_request {
  patch_sampler *datum;
  int front_count;
  const sampled_front *fronts;
  int degree; /* in all variables together, of the polynomials that the datum will multiply */
  double accuracy;
  double effort; /* the share of the usual number of halvings that may be made, at most 1 */
} composite_request;

/* A point of the patch, with its weight times the datum's value. */
typedef struct point_mass {
  double point[3], mass;
} point_mass;

/* The caller frees the array of point masses. */
GArray *composite_rule(const composite_request *request, const patch *place);

#endif
