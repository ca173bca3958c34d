#include "fem/face_terms.h"

#include "expr/calculus.h"
#include "fem/sides.h"
#include "fem/soften.h"
#include "mesh/layers.h"
#include <string.h>

const expr **face_terms_new(const model *weak) {
  const expr **terms = g_new(const expr *, weak->parts);
  g_ptr_array_add(weak->owned, terms);
  for (int part = 0; part < weak->parts; part++)
    terms[part] = expr_constant(0);
  return terms;
}

const condition *condition_on(const equation *eq, const char *part) {
  g_auto(GStrv) names = g_strsplit(part, "\n", -1);
  for (int k = (int)g_strv_length(names) - 1; k >= -1; k--)
    for (guint i = 0; i < eq->conditions->len; i++) {
      const condition *c = &g_array_index(eq->conditions, condition, i);
      if (strcmp(c->boundary, k < 0 ? "all" : names[k]) == 0)
        return c;
    }
  return NULL;
}

bool takes_conditions(const model *weak, int field, int part) {
  if (weak->where)
    return bounds_field(weak->where, part, field);
  for (int face = 0; face < weak->grid->face_count; face++)
    if (weak->grid->faces[face].part == part && !weak->grid->faces[face].periodic)
      return true;
  return false;
}

static const condition *condition_of(const model *weak, int field, int part) {
  const condition *c = condition_on(&weak->equations[field], weak->grid->face_parts->pdata[part]);
  return c && takes_conditions(weak, field, part) ? c : NULL;
}

static const expr *bound(const model *weak, const expr *e) {
  (void)problem_bind(weak->stated, e, &e); /* problem_check has seen it succeed */
  return e;
}

static const expr *seen_on(const model *weak, int part, const expr *e) {
  return weak->where ? sides_resolved(weak->where, on_faces(weak->where, part), e) : e;
}

const expr *outward(const model *weak, const expr *const vector[3]) {
  const expr *sum = expr_constant(0);
  for (int a = 0; a < weak->grid->view.dimension; a++)
    sum = expr_add(sum, expr_multiply(vector[a], expr_variable(VAR_NORMAL, a, 0)));
  return sum;
}

static const expr *replace_node(const expr *node, const void *pair) {
  const expr *const *from_to = pair;
  return node == from_to[0] ? from_to[1] : node;
}

/* The upwind flux between u inside and g outside. A jump from u to g carries

     (f(g) - f(u)) . n + (b . n) (g - u)

   outwards. Over g - u that is its speed (Roe 1981), and it counts where the speed points inwards.
   Nothing diffuses through the boundary besides, which is the condition of Danckwerts (1953). */
static const expr *open_inflow(const model *weak, int field, term_choice choice, const expr *g) {
  equation eq = weak->equations[field];
  const expr *u = model_symbol(weak, VAR_FIELD, field, 0), *zero = expr_constant(0);
  const expr *velocity[3], *gap = expr_subtract(g, u);
  choose_terms(weak->stated, field, choice, &eq);
  for (int a = 0; a < 3; a++)
    velocity[a] = choice == EXPLICIT_TERMS ? eq.velocity[a] : relative_velocity(weak->grid, &eq, a);
  const expr *flux = outward(weak, eq.flux), *slope = expr_partial(flux, u);
  const expr *speed = outward(weak, velocity), *entering = NULL;
  if (expr_is(expr_partial(slope, u), 0) &&
      !(slope->uses & USES_FIELD && slope->uses & USES_JUMP)) {
    entering = expr_multiply(expr_binary(OP_MIN, expr_add(speed, slope), zero), gap);
  } else {
    const expr *outside = expr_rewrite(flux, replace_node, (const expr *[]){u, g});
    const expr *carried = expr_add(expr_subtract(outside, flux), expr_multiply(speed, gap));
    entering = expr_where(expr_binary(OP_LESS, expr_multiply(carried, gap), zero), carried, zero);
  }
  return expr_scale(-1, expr_add(flux, entering));
}

