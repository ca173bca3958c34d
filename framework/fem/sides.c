#include "fem/sides.h"

#include "base/failure.h"
#include "expr/calculus.h"
#include "expr/functional.h"
#include "fem/evaluator.h"
#include "mesh/edit.h"
#include <string.h>

static const char beyond_mark[] = "\nbeyond";

bool is_field_variable(const expr *node) {
  return node->op == OP_VARIABLE &&
         node->uses & (USES_FIELD | USES_RATE | USES_TEST | USES_TRIAL | USES_SURPLUS);
}

const expr *variable_beyond(const expr *own) {
  const variable v = own->variable;
  g_autofree char *name = g_strconcat(g_quark_to_string(v.index), beyond_mark, NULL);
  return expr_variable(v.kind, g_quark_from_string(name), v.slot);
}

const expr *variable_here(const expr *node) {
  const variable v = node->variable;
  if (!is_field_variable(node) || !g_str_has_suffix(g_quark_to_string(v.index), beyond_mark))
    return NULL;
  g_autofree char *name = g_strdup(g_quark_to_string(v.index));
  name[strlen(name) - strlen(beyond_mark)] = 0;
  return expr_variable(v.kind, g_quark_from_string(name), v.slot);
}

bool reads_beyond(const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  for (guint n = 0; n < nodes->len; n++)
    if (variable_here(nodes->pdata[n]))
      return true;
  return false;
}

/* (I - n n^T) grad. */
const expr *tangential(const expr *derivative) {
  const variable v = derivative->variable;
  const expr *across = expr_constant(0);
  for (int a = 0; a < 3; a++)
    across = expr_add(across, expr_multiply(expr_variable(VAR_NORMAL, a, 0),
                                            expr_variable(v.kind, v.index, 1 + a)));
  return expr_subtract(derivative, expr_multiply(expr_variable(VAR_NORMAL, v.slot - 1, 0), across));
}

typedef enum side { OWN, BEYOND, UNSAID, SIDES } side;

typedef struct resolver {
  const domains *where;
  viewpoint from;
  int parts[2];              /* of the cells on the two sides */
  GHashTable *images[SIDES]; /* of the nodes seen so far */
  rothe_status status;
} resolver;

static side usual_side(const resolver *self, side said) {
  return said != UNSAID ? said : self->from.from_beyond ? BEYOND : OWN;
}

/* Only the first fault is told. The format takes a name, and then the place. */
#define REFUSE(self, said, format, name)                                                           \
  do {                                                                                             \
    g_autofree char *place = place_of(self, said);                                                 \
    if ((self)->status == ROTHE_OK)                                                                \
      (self)->status = fail_at(name, format, name, place);                                         \
  } while (0)

static char *place_of(const resolver *self, side said) {
  return said == UNSAID ? describe_part(self->where, self->from.cell_part, self->from.face_part)
                        : describe_part(self->where, self->parts[said], -1);
}

static const expr *boundary_variable(resolver *self, const expr *node, int field) {
  const int part = self->from.face_part, slot = node->variable.slot;
  const char *name = g_quark_to_string(node->variable.index);
  if (part >= 0 && lives_along(self->where, self->where->kinds[part].opposite, field))
    node = variable_beyond(node);
  else if (!lives_along(self->where, part, field))
    REFUSE(self, UNSAID, "holds %s %s, but that field lives only on its own boundary", name);
  if (slot >= FIRST_SLOTS)
    REFUSE(self, UNSAID, "holds a second derivative of %s %s; a field on a boundary has none",
           name);
  return slot > 0 && slot < FIRST_SLOTS ? tangential(node) : node;
}

static const expr *field_variable(resolver *self, const expr *node, side said) {
  const int field = field_index(self->where->names, node->variable.index);
  const char *name = g_quark_to_string(node->variable.index);
  if (field < 0)
    return node;
  if (self->where->on_boundary[field])
    return boundary_variable(self, node, field);
  side chosen = usual_side(self, said);
  if (said == UNSAID && !lives_in(self->where, self->parts[chosen], field))
    chosen = chosen == OWN ? BEYOND : OWN;
  if (!lives_in(self->where, self->parts[chosen], field))
    REFUSE(self, said,
           "holds %s %s, where that field does not live; rothe.by_region can keep a term to some "
           "regions",
           name);
  else if (said == UNSAID && self->from.impartial &&
           passage_of(self->where, self->from.face_part, field)->law != CONTINUOUS)
    REFUSE(self, said, "holds %s %s, where that field jumps; rothe.side says which value is meant",
           name);
  return chosen == BEYOND && self->parts[BEYOND] >= 0 ? variable_beyond(node) : node;
}

