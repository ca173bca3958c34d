#include "fem/domains.h"

#include "base/failure.h"
#include <string.h>

bool lives_across(const domains *where, int face_part, int field) {
  const face_kind *kind = &where->kinds[face_part];
  return lives_in(where, kind->own, field) && lives_in(where, kind->beyond, field);
}

bool bounds_field(const domains *where, int face_part, int field) {
  const face_kind *kind = &where->kinds[face_part];
  if (where->on_boundary[field])
    return kind->own >= 0 && !kind->periodic && !lives_along(where, face_part, field) &&
           !lives_along(where, kind->opposite, field);
  return lives_in(where, kind->own, field) && !lives_in(where, kind->beyond, field);
}

/* A face between regions also bears the names of the region beyond, but not from both sides. */
bool boundary_holds(const domains *where, const char *name, int face_part) {
  const face_kind *kind = &where->kinds[face_part];
  const bool outer = kind->beyond < 0 || kind->periodic;
  if (kind->own < 0 || strcmp(name, "all") == 0)
    return kind->own >= 0 && outer;
  return part_has_name(where->face_names->pdata[face_part], name) &&
         (outer || (face_part < kind->opposite &&
                    part_has_name(where->face_names->pdata[kind->opposite], name)));
}

const expr *masked_by_part(int count, const bool *flags, const expr *e) {
  const expr *zero = expr_constant(0), *chosen = flags[0] ? e : zero;
  for (int part = 1; part < count; part++)
    if (flags[part] != flags[part - 1])
      chosen =
          expr_where(expr_binary(OP_LESS, expr_variable(VAR_CELL_PART, 0, 0), expr_constant(part)),
                     chosen, flags[part] ? e : zero);
  return chosen;
}

const expr *masked_by_field(const domains *where, int field, const expr *e) {
  if (!where)
    return e;
  g_autofree bool *flags = g_new0(bool, where->cell_parts);
  bool everywhere = true;
  for (int part = 0; part < where->cell_parts; part++) {
    flags[part] = lives_in(where, part, field);
    everywhere &= flags[part] || !where->used[part];
  }
  return everywhere ? e : masked_by_part(where->cell_parts, flags, e);
}

static char *describe_names(const char *what, const char *part, const char *unnamed) {
  return *part ? g_strdelimit(g_strconcat(what, " ", part, NULL), "\n", '/') : g_strdup(unnamed);
}

static char *describe_region(const domains *where, int cell_part) {
  return describe_names("region", where->region_names->pdata[cell_part], "the cells of no region");
}

char *describe_part(const domains *where, int cell_part, int face_part) {
  g_autofree char *own = describe_region(where, cell_part);
  if (face_part < 0)
    return g_strconcat("in ", where->cell_parts > 1 ? own : "the cells", NULL);
  if (where->kinds[face_part].beyond < 0) {
    g_autofree char *name =
        describe_names("the boundary", where->face_names->pdata[face_part], "the unnamed boundary");
    return g_strconcat("on ", name, where->cell_parts > 1 ? " of " : NULL, own, NULL);
  }
  g_autofree char *beyond = describe_region(where, where->kinds[face_part].beyond);
  return g_strconcat("between ", own, " and ", beyond, NULL);
}

static rothe_status settle_in(domains *self, const problem *stated, int field, const char *where,
                              bool *in_region) {
  named_place place = {0};
  ROTHE_TRY(problem_find_place(stated, where, &place));
  *in_region |= place.region;
  self->on_boundary[field] |= !place.region;
  for (int part = 0; place.region && part < self->cell_parts; part++)
    self->inside[part * self->fields + field] |=
        part_has_name(self->region_names->pdata[part], place.name);
  bool found = place.region;
  for (int part = 0; !place.region && part < self->face_parts; part++)
    if (boundary_holds(self, place.name, part) && !self->kinds[part].periodic)
      found = self->along[part * self->fields + field] = true;
  return found ? ROTHE_OK
               : fail_at(place.name, "the boundary '%s' is periodic, so no field can live on it",
                         place.name);
}

static rothe_status settle(domains *self, const problem *stated, int field) {
  const equation *eq = &g_array_index(stated->equations, equation, field);
  bool in_region = false;
  for (int part = 0; part < self->cell_parts; part++)
    self->inside[part * self->fields + field] = eq->regions->len == 0;
  for (guint k = 0; k < eq->regions->len; k++)
    ROTHE_TRY(settle_in(self, stated, field, eq->regions->pdata[k], &in_region));
  if (in_region && self->on_boundary[field])
    return fail_at("region", "%s can live in regions or on boundaries, but not in both", eq->name);
  for (int part = 0; part < self->cell_parts; part++)
    self->partial |= self->used[part] && !lives_in(self, part, field);
  return ROTHE_OK;
}