static const expr *boundary_inflow(const model *weak, int field, int part, term_choice choice) {
  const condition *c = condition_of(weak, field, part);
  if (!c || c->dirichlet)
    return expr_constant(0);
  return seen_on(
      weak, part,
      c->open ? open_inflow(weak, field, choice, bound(weak, c->value))
              : soften(weak, bound(weak, chosen_terms(&weak->equations[field], choice, c->value))));
}

static const expr *law_of(const model *weak, int field, int part, const expr *e) {
  return sides_resolved(weak->where, on_interface(weak->where, part, field),
                        soften(weak, bound(weak, e)));
}

static const expr *interface_inflow(const model *weak, int field, int part, term_choice choice) {
  const passage *way = weak->where ? passage_of(weak->where, part, field) : NULL;
  if (!way || (way->law != CONDUCTANCE && way->law != GIVEN_FLUX))
    return expr_constant(0);
  const expr *u = model_symbol(weak, VAR_FIELD, field, 0);
  const expr *value =
      law_of(weak, field, part, chosen_terms(&weak->equations[field], choice, way->value));
  return way->law == CONDUCTANCE ? expr_multiply(value, expr_subtract(variable_beyond(u), u))
                                 : expr_scale(way->first ? -1 : 1, value);
}

static void add_tested(const model *weak, int field, const expr *factor, const expr **sum) {
  *sum = expr_add(*sum, expr_multiply(factor, model_symbol(weak, VAR_TEST, field, 0)));
}

const expr **face_flows(const model *weak, term_choice choice) {
  const expr **flows = face_terms_new(weak);
  for (int at = 0; at < weak->fields * weak->parts; at++) {
    const int f = at / weak->parts, part = at % weak->parts;
    const expr *inflow =
        expr_add(boundary_inflow(weak, f, part, choice), interface_inflow(weak, f, part, choice));
    add_tested(weak, f, expr_multiply(weak->weight, inflow), &flows[part]);
  }
  return flows;
}

static const expr *boundary_law(model *weak, int field, int part) {
  const condition *c = condition_of(weak, field, part);
  if (!c || !c->dirichlet)
    return expr_constant(0);
  const expr *value = seen_on(weak, part, soften(weak, bound(weak, c->value)));
  const bool follows_fields = mesh_unbend(weak->grid, value)->uses & USES_FIELD;
  weak->dirichlet[field * weak->parts + part] = (dirichlet_data){
      follows_fields ? NULL : value, strcmp(c->boundary, "all") == 0 ? 0 : part + 1,
      follows_fields ? value : NULL};
  weak->has_ties |= follows_fields;
  return follows_fields ? expr_subtract(value, model_symbol(weak, VAR_FIELD, field, 0))
                        : expr_constant(0);
}

/* On either side the sign is such that the own value has a negative factor. */
static const expr *interface_tie(model *weak, int field, int part) {
  const domains *where = weak->where;
  if (!where || !where->cut[part])
    return expr_constant(0);
  const passage *way = passage_of(where, part, field);
  weak->has_ties |= way->law == RATIO || lives_on_boundary(where, field) ||
                    (way->law == CONTINUOUS && lives_across(where, part, field));
  if (way->law != RATIO)
    return expr_constant(0);
  const expr *own = model_symbol(weak, VAR_FIELD, field, 0), *beyond = variable_beyond(own);
  const expr *ratio = law_of(weak, field, part, way->value);
  return way->first ? expr_subtract(expr_multiply(ratio, beyond), own)
                    : expr_subtract(beyond, expr_multiply(ratio, own));
}

const expr **face_laws(model *weak) {
  const expr **laws = face_terms_new(weak);
  for (int at = 0; at < weak->fields * weak->parts; at++) {
    const int f = at / weak->parts, part = at % weak->parts;
    add_tested(weak, f, expr_add(boundary_law(weak, f, part), interface_tie(weak, f, part)),
               &laws[part]);
  }
  return laws;
}

void face_terms_spread(const model *weak, int field, const expr *terms, const expr **faces) {
  for (int part = 0; part < weak->parts; part++)
    if (lives_along(weak->where, part, field))
      faces[part] = expr_add(faces[part], seen_on(weak, part, terms));
}