static const expr *resolve(resolver *self, const expr *e, side said);

static const expr *resolve_side(resolver *self, const expr *node, side said) {
  const char *region = node->payload;
  for (int turn = 0; turn < 2; turn++) {
    const side tried = (side)(usual_side(self, said) ^ turn);
    const int part = self->parts[tried];
    if (part >= 0 && part_has_name(self->where->region_names->pdata[part], region))
      return resolve(self, node->operands[0], tried);
  }
  REFUSE(self, UNSAID, "asks for the side of '%s' %s, where there is no such side", region);
  return node;
}

static const expr *resolve_regions(resolver *self, const expr *node, side said) {
  const side chosen = usual_side(self, said);
  const int position = region_operand(node, self->where->region_names->pdata[self->parts[chosen]]);
  if (position >= 0)
    return resolve(self, node->operands[position], said);
  REFUSE(self, chosen,
         "has a %s that gives no value %s; add it, or `all` for every region that is not named",
         "by_region");
  return node;
}

/* A branch that is not taken may hold anything. */
static const expr *resolve_operands(resolver *self, const expr *node, side said) {
  g_autofree const expr **operands = g_new(const expr *, node->count);
  for (int i = 0; i < node->count; i++) {
    operands[i] = resolve(self, node->operands[i], said);
    if (node->op == OP_WHERE && operands[0]->op == OP_CONSTANT)
      return resolve(self, node->operands[operands[0]->value != 0 ? 1 : 2], said);
  }
  return expr_build(node->op, node->count, operands, node->payload);
}

static const expr *resolve(resolver *self, const expr *e, side said) {
  if (e->op == OP_VARIABLE && e->variable.kind == VAR_CELL_PART)
    return expr_constant(self->parts[usual_side(self, said)]);
  if (e->count == 0 || is_functional(e->op) || e->op == OP_SETTING)
    return is_field_variable(e) ? field_variable(self, e, said) : e;
  const expr *image = g_hash_table_lookup(self->images[said], e);
  if (image)
    return image;
  image = e->op == OP_SIDE      ? resolve_side(self, e, said)
          : e->op == OP_REGIONS ? resolve_regions(self, e, said)
                                : resolve_operands(self, e, said);
  g_hash_table_insert(self->images[said], (void *)e, (void *)image);
  return image;
}

rothe_status sides_resolve(const domains *where, viewpoint from, const expr *e,
                           const expr **resolved) {
  resolver self = {
      .where = where,
      .from = from,
      .parts = {from.cell_part, from.face_part < 0 ? -1 : where->kinds[from.face_part].beyond}};
  for (int said = 0; said < SIDES; said++)
    self.images[said] = g_hash_table_new(NULL, NULL);
  *resolved = resolve(&self, e, UNSAID);
  for (int said = 0; said < SIDES; said++)
    g_hash_table_unref(self.images[said]);
  return self.status;
}

const expr *sides_resolved(const domains *where, viewpoint from, const expr *e) {
  if (where)
    (void)sides_resolve(where, from, e, &e);
  return e;
}

typedef struct presence {
  const domains *where;
  int part;
  bool tested;
} presence;

static const expr *drop_absent(const expr *node, const expr *const *images, const void *data) {
  const presence *here = data;
  if (node->count > 0)
    return node->op == OP_SETTING ? node : expr_build(node->op, node->count, images, node->payload);
  if (!is_field_variable(node) || (node->variable.kind == VAR_TEST && !here->tested))
    return node;
  const int field = field_index(here->where->names, node->variable.index);
  return field < 0 || lives_in(here->where, here->part, field) ? node : expr_constant(0);
}

const expr *without_absent(const domains *where, int cell_part, bool tested, const expr *e) {
  return expr_map(e, drop_absent, &(presence){where, cell_part, tested});
}

static const expr *complete_node(const expr *node, const void *data G_GNUC_UNUSED) {
  if (node->op != OP_REGIONS || part_has_name(node->payload, "all"))
    return node;
  g_autofree const expr **operands = g_new(const expr *, node->count + 1);
  g_autofree char *names = g_strconcat(node->payload, "\nall", NULL);
  for (int i = 0; i <= node->count; i++)
    operands[i] = node->operands[i % node->count];
  return expr_build(OP_REGIONS, node->count + 1, operands, g_intern_string(names));
}

const expr *regions_completed(const expr *e) {
  return e && e->uses & USES_REGIONS ? expr_rewrite(e, complete_node, NULL) : e;
}
