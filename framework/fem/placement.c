#include "fem/placement.h"

#include "base/failure.h"
#include "expr/calculus.h"
#include "expr/functional.h"
#include "fem/pullback.h"
#include "fem/sides.h"
#include "mesh/layers.h"
#include <string.h>

/* In reference coordinates: a point this close to a side lies on it. That is far above the rounding
   of a position, and far below what changes a value by a tolerance. */
static const double touching = 1e-9;

/* A field on a curved boundary is also found from a point that was typed with six digits. */
static const double touching_boundary = 1e-4;

static bool goes_by(const char *part, const char *boundary) {
  return strcmp(boundary, "all") == 0 || part_has_name(part, boundary);
}

bool admits_inflow(const model *weak, int field, int part, const char *boundary) {
  return goes_by(weak->grid->face_parts->pdata[part], boundary) &&
         (!weak->where || bounds_field(weak->where, part, field));
}

/* A place is a flag for each part of the cells, and then for each part of the faces. */
static viewpoint view_of(const domains *where, int flag) {
  if (flag < where->cell_parts)
    return in_cells(flag);
  viewpoint from = on_faces(where, flag - where->cell_parts);
  from.impartial = true;
  return from;
}

static rothe_status check_parts(const domains *where, const bool *flags, const expr *e) {
  const expr *resolved = NULL;
  for (int k = 0; k < where->cell_parts + where->face_parts; k++)
    if (flags[k] && (k >= where->cell_parts || where->used[k]) &&
        sides_resolve(where, view_of(where, k), e, &resolved) != ROTHE_OK)
      return fail_at(failure_word(), "an integral %s", rothe_last_error());
  return ROTHE_OK;
}

static bool lives_on_part(const domains *where, int flag, int field) {
  return flag < where->cell_parts ? where->used[flag] && lives_in(where, flag, field)
                                  : lives_along(where, flag - where->cell_parts, field);
}

/* Flags the domain of the fields in e, if they all have the same. */
static bool find_common_domain(const domains *where, const expr *e, bool *flags) {
  g_autoptr(GPtrArray) variables = expr_variables(e, VAR_FIELD);
  int first = -1;
  for (guint n = 0; n < variables->len; n++) {
    const int f = field_index(where->names, ((const expr *)variables->pdata[n])->variable.index);
    first = first < 0 ? f : first;
    for (int k = 0; f >= 0 && k < where->cell_parts + where->face_parts; k++)
      if (lives_on_part(where, k, f) != lives_on_part(where, k, first))
        return false;
  }
  for (int k = 0; first >= 0 && k < where->cell_parts + where->face_parts; k++)
    flags[k] = lives_on_part(where, k, first);
  return first >= 0;
}

/* A boundary counts as far as the fields reach it. */
static void keep_common_boundary(const domains *where, const expr *e, const char *boundary,
                                 bool *flags) {
  g_autofree bool *common = g_new0(bool, where->cell_parts + where->face_parts);
  bool *faces = flags + where->cell_parts, any = false;
  if (!find_common_domain(where, e, common))
    return;
  for (int pass = 0; pass < 2; pass++)
    for (int part = 0; part < where->face_parts; part++) {
      const face_kind *kind = &where->kinds[part];
      const bool reached = boundary_holds(where, boundary, part) &&
                           (common[kind->own] || (kind->beyond >= 0 && common[kind->beyond]) ||
                            common[where->cell_parts + part]);
      any |= reached;
      faces[part] = pass == 1 && any ? reached : faces[part];
    }
}

