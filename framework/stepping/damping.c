#include "stepping/damping.h"

#include "expr/bounds.h"
#include "expr/calculus.h"
#include "stepping/character.h"

static bool has_nonlinear_diffusion(const equation *eq) {
  return eq->diffusion[0][0]->uses & USES_FIELD ||
         (eq->flux[0]->uses & USES_GRADIENT &&
          expr_linearize(eq->flux[0], VAR_FIELD)->uses & USES_FIELD);
}

bool has_varying_principal_part(const model *weak) {
  for (const equation *eq = weak->equations; eq < weak->equations + weak->fields; eq++)
    if (has_nonlinear_diffusion(eq) || eq->capacity->uses & USES_FIELD)
      return true;
  return false;
}

/* A diffusion that depends on the fields need not damp the errors of an initial layer, and waves
   keep them. A capacity that does is harmless, as long as the steps conserve the stored amount. */
bool model_damps_errors(const model *weak) {
  for (const equation *eq = weak->equations; eq < weak->equations + weak->fields; eq++)
    if (has_nonlinear_diffusion(eq) ||
        (eq->capacity->uses & USES_FIELD && !model_differences_storage(weak)))
      return false;
  return !has_waves(weak->stated);
}

bool has_passive_sources(const model *weak) {
  for (int f = 0; f < weak->fields; f++) {
    const expr *source = weak->equations[f].source;
    const expr *slope = expr_partial(source, model_symbol(weak, VAR_FIELD, f, 0));
    if (expr_linearize(source, VAR_FIELD)->uses & USES_FIELD ||
        !(expr_least_value(expr_scale(-1, slope)) >= 0))
      return false;
  }
  return true;
}
