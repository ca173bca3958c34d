#include "results/frozen.h"

#include "data/frozen_field.h"
#include "expr/calculus.h"
#include "fem/sides.h"
#include "results/meter.h"

typedef struct freezing {
  const state *solution;
  const expr **fields; /* those that have been copied, and then the part of the mesh */
} freezing;

static const expr *derivative_in(const expr *e, int slot) {
  int axes[2];
  if (slot < FIRST_SLOTS)
    return slot == 0 ? e : expr_along(e, slot - 1);
  slot_axes(slot, axes);
  return expr_along(expr_along(e, axes[0]), axes[1]);
}

static const expr *freeze_variable(const expr *node, const void *data) {
  const freezing *job = data;
  const state *solution = job->solution;
  const int fields = solution->weak->fields;
  const variable v = node->variable;
  if (node->op != OP_VARIABLE || v.kind == VAR_POSITION)
    return node;
  if (v.kind == VAR_TIME)
    return expr_constant(solution->time);
  const int f = v.kind == VAR_FIELD ? field_index(solution->weak->names, v.index) : fields;
  if (v.kind == VAR_FIELD && f >= fields) {
    const double *scalars = solution->coefficients + space_enriched_unknowns(solution->functions);
    return expr_constant(v.slot == 0 ? scalars[f - fields] : 0);
  }
  if (!job->fields[f])
    job->fields[f] = f < fields ? frozen_field(solution->functions, solution->coefficients, f)
                                : frozen_part(solution->functions);
  return derivative_in(job->fields[f], v.slot);
}

rothe_status state_frozen(const state *solution, const expr *e, const expr **frozen) {
  const model *weak = solution->weak;
  if (e->uses & (USES_RATE | USES_SURPLUS | USES_SIDE))
    return rothe_fail(ROTHE_INVALID,
                      "time derivatives of fields, rothe.surplus and rothe.side cannot be frozen");
  g_autoptr(meter) gauge = meter_new(GENEROUS_RULE);
  g_autofree const expr **fields = g_new0(const expr *, weak->fields + 1);
  ROTHE_TRY(problem_check_functionals(weak->stated, e));
  ROTHE_TRY(meter_resolve(gauge, solution, e, &e));
  ROTHE_TRY(problem_bind(weak->stated, weak->where ? regions_completed(e) : e, &e));
  *frozen = expr_rewrite(e, freeze_variable, &(freezing){solution, fields});
  return ROTHE_OK;
}
