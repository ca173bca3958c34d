#include "fem/copies.h"

#include "base/disjoint.h"
#include "fem/mixed_space.h"
#include "mesh/entities.h"
#include <string.h>

int side_functions(const element *basis, int side, int list[ROTHE_MAX_FUNCTIONS]) {
  const unsigned corners = shape_side_corners(basis->shape, basis->dimension, side);
  int count = 0;
  for (int i = 0; i < basis->count; i++)
    if (!(basis->functions[i].corners & ~corners))
      list[count++] = i;
  return count;
}

static int position_in(const space *functions, int cell, int dof) {
  for (int i = 0; i < functions->basis->count; i++)
    if (space_test_dofs(functions, cell)[i] == dof)
      return i;
  return -1;
}

int space_copy_in(const space *functions, int dof, int cell) {
  int copy = dof;
  while (position_in(functions, cell, copy) < 0) {
    copy = space_next_copy(functions, copy);
    if (copy == dof)
      return -1;
  }
  return copy;
}

/* A function on a cut gets one copy for each set of its cells that hang together by uncut faces. A
   place is a function of one of the cells that touch a cut. */
typedef struct cutting {
  space *functions;
  bool *on_cut;             /* for each function */
  unsigned char *cut_sides; /* for each cell, as bits */
  GArray *cells;
  int *sets; /* of places */
} cutting;

static void find_cuts(cutting *self) {
  const space *functions = self->functions;
  const mesh *grid = functions->grid;
  int list[ROTHE_MAX_FUNCTIONS];
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    if (!functions->where->cut[face->part])
      continue;
    self->cut_sides[face->cell] |= 1U << face->side;
    for (int k = side_functions(functions->basis, face->side, list); k-- > 0;)
      self->on_cut[space_cell_dofs(functions, face->cell)[list[k]]] = true;
  }
  for (int cell = 0; cell < grid->view.cell_count; cell++) {
    bool touches = false;
    for (int corner = 0; corner < grid->view.corners; corner++)
      touches |= self->on_cut[space_cell_dofs(functions, cell)[corner]];
    if (touches)
      g_array_append_val(self->cells, cell);
  }
}

/* Joins the places of the functions that two listed cells share. */
static void join_cells(const cutting *self, int one, int other) {
  const int count = self->functions->basis->count, *cells = (const int *)self->cells->data;
  for (int i = 0; i < count; i++) {
    const int dof = space_cell_dofs(self->functions, cells[one])[i];
    const int j = self->on_cut[dof] ? position_in(self->functions, cells[other], dof) : -1;
    if (j >= 0)
      disjoint_join(self->sets, one * count + i, other * count + j);
  }
}

static void join_places(const cutting *self) {
  const rothe_mesh *view = self->functions->view.mesh;
  const int per_cell = shape_sides(view->shape, view->dimension), count = (int)self->cells->len;
  g_autoptr(entity_table) sides = entity_table_new(view->vertex_count);
  g_autofree int *first = g_new(int, (size_t)count *per_cell);
  for (int at = 0; at < count * per_cell; at++) {
    const int cell = g_array_index(self->cells, int, at / per_cell), side = at % per_cell;
    int vertices[4];
    const int size = select_vertices(mesh_corners(view, cell),
                                     shape_side_corners(view->shape, view->dimension, side),
                                     view->vertex_master, vertices);
    const int known = entity_count(sides), entity = entity_find(sides, size, vertices, true);
    if (entity == known)
      first[entity] = at / per_cell;
    else if (!(self->cut_sides[cell] >> side & 1))
      join_cells(self, first[entity], at / per_cell);
  }
}

