#include "stepping/adaptive_degree.h"

#include "base/failure.h"
#include "fem/mixed_space.h"
#include "ranks/team.h"

/* By dimension. These leave room for the degrees that estimates add, which are two in 1D. */
static const int highest_degree[] = {[1] = 7, [2] = 8, [3] = 5};

/* Above the first degree. More save few unknowns, and slow every transfer. */
static const int degrees_to_gain = 2;

/* Null if there is none. Plugins speak for themselves, through ROTHE_MIXED_DEGREES. */
static const char *obstacle(const method *chosen, bool adapts, const rothe_mesh *view) {
  if (!chosen->adapt)
    return "adapt = false keeps the space as it is";
  if (!adapts)
    return "this estimator keeps the mesh uniform";
  if (chosen->lumping)
    return "lumping needs degree 1";
  if (view->shape == ROTHE_TENSOR)
    return "quadrilaterals and hexahedra are not adapted";
  return team_size() > 1 ? "it cannot be shared by several MPI ranks" : NULL;
}

int first_adaptive_degree(const method *chosen, const rothe_mesh *view) {
  return MAX(default_degree(chosen, view), least_mixed_degree(view->dimension));
}

rothe_status adaptive_degree_choose(method *chosen, bool adapts, const rothe_mesh *view) {
  const char *reason = obstacle(chosen, adapts, view);
  if (reason)
    return fail_at("degree", "the degree cannot be adaptive, since %s; give a number", reason);
  chosen->degree =
      MIN(highest_degree[view->dimension], first_adaptive_degree(chosen, view) + degrees_to_gain);
  return ROTHE_OK;
}