static rothe_status choose_parts(const problem *stated, const domains *where, const expr *e,
                                 const char *name, bool *flags) {
  named_place place = {.region = true};
  if (name)
    ROTHE_TRY(problem_find_place(stated, name, &place));
  for (int part = 0; part < where->cell_parts; part++)
    flags[part] =
        place.region && (!name || part_has_name(where->region_names->pdata[part], place.name));
  for (int part = 0; part < where->face_parts; part++)
    flags[where->cell_parts + part] = !place.region && boundary_holds(where, place.name, part);
  if (check_parts(where, flags, e) == ROTHE_OK)
    return ROTHE_OK;
  if (!name)
    find_common_domain(where, e, flags);
  else if (!place.region)
    keep_common_boundary(where, e, place.name, flags);
  return check_parts(where, flags, e);
}

static rothe_status plain_integrand(const model *weak, const expr *e, const char *where,
                                    const expr *factor, const expr **faces, integrand *terms) {
  const GPtrArray *regions = weak->grid->cell_parts;
  g_autofree bool *inside = g_new(bool, regions->len);
  named_place place = {.region = true};
  ROTHE_TRY(problem_bind(weak->stated, e, &e));
  if (where)
    ROTHE_TRY(problem_find_place(weak->stated, where, &place));
  g_autoptr(GPtrArray) inner = mesh_inner_names(weak->stated->grid);
  if (!place.region && g_strv_contains(names_of(inner), place.name))
    return fail_at(place.name,
                   "'%s' names faces inside the mesh; an integral over them must be among the "
                   "problem's `integrals`",
                   place.name);
  for (guint part = 0; part < regions->len; part++)
    inside[part] = place.region && (!where || part_has_name(regions->pdata[part], place.name));
  for (int part = 0; part < weak->parts; part++)
    faces[part] =
        expr_scale(!place.region && goes_by(weak->grid->face_parts->pdata[part], place.name),
                   expr_multiply(e, factor));
  *terms = (integrand){expr_multiply(masked_by_part((int)regions->len, inside, e), factor), faces};
  return ROTHE_OK;
}

rothe_status placed_integrand(const model *weak, const expr *e, const char *where,
                              const expr *factor, const expr **faces, integrand *terms) {
  const domains *known = weak->where;
  if (!known)
    return plain_integrand(weak, e, where, factor, faces, terms);
  g_autofree bool *flags = g_new0(bool, known->cell_parts + known->face_parts);
  const expr *bound = NULL;
  ROTHE_TRY(problem_bind(weak->stated, regions_completed(e), &bound));
  ROTHE_TRY(choose_parts(weak->stated, known, e, where, flags));
  for (int part = 0, k = known->cell_parts; part < known->face_parts; part++, k++)
    faces[part] = flags[k] ? expr_multiply(sides_resolved(known, view_of(known, k), bound), factor)
                           : expr_constant(0);
  *terms =
      (integrand){expr_multiply(masked_by_part(known->cell_parts, flags, bound), factor), faces};
  return ROTHE_OK;
}

/* A cell that holds the point, and a side of it that does too, or -1. */
typedef struct holder {
  int cell, side;
  viewpoint from;
  double reference[3];
} holder;

static double distance_to_side(const rothe_mesh *view, int side, const double reference[3]) {
  if (view->shape == ROTHE_TENSOR)
    return side % 2 ? 1 - reference[side / 2] : reference[side / 2];
  return side > 0 ? reference[side - 1] : 1 - reference[0] - reference[1] - reference[2];
}

static bool share_corner(const rothe_mesh *view, int one, int other) {
  bool shared = false;
  for (int i = 0; i < view->corners; i++)
    for (int j = 0; j < view->corners; j++)
      shared |= mesh_corners(view, one)[i] == mesh_corners(view, other)[j];
  return shared;
}

static void add_faces(const domains *where, const mesh *grid, holder near, GArray *faces) {
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    if (face->cell != near.cell ||
        distance_to_side(&grid->view, face->side, near.reference) > touching_boundary)
      continue;
    near.side = face->side;
    near.from = on_faces(where, face->part);
    g_array_append_val(faces, near);
  }
}

