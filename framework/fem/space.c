#include "fem/space.h"

#include "algebra/simd.h"
#include "base/memory.h"
#include "fem/copies.h"
#include "fem/mixed_space.h"
#include "mesh/entities.h"
#include "mesh/layers.h"
#include <stdatomic.h>
#include <string.h>

unsigned long space_next_serial(void) {
  static atomic_ulong serials;
  return ++serials;
}

/* Numbers the functions [first, last) of every cell in the order in which the cells meet them,
   which keeps neighbours close in memory. Returns the next free number. */
static int number_functions(const space *functions, int first, int last, int next, int *cell_dofs) {
  const rothe_mesh *view = &functions->grid->view;
  const basis_function *list = functions->basis->functions;
  g_autoptr(entity_table) entities = entity_table_new(view->vertex_count);
  g_autoptr(GArray) entity_dof = g_array_new(FALSE, FALSE, sizeof(int));
  int leader[ROTHE_MAX_FUNCTIONS], rank[ROTHE_MAX_FUNCTIONS], count[ROTHE_MAX_FUNCTIONS] = {0};
  for (int i = first; i < last; i++) { /* the leader is the first function of the same entity */
    for (leader[i] = first; list[leader[i]].corners != list[i].corners;)
      leader[i]++;
    rank[i] = count[leader[i]]++;
  }
  for (int cell = 0; cell < view->cell_count; cell++) {
    int *dofs = cell_dofs + (size_t)cell * functions->basis->count, vertices[MESH_MAX_CORNERS];
    for (int i = first; i < last; i++) {
      if (leader[i] != i) {
        dofs[i] = dofs[leader[i]] + rank[i];
        continue;
      }
      const int size =
          select_vertices(mesh_corners(view, cell), list[i].corners, view->vertex_master, vertices);
      const int entity = size == view->corners ? -1 : entity_find(entities, size, vertices, true);
      if (entity == (int)entity_dof->len)
        g_array_append_val(entity_dof, next);
      dofs[i] = entity < 0 ? next : g_array_index(entity_dof, int, entity);
      next += dofs[i] == next ? count[i] : 0;
    }
  }
  return next;
}

static void describe_dofs(space *functions) {
  const rothe_mesh *view = &functions->grid->view;
  int *vertex_dof = g_new(int, view->vertex_count);
  unsigned char *degrees = g_new(unsigned char, functions->view.enriched_dofs);
  functions->diameters = g_new(double, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    const int *dofs = space_cell_dofs(functions, cell);
    for (int corner = 0; corner < view->corners; corner++)
      vertex_dof[mesh_corners(view, cell)[corner]] = dofs[corner];
    for (int i = 0; i < functions->basis->count; i++)
      degrees[dofs[i]] = (unsigned char)functions->basis->functions[i].degree;
    functions->diameters[cell] = rothe_mesh_diameter(view, cell);
  }
  functions->view.vertex_dof = vertex_dof;
  functions->view.dof_degree = degrees;
}

const space *space_new(const mesh *grid, int fields, int degree, bool enriched) {
  return space_with_domains(grid, NULL, fields, degree, enriched);
}

static void adopt_domains(space *functions, const domains *where) {
  functions->where = domains_ref(where);
  functions->opposite = mesh_opposite_faces(functions->grid);
}

const space *space_with_domains(const mesh *grid, const domains *where, int fields, int degree,
                                bool enriched) {
  space *uniform = space_of_one_degree(grid, where, fields, degree, enriched);
  return grid->shortfall ? space_mix(uniform, NULL) : uniform;
}

space *space_of_one_degree(const mesh *grid, const domains *where, int fields, int degree,
                           bool enriched) {
  BUILDING("a finite element space");
  space *functions = g_atomic_rc_box_new0(space);
  const element *basis = element_get(grid->view.shape, grid->view.dimension, degree + enriched);
  int *cell_dofs = g_new(int, (size_t)grid->view.cell_count * basis->count);
  rothe_space *view = &functions->view;
  functions->grid = mesh_ref(grid);
  functions->basis = basis;
  functions->stride = basis->count;
  functions->serial = space_next_serial();
  *view = (rothe_space){.size = sizeof *view,
                        .mesh = &grid->view,
                        .fields = fields,
                        .degree = degree,
                        .enriched_degree = basis->degree,
                        .functions = element_size(basis->shape, basis->dimension, degree),
                        .enriched_functions = basis->count,
                        .cell_dofs = cell_dofs,
                        .nodes = basis->nodes};
  view->dofs = number_functions(functions, 0, view->functions, 0, cell_dofs);
  view->enriched_dofs =
      number_functions(functions, view->functions, basis->count, view->dofs, cell_dofs);
  if (where)
    adopt_domains(functions, where);
  if (where && where->jumps)
    space_make_copies(functions);
  if (where && where->partial)
    space_find_support(functions);
  describe_dofs(functions);
  functions->schedule = cell_schedule_new(&grid->view, grid->view.cell_count, NULL);
  return functions;
}