/* The copies of a function follow each other, so the functions keep their order. */
static void renumber(const cutting *self) {
  space *functions = self->functions;
  rothe_space *view = &functions->view;
  const int count = view->enriched_functions, places = (int)self->cells->len * count;
  const int *cells = (const int *)self->cells->data, former = view->enriched_dofs;
  g_autofree int *start = g_new0(int, former + 1);
  g_autofree int *copy = g_new0(int, places);
  int *cell_dofs = (int *)view->cell_dofs;
  for (int place = 0; place < places; place++) {
    const int dof = space_cell_dofs(functions, cells[place / count])[place % count];
    const int leader = disjoint_leader(self->sets, place);
    if (self->on_cut[dof])
      copy[place] = leader == place ? start[dof + 1]++ : copy[leader];
  }
  for (int dof = 0; dof < former; dof++)
    start[dof + 1] = start[dof] + MAX(start[dof + 1], 1);
  for (size_t at = 0; at < (size_t)view->mesh->cell_count * count; at++)
    cell_dofs[at] = start[cell_dofs[at]];
  for (int place = 0; place < places; place++)
    cell_dofs[(size_t)cells[place / count] * count + place % count] += copy[place];
  view->dofs = start[view->dofs];
  view->enriched_dofs = start[former];
  functions->next_copy = g_new(int, view->enriched_dofs);
  for (int dof = 0; dof < former; dof++)
    for (int at = start[dof]; at < start[dof + 1]; at++)
      functions->next_copy[at] = at + 1 < start[dof + 1] ? at + 1 : start[dof];
}

void space_make_copies(space *functions) {
  g_autofree bool *on_cut = g_new0(bool, functions->view.enriched_dofs);
  g_autofree unsigned char *cut_sides = g_new0(unsigned char, functions->view.mesh->cell_count);
  g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(int));
  cutting self = {functions, on_cut, cut_sides, cells, NULL};
  find_cuts(&self);
  g_autofree int *sets = disjoint_new((int)cells->len * functions->basis->count);
  self.sets = sets;
  join_places(&self);
  renumber(&self);
}

void space_find_support(space *functions) {
  rothe_space *view = &functions->view;
  const mesh *grid = functions->grid;
  const size_t fields = view->fields;
  bool *exists = g_new0(bool, space_enriched_unknowns(functions));
  unsigned char *support = g_new0(unsigned char, fields * grid->view.cell_count);
  int list[ROTHE_MAX_FUNCTIONS];
  for (int f = 0; f < view->fields; f++) {
    for (int cell = 0; cell < grid->view.cell_count; cell++) {
      if (!lives_in(functions->where, grid->cell_part[cell], f))
        continue;
      support[cell * fields + f] = ROTHE_WHOLE_CELL;
      for (int i = 0; i < view->enriched_functions; i++)
        exists[space_cell_dofs(functions, cell)[i] * fields + f] = true;
    }
    for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
      if (!lives_along(functions->where, face->part, f))
        continue;
      support[face->cell * fields + f] |= 1U << face->side;
      for (int k = side_functions(functions->basis, face->side, list); k-- > 0;)
        exists[space_cell_dofs(functions, face->cell)[list[k]] * fields + f] = true;
    }
  }
  view->exists = exists;
  view->support = support;
}

void space_inherit_support(space *part, const space *whole, const int *cells, const int *dofs) {
  rothe_space *view = &part->view;
  const size_t fields = view->fields;
  bool *exists = whole->view.exists ? g_new(bool, space_enriched_unknowns(part)) : NULL;
  unsigned char *support = exists ? g_new(unsigned char, fields * view->mesh->cell_count) : NULL;
  part->next_copy = whole->next_copy ? g_new(int, view->enriched_dofs) : NULL;
  for (int dof = 0; dof < whole->view.enriched_dofs; dof++) {
    if (dofs[dof] < 0)
      continue;
    if (exists)
      memcpy(exists + dofs[dof] * fields, whole->view.exists + dof * fields, fields);
    int next = space_next_copy(whole, dof);
    while (dofs[next] < 0)
      next = space_next_copy(whole, next);
    if (part->next_copy)
      part->next_copy[dofs[dof]] = dofs[next];
  }
  for (int cell = 0; support && cell < view->mesh->cell_count; cell++)
    memcpy(support + cell * fields, whole->view.support + cells[cell] * fields, fields);
  view->exists = exists;
  view->support = support;
}