/* The cells come first, from the one that was located on, and then the faces. */
static GArray *find_holders(const domains *where, const mesh *grid, const double point[3]) {
  const rothe_mesh *view = &grid->view;
  GArray *holders = g_array_new(FALSE, FALSE, sizeof(holder));
  g_autoptr(GArray) faces = g_array_new(FALSE, FALSE, sizeof(holder));
  holder found = {.side = -1};
  const int first = found.cell = rothe_mesh_locate(view, point, found.reference);
  if (first < 0)
    return holders;
  const double depth = shape_depth(view->shape, view->dimension, found.reference);
  found.from = in_cells(grid->cell_part[first]);
  g_array_append_val(holders, found);
  for (found.cell = 0; depth < touching_boundary && found.cell < view->cell_count; found.cell++) {
    if (!share_corner(view, first, found.cell))
      continue;
    const double outside =
        MIN(depth, 0) - rothe_mesh_to_reference(view, found.cell, point, found.reference);
    found.from = in_cells(grid->cell_part[found.cell]);
    if (found.cell != first && outside < touching)
      g_array_append_val(holders, found);
    if (where && outside < touching_boundary)
      add_faces(where, grid, found, faces);
  }
  return g_array_append_vals(holders, faces->data, faces->len);
}

static const expr *wrapped(const expr *e, bool with_fields, const double point[3]) {
  if (e->op == OP_SIDE || (with_fields && is_field_variable(e)))
    return expr_at(e, point);
  if (e->count == 0 || !(e->uses & (USES_SIDE | (with_fields ? USES_FIELD | USES_SURPLUS : 0))))
    return e;
  g_autofree const expr **operands = g_new(const expr *, e->count);
  for (int i = 0; i < e->count; i++)
    operands[i] = wrapped(e->operands[i], with_fields, point);
  return expr_build(e->op, e->count, operands, e->payload);
}

static rothe_status refuse_point(const double point[3], const char *fault) {
  return fail_at(failure_word(), "the value at (%g, %g, %g) %s", point[0], point[1], point[2],
                 fault);
}

static rothe_status keep_side(const mesh *grid, GArray *holders, const char *region,
                              const double point[3]) {
  for (guint k = holders->len; k-- > 0;)
    if (!part_has_name(grid->cell_parts->pdata[g_array_index(holders, holder, k).from.cell_part],
                       region))
      g_array_remove_index(holders, k);
  return holders->len > 0 ? ROTHE_OK
                          : fail_at(region, "the point (%g, %g, %g) has no side in region '%s'",
                                    point[0], point[1], point[2], region);
}

/* Sets either `chosen` and e, or `apart`. */
static rothe_status choose_holder(const domains *where, const mesh *grid, GArray *holders,
                                  const double point[3], const expr **e, const holder **chosen,
                                  const expr **apart) {
  const bool sided = (*e)->op == OP_SIDE;
  if (sided) {
    ROTHE_TRY(keep_side(grid, holders, (*e)->payload, point));
    *e = (*e)->operands[0];
  }
  *chosen = NULL;
  *apart = (*e)->uses & USES_SIDE ? wrapped(*e, false, point) : NULL;
  if (*apart)
    return ROTHE_OK;
  for (guint k = 0; k < holders->len; k++) {
    const holder *tried = &g_array_index(holders, holder, k);
    const expr *resolved = *e;
    if ((!where || sides_resolve(where, tried->from, *e, &resolved) == ROTHE_OK) &&
        !reads_beyond(resolved)) {
      *chosen = tried;
      return ROTHE_OK;
    }
  }
  if ((*e)->count > 0 && !sided && holders->len > 1) {
    *apart = wrapped(*e, true, point);
    if (*apart != *e)
      return ROTHE_OK;
  }
  if (holders->len > 0) /* for its message */
    (void)sides_resolve(where, g_array_index(holders, holder, 0).from, *e, e);
  return refuse_point(point, rothe_last_error());
}

