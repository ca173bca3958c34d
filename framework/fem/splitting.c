#include "fem/splitting.h"

#include "expr/calculus.h"

enum { TERMS = 16 }; /* a source, a flux, a velocity and a diffusion tensor */

static void list_terms(equation *eq, const expr **places[TERMS]) {
  *places++ = &eq->source;
  for (int a = 0; a < 3; a++) {
    *places++ = &eq->flux[a];
    *places++ = &eq->velocity[a];
    for (int b = 0; b < 3; b++)
      *places++ = &eq->diffusion[a][b];
  }
}

bool problem_has_marks(const problem *stated) {
  unsigned uses = 0;
  for (guint f = 0; f < stated->equations->len; f++) {
    equation eq = g_array_index(stated->equations, equation, f);
    const expr **terms[TERMS];
    list_terms(&eq, terms);
    for (int k = 0; k < TERMS; k++)
      uses |= (*terms[k])->uses;
    for (guint k = 0; k < eq.conditions->len; k++) {
      const condition *c = &g_array_index(eq.conditions, condition, k);
      uses |= c->dirichlet ? 0 : c->value->uses;
    }
    for (guint k = 0; k < eq.interfaces->len; k++) {
      const interface *given = &g_array_index(eq.interfaces, interface, k);
      uses |= given->law == RATIO ? 0 : given->value->uses;
    }
  }
  return uses & USES_EXPLICIT;
}

/* An equation without a time derivative cannot be advanced explicitly, whatever its marks. */
const expr *chosen_terms(const equation *eq, term_choice choice, const expr *e) {
  if (choice == ALL_TERMS || expr_is(eq->capacity, 0))
    return choice == EXPLICIT_TERMS ? expr_constant(0) : e;
  return (choice == EXPLICIT_TERMS ? expr_terms_with : expr_terms_without)(e, USES_EXPLICIT);
}

void choose_terms(const problem *stated, int field, term_choice choice, equation *eq) {
  if (choice == ALL_TERMS)
    return;
  equation whole = g_array_index(stated->equations, equation, field);
  if (!problem_has_marks(stated) && expr_linearize(whole.source, VAR_FIELD)->uses & USES_FIELD)
    whole.source = expr_unary(OP_EXPLICIT, whole.source);
  const expr **sources[TERMS], **targets[TERMS];
  list_terms(&whole, sources);
  list_terms(eq, targets);
  for (int k = 0; k < TERMS; k++) /* problem_check has seen the binding succeed */
    (void)problem_bind(stated, chosen_terms(eq, choice, *sources[k]), targets[k]);
}