static bool is_in(const domains *self, int cell_part, const char *region) {
  return cell_part >= 0 && part_has_name(self->region_names->pdata[cell_part], region);
}

/* Whether these faces lead from the interface's first region into its second. */
static bool leads_across(const domains *self, const face_kind *kind, const interface *given) {
  const char *a = given->regions[0], *b = given->regions[1];
  return is_in(self, kind->own, a) && is_in(self, kind->beyond, b) &&
         !(is_in(self, kind->own, b) && is_in(self, kind->beyond, a));
}

static rothe_status check_sides(const problem *stated, const interface *given) {
  g_autoptr(GPtrArray) known = mesh_region_names(stated->grid);
  for (int side = 0; side < 2; side++)
    if (!g_strv_contains(names_of(known), given->regions[side]))
      return mesh_fail_unknown(stated->grid, "region", given->regions[side], known);
  if (given->regions[0] == given->regions[1])
    return fail_at("interface", "an interface lies between two regions, not between %s and itself",
                   given->regions[0]);
  return ROTHE_OK;
}

static rothe_status add_interface(domains *self, const problem *stated, int field,
                                  const interface *given) {
  const char *name = g_quark_to_string(self->names[field]);
  const char *a = given->regions[0], *b = given->regions[1];
  bool touch = false;
  ROTHE_TRY(check_sides(stated, given));
  for (int part = 0; part < self->face_parts; part++) {
    const face_kind *kind = &self->kinds[part];
    if (!leads_across(self, kind, given))
      continue;
    if (!lives_across(self, part, field))
      return fail_at("interface",
                     "%s has an interface between %s and %s, but does not live in region %s; a "
                     "condition in `boundary` takes the name of the region beyond a field's edge",
                     name, a, b, lives_in(self, kind->own, field) ? b : a);
    if (passage_of(self, part, field)->law != CONTINUOUS)
      return fail_at("interface", "%s has two interfaces between %s and %s", name, a, b);
    for (int side = 0; side < 2; side++) {
      const int seen = side == 0 ? part : kind->opposite;
      self->passages[seen * self->fields + field] = (passage){given->law, given->value, side == 0};
      self->cut[seen] = self->jumps = touch = true;
    }
  }
  return touch ? ROTHE_OK
               : fail_at("interface",
                         "%s has an interface between %s and %s, but these regions do not touch: "
                         "no cell of one shares a face with a cell of the other",
                         name, a, b);
}

rothe_status domains_new(const problem *stated, const mesh *divided, const domains **result) {
  const size_t fields = stated->equations->len, cell_parts = divided->cell_parts->len,
               face_parts = divided->face_parts->len;
  domains *self = g_atomic_rc_box_new(domains);
  *self = (domains){.fields = (int)fields,
                    .cell_parts = (int)cell_parts,
                    .face_parts = (int)face_parts,
                    .names = g_new0(GQuark, fields + 1),
                    .region_names = g_ptr_array_ref(divided->cell_parts),
                    .face_names = g_ptr_array_ref(divided->face_parts),
                    .kinds = mesh_face_kinds(divided),
                    .used = g_new0(bool, cell_parts),
                    .inside = g_new0(bool, cell_parts *fields),
                    .along = g_new0(bool, face_parts *fields),
                    .passages = g_new0(passage, face_parts * fields),
                    .on_boundary = g_new0(bool, fields),
                    .cut = g_new0(bool, face_parts)};
  *result = self;
  for (int cell = 0; cell < divided->view.cell_count; cell++)
    self->used[divided->cell_part[cell]] = true;
  for (int f = 0; f < self->fields; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    self->names[f] = g_quark_from_string(eq->name);
    ROTHE_TRY(settle(self, stated, f));
    for (guint k = 0; k < eq->interfaces->len; k++)
      ROTHE_TRY(add_interface(self, stated, f, &g_array_index(eq->interfaces, interface, k)));
  }
  return ROTHE_OK;
}

const domains *domains_ref(const domains *where) {
  return where ? g_atomic_rc_box_acquire((domains *)where) : NULL;
}

static void domains_clear(void *data) {
  domains *self = data;
  void *arrays[] = {self->names, self->kinds,    self->used,        self->inside,
                    self->along, self->passages, self->on_boundary, self->cut};
  for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
    g_free(arrays[i]);
  g_ptr_array_unref(self->region_names);
  g_ptr_array_unref(self->face_names);
}

void domains_unref(const domains *where) {
  if (where)
    g_atomic_rc_box_release_full((domains *)where, domains_clear);
}