rothe_status place_point(const model *weak, const mesh *grid, int cells, const expr *e,
                         const double point[3], placed_point *placed, const expr **apart) {
  const expr *bound = NULL;
  *placed = (placed_point){.cell = -1, .side = -1};
  *apart = NULL;
  ROTHE_TRY(problem_bind(weak->stated, weak->where ? regions_completed(e) : e, &bound));
  if (!weak->where && !(e->uses & USES_SIDE)) {
    placed->cell = rothe_mesh_locate(&grid->view, point, placed->reference);
    placed->pulled = pull_back(grid, bound);
    return ROTHE_OK;
  }
  g_autoptr(GArray) holders = find_holders(weak->where, grid, point);
  const holder *chosen = NULL;
  bool reached = false;
  for (guint k = 0; k < holders->len; k++)
    reached |= g_array_index(holders, holder, k).cell < cells;
  if (!reached)
    return ROTHE_OK;
  ROTHE_TRY(choose_holder(weak->where, grid, holders, point, &e, &chosen, apart));
  if (!chosen)
    return ROTHE_OK;
  ROTHE_TRY(problem_bind(weak->stated, sides_resolved(weak->where, chosen->from, e), &bound));
  placed->cell = chosen->cell;
  placed->side = chosen->side;
  memcpy(placed->reference, chosen->reference, sizeof placed->reference);
  placed->pulled = pull_back_side(grid, bound, chosen->side);
  return ROTHE_OK;
}

/* A state gives one of the two values on a jump, but a problem must say which it wants. */
static rothe_status check_point(const problem *stated, const domains *where, const mesh *grid,
                                const expr *node) {
  const expr *e = node->operands[0], *apart = NULL, *resolved = NULL;
  const holder *chosen = NULL;
  double point[3];
  functional_point(node, point);
  g_autoptr(GArray) holders = find_holders(where, grid, point);
  if (holders->len == 0 || mesh_moves(grid))
    return ROTHE_OK;
  for (guint k = 0; k < holders->len; k++) {
    holder on = g_array_index(holders, holder, k);
    if (on.side < 0 || distance_to_side(&grid->view, on.side, on.reference) > touching ||
        sides_resolve(where, on.from, e, &resolved) != ROTHE_OK)
      continue;
    on.from.impartial = true;
    if (sides_resolve(where, on.from, e, &resolved) != ROTHE_OK)
      return refuse_point(point, rothe_last_error());
  }
  ROTHE_TRY(choose_holder(where, grid, holders, point, &e, &chosen, &apart));
  return apart ? placement_check(stated, where, grid, apart) : ROTHE_OK;
}

static rothe_status check_inflow(const domains *where, const expr *node) {
  const char *name = g_quark_to_string(node->operands[0]->variable.index),
             *boundary = node->payload;
  const int field = field_index(where->names, node->operands[0]->variable.index);
  if (field < 0)
    return ROTHE_OK; /* problem_check tells */
  if (where->on_boundary[field])
    return fail_at("inflow", "%s lives on a boundary, so rothe.inflow has no meaning for it", name);
  for (int part = 0; part < where->face_parts; part++)
    if (goes_by(where->face_names->pdata[part], boundary) &&
        (bounds_field(where, part, field) || where->kinds[part].periodic))
      return ROTHE_OK;
  return fail_at(
      boundary, "rothe.inflow asks for '%s', but no edge of the place where %s lives has that name",
      boundary, name);
}

rothe_status placement_check(const problem *stated, const domains *where, const mesh *grid,
                             const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(1, &e);
  g_autofree bool *flags = g_new0(bool, where->cell_parts + where->face_parts);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    if (node->op == OP_AT)
      ROTHE_TRY(check_point(stated, where, grid, node));
    if (node->op == OP_INFLOW)
      ROTHE_TRY(check_inflow(where, node));
    if (node->op == OP_INTEGRAL)
      ROTHE_TRY(choose_parts(stated, where, node->operands[0], node->payload, flags));
  }
  return ROTHE_OK;
}
