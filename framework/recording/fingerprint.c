/* Sums and products count in any order, and fields by name, so the digest
   does not depend on the order in which a script happened to build its expressions. */
#include "recording/fingerprint.h"

#include "expr/calculus.h"
#include "mesh/layers.h"
#include <math.h>
#include <string.h>

/* FNV-1a. */
static guint64 mix(guint64 hash, const void *data, size_t bytes) {
  for (size_t i = 0; i < bytes; i++)
    hash = (hash ^ ((const guint8 *)data)[i]) * 0x100000001B3U;
  return hash;
}

static guint64 mix_number(guint64 hash, guint64 number) {
  return mix(hash, &number, sizeof number);
}
static guint64 mix_text(guint64 hash, const char *text) {
  return mix(hash, text, strlen(text) + 1);
}

static guint64 own_digest(const expr *node) {
  const variable v = node->variable;
  const guint64 hash =
      mix(mix_number(node->op, 16 * v.kind + v.slot), &node->value, sizeof node->value);
  if (node->op == OP_TABLE || node->op == OP_SLOPE) {
    const expr_table *table = node->payload;
    return mix(mix(hash, table->xs, table->count * sizeof(double)), table->ys,
               table->count * sizeof(double));
  }
  if (node->op == OP_REGIONS)
    return mix_text(hash, node->payload);
  return v.kind >= VAR_FIELD ? mix_text(hash, g_quark_to_string(v.index))
                             : mix_number(hash, v.index);
}

static guint64 mix_expression(guint64 hash, const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(e ? 1 : 0, &e);
  g_autoptr(GHashTable) digests = g_hash_table_new(NULL, NULL);
  guint64 digest = 0;
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const bool commutes = node->op == OP_ADD || node->op == OP_MULTIPLY;
    guint64 operands = 0;
    for (int i = 0; i < node->count; i++)
      operands += mix_number(commutes ? 1 : i + 1,
                             GPOINTER_TO_SIZE(g_hash_table_lookup(digests, node->operands[i])));
    digest = mix_number(own_digest(node), operands);
    g_hash_table_insert(digests, (void *)node, GSIZE_TO_POINTER(digest));
  }
  return mix_number(hash, digest);
}

static guint64 mix_equation(guint64 hash, const equation *eq) {
  const expr *const scalars[] = {eq->capacity, eq->source, eq->initial};
  hash = mix_text(hash, eq->name);
  for (int a = 0; a < 3; a++) {
    hash = mix_expression(mix_expression(mix_expression(hash, scalars[a]), eq->flux[a]),
                          eq->velocity[a]);
    for (int b = 0; b < 3; b++)
      hash = mix_expression(hash, eq->diffusion[a][b]);
  }
  for (guint k = 0; k < eq->conditions->len; k++) {
    const condition *c = &g_array_index(eq->conditions, condition, k);
    hash = mix_expression(mix_number(mix_text(hash, c->boundary), c->dirichlet), c->value);
  }
  return hash;
}

static guint64 mix_mesh(guint64 hash, const mesh *grid) {
  const rothe_mesh *view = &grid->view;
  hash = mix(hash, view->coordinates, view->vertex_count * sizeof(double[3]));
  hash = mix(hash, view->cells, sizeof(int) * view->cell_count * view->corners);
  hash = mix(hash, grid->cell_part, sizeof(int) * view->cell_count);
  for (int face = 0; face < grid->face_count; face++)
    hash = mix_text(hash, grid->face_parts->pdata[grid->faces[face].part]);
  return hash;
}

/* The curves count by how far they move each cell's centre, to six digits of its size. */
static guint64 mix_shape(guint64 hash, const mesh *grid) {
  const mesh *unbent = mesh_unbent(grid);
  double centre[3];
  shape_centre(grid->view.shape, grid->view.dimension, centre);
  for (int cell = 0; unbent->curves && cell < grid->view.cell_count; cell++) {
    jet moved;
    const bool curved = mesh_cell_bulges(unbent, cell, 1, (const double(*)[3])centre, &moved);
    for (int axis = 0; curved && axis < 3; axis++)
      hash = mix_number(
          hash, llround(1e6 * moved[0][axis] / rothe_mesh_diameter(grid->view.straight, cell)));
  }
  for (int axis = 0; grid->bend && axis < 3; axis++)
    hash = mix_expression(hash, grid->bend->images[axis]);
  return hash;
}

char *problem_fingerprint(const problem *stated) {
  const double times[] = {stated->start, stated->end};
  guint64 hash =
      mix_mesh(mix(stated->coordinates, times, sizeof times), mesh_straight(stated->grid));
  hash = mix_shape(hash, stated->grid);
  for (guint f = 0; f < stated->equations->len; f++)
    hash = mix_equation(hash, &g_array_index(stated->equations, equation, f));
  for (guint k = 0; k < stated->periodic->len; k++)
    hash = mix_text(hash, stated->periodic->pdata[k]);
  return g_strdup_printf("%016" G_GINT64_MODIFIER "x", hash);
}