const space *space_part(const space *whole, const mesh *grid, const int *cells, const int *dofs,
                        const rothe_share *share) {
  space *functions = g_atomic_rc_box_new(space);
  *functions = (space){.view = whole->view,
                       .grid = mesh_ref(grid),
                       .basis = whole->basis,
                       .stride = whole->stride,
                       .serial = space_next_serial()};
  rothe_space *view = &functions->view;
  int *cell_dofs = g_new(int, (size_t)grid->view.cell_count * view->enriched_functions);
  view->mesh = &grid->view;
  view->share = share;
  view->cell_dofs = cell_dofs;
  view->dofs = view->enriched_dofs = 0;
  for (int cell = 0; cell < grid->view.cell_count; cell++)
    for (int i = 0; i < view->enriched_functions; i++, cell_dofs++) {
      *cell_dofs = dofs[space_cell_dofs(whole, cells[cell])[i]];
      view->dofs = MAX(view->dofs, i < view->functions ? *cell_dofs + 1 : 0);
      view->enriched_dofs = MAX(view->enriched_dofs, *cell_dofs + 1);
    }
  if (whole->where) {
    adopt_domains(functions, whole->where);
    space_inherit_support(functions, whole, cells, dofs);
  }
  describe_dofs(functions);
  functions->schedule = cell_schedule_new(&grid->view, grid->view.cell_count, NULL);
  return functions;
}

const space *space_at(const space *functions, double time) {
  return space_in_state(functions, time, NULL);
}

const space *space_in_state(const space *functions, double time, const double *scalars) {
  const bool follows = scalars && mesh_follows_scalars(functions->grid);
  if (!follows && (!mesh_moves(functions->grid) || functions->grid->time == time))
    return space_ref(functions);
  space *moved = g_atomic_rc_box_dup(sizeof *moved, (space *)functions);
  moved->lender = space_ref(functions);
  moved->grid = mesh_in_state(functions->grid, time, scalars);
  moved->view.mesh = &moved->grid->view;
  moved->serial = space_next_serial();
  return moved;
}

const space *space_ref(const space *functions) {
  return g_atomic_rc_box_acquire((space *)functions);
}

static void space_clear(void *data) {
  space *functions = data;
  mesh_unref(functions->grid);
  if (functions->lender) {
    space_unref(functions->lender);
    return;
  }
  if (functions->mixed) {
    mixed_space_clear(functions);
    return;
  }
  g_free((void *)functions->view.cell_degree);
  g_free((void *)functions->view.cell_dofs);
  g_free((void *)functions->view.vertex_dof);
  g_free((void *)functions->view.dof_degree);
  g_free(functions->diameters);
  cell_schedule_clear(&functions->schedule);
  g_free((void *)functions->view.exists);
  g_free((void *)functions->view.support);
  g_free(functions->opposite);
  g_free(functions->next_copy);
  domains_unref(functions->where);
}

void space_unref(const space *functions) {
  if (functions)
    g_atomic_rc_box_release_full((space *)functions, space_clear);
}

void space_clear_absent(const space *functions, double *entries) {
  for (int row = functions->view.exists ? space_enriched_unknowns(functions) : 0; row-- > 0;)
    entries[row] = functions->view.exists[row] ? entries[row] : 0;
}

int space_size(const space *functions) {
  int size = space_unknowns(functions);
  for (int row = functions->view.exists ? size : 0; row-- > 0;)
    size -= !functions->view.exists[row];
  return functions->mixed && !functions->view.exists ? size - functions->view.fields : size;
}

sample_point element_node(const mesh *grid, int cell, const element *basis, int node) {
  sample_point point = {.part = grid->cell_part[cell]};
  mesh_node_position(grid, cell, basis->count, basis->nodes, node, point.position);
  return point;
}

sample_point space_node(const space *functions, int cell, int node) {
  return element_node(functions->grid, cell, functions->basis, node);
}

sample_point space_unbent_node(const space *functions, int cell, int node) {
  return element_node(mesh_unbent(functions->grid), cell, functions->basis, node);
}

void rothe_space_basis(const rothe_space *view, const double reference[3], double *values,
                       double (*gradients)[3]) {
  const element *basis = ((const space *)view)->basis;
  if (!gradients) {
    element_evaluate(basis, reference, 1, values);
    return;
  }
  double slots[ROTHE_MAX_FUNCTIONS][FIRST_SLOTS];
  element_evaluate(basis, reference, FIRST_SLOTS, slots[0]);
  for (int i = 0; i < basis->count; i++) {
    values[i] = slots[i][0];
    memcpy(gradients[i], slots[i] + 1, sizeof gradients[i]);
  }
}

VECTORIZED void rothe_space_fit(const rothe_space *view, const double *values,
                                double *coefficients) {
  const element *basis = ((const space *)view)->basis;
  for (int i = 0; i < basis->count; i++) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int node = 0; node < basis->count; node++)
      sum += basis->fit[i * basis->count + node] * values[node];
    coefficients[i] = sum;
  }
}

void rothe_space_evaluate(const rothe_space *view, const double *coefficients, int cell,
                          const double reference[3], double *values) {
  const int *dofs = space_cell_dofs((const space *)view, cell);
  double basis[ROTHE_MAX_FUNCTIONS];
  rothe_space_basis(view, reference, basis, NULL);
  for (int field = 0; field < view->fields; field++) {
    values[field] = 0;
    for (int i = 0; i < view->functions; i++)
      values[field] += basis[i] * coefficients[dofs[i] * view->fields + field];
  }
}
