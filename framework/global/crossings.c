/* A front passes a switch point by point, so its equations stay smooth in time. A body that is well
   mixed, a scalar or the end of an interval passes it at once. Step control then shortens the step
   until the stages miss that moment, and half that step may well miss it too. */
#include "global/crossings.h"

#include "expr/calculus.h"
#include "fem/scalar_model.h"
#include "fem/soften.h"
#include <math.h>

/* So much of a domain passes a switch in no more than ten steps, which bounds what they cost. */
static const double abrupt_share = 0.1;

enum { RULE_DEGREE = 2 }; /* a share needs no more */

enum { CELLS, FACES, PLACES };

struct crossings {
  const stepper *steps;
  /* The measure of what has crossed, less abrupt_share of what could. Null where nothing can. */
  form *excess[PLACES];
};

/* The state before the step is passed as the rate. */
static const expr *earlier(const expr *node, const void *data G_GNUC_UNUSED) {
  return node->op == OP_VARIABLE && node->variable.kind == VAR_FIELD
             ? expr_variable(VAR_RATE, node->variable.index, node->variable.slot)
             : node;
}

/* What changes its sign at the node's switch or kink, or null if it has none. */
static const expr *gap_of(const expr *node) {
  const unsigned opaque =
      USES_CALL | USES_RATE | USES_CURVATURE | USES_TEST | USES_DELTA | USES_FUNCTIONAL;
  if (!(node->uses & USES_FIELD) || node->uses & opaque)
    return NULL;
  switch (node->op) {
  case OP_LESS:
  case OP_LESS_EQUAL:
  case OP_MIN:
  case OP_MAX:
    return expr_subtract(node->operands[0], node->operands[1]);
  case OP_ABS:
    return node->operands[0];
  default:
    return NULL;
  }
}

/* A field that rests at a kink, as many do at zero, flickers about it. That is no crossing. */
static const expr *has_crossed(const model *weak, const expr *gap) {
  const expr *before = expr_rewrite(gap, earlier, NULL), *zero = expr_constant(0);
  const expr *turn =
      expr_subtract(expr_binary(OP_LESS, gap, zero), expr_binary(OP_LESS, before, zero));
  const expr *change = expr_unary(OP_ABS, expr_subtract(gap, before));
  return expr_multiply(expr_unary(OP_ABS, turn),
                       expr_binary(OP_LESS, blur_width(weak, gap), change));
}

static const expr *excess_of(const model *weak, const GPtrArray *terms) {
  g_autoptr(GPtrArray) nodes = expr_nodes((int)terms->len, (const expr *const *)terms->pdata);
  const expr *crossed = NULL;
  for (guint n = 0; n < nodes->len; n++) {
    const expr *gap = gap_of(nodes->pdata[n]);
    if (gap)
      crossed = expr_binary(OP_MAX, crossed ? crossed : expr_constant(0), has_crossed(weak, gap));
  }
  return crossed ? expr_subtract(crossed, expr_constant(abrupt_share)) : expr_constant(0);
}

static form *compile(const model *weak, integrand terms) {
  return form_resolving(form_new(weak->names, weak->grid, terms, RULE_DEGREE),
                        (resolution){.accuracy = INFINITY});
}

/* The scalars' equations count with the first field, unless its region may lack their fields. */
static form *in_cells(const model *weak) {
  g_autofree const expr **terms = g_new(const expr *, weak->fields);
  bool any = false;
  for (int f = 0; f < weak->fields; f++) {
    g_autoptr(GPtrArray) own = g_ptr_array_new();
    g_ptr_array_add(own, (void *)weak->equations[f].source);
    if (f == 0 && !weak->where)
      scalar_model_add_terms(weak, own);
    terms[f] = excess_of(weak, own);
    any |= !expr_is(terms[f], 0);
  }
  return any ? compile(weak, model_tested(weak, terms)) : NULL;
}

static form *on_faces(const model *weak) {
  g_autofree const expr **faces = g_new(const expr *, weak->parts);
  bool any = false;
  for (int part = 0; part < weak->parts; part++) {
    faces[part] = expr_constant(0);
    for (int f = 0; f < weak->fields; f++) {
      const expr *test = model_symbol(weak, VAR_TEST, f, 0);
      g_autoptr(GPtrArray) own = g_ptr_array_new();
      g_ptr_array_add(own, (void *)expr_partial(weak->load.faces[part], test));
      faces[part] = expr_add(faces[part], expr_multiply(excess_of(weak, own), test));
    }
    any |= !expr_is(faces[part], 0);
  }
  return any ? compile(weak, (integrand){expr_constant(0), faces}) : NULL;
}

crossings *crossings_new(const stepper *steps) {
  const model *weak = stepper_model(steps);
  const crossings found = {steps, {[CELLS] = in_cells(weak), [FACES] = on_faces(weak)}};
  return found.excess[CELLS] || found.excess[FACES] ? g_memdup2(&found, sizeof found) : NULL;
}

void crossings_free(crossings *self) {
  for (int place = 0; self && place < PLACES; place++)
    form_free(self->excess[place]);
  g_free(self);
}

bool crossings_are_abrupt(crossings *self) {
  bool abrupt = false;
  for (int place = 0; self && place < PLACES; place++) {
    const int fields = stepper_model(self->steps)->fields;
    g_autofree double *totals = g_new0(double, fields);
    if (self->excess[place])
      discretization_totals(stepper_discretization(self->steps), self->excess[place],
                            stepper_time(self->steps), stepper_solution(self->steps)->entries,
                            stepper_candidate(self->steps)->entries, totals);
    for (int f = 0; f < fields; f++)
      abrupt |= totals[f] > 0;
  }
  return abrupt;
}
