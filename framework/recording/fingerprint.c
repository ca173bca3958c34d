/* Sums and products count in any order, and fields by name, so the digest
   does not depend on the order in which a script happened to build its expressions. */
#include "recording/fingerprint.h"

#include "expr/calculus.h"
#include "expr/datum.h"
#include "expr/delta.h"
#include "expr/functional.h"
#include "fem/scalars.h"
#include "mesh/layers.h"
#include <math.h>
#include <string.h>

/* Functions such as sin differ by a few units in the last place between processors and libraries,
   and a script may magnify that. No result depends on a change as small as this. */
static const double rounding = 1e-12;

/* With `figures`, the real numbers go there and not into the hash. */
typedef struct digest {
  guint64 value;
  GArray *figures;
} digest;

/* FNV-1a. */
static digest mix(digest hash, const void *data, size_t bytes) {
  for (size_t i = 0; i < bytes; i++)
    hash.value = (hash.value ^ ((const guint8 *)data)[i]) * 0x100000001B3U;
  return hash;
}

static digest mix_number(digest hash, guint64 number) { return mix(hash, &number, sizeof number); }

static digest mix_text(digest hash, const char *text) { return mix(hash, text, strlen(text) + 1); }

/* A figure stands for a stretch of the numbers, as a sum whose weights all differ. Rounding may
   leave a number near 0 with the error of the large ones. */
static digest mix_reals(digest hash, const double *reals, size_t count) {
  enum { STRETCH = 256 };
  if (!hash.figures)
    return mix(hash, reals, count * sizeof *reals);
  double largest = 0;
  for (size_t i = 0; i < count; i++)
    largest = fmax(largest, fabs(reals[i]));
  for (size_t first = 0; first < count; first += STRETCH) {
    outline_figure figure = {.place = hash.value + first, .size = largest / STRETCH};
    for (size_t i = first; i < MIN(first + STRETCH, count); i++) {
      figure.value += reals[i] * sqrt(1 + (double)(i - first) / STRETCH);
      figure.size += fabs(reals[i]);
    }
    g_array_append_val(hash.figures, figure);
  }
  return mix_number(hash, count);
}

static digest own_digest(const expr *node, GArray *figures) {
  const variable v = node->variable;
  const digest hash =
      mix(mix_number((digest){node->op, figures}, 16 * v.kind + v.slot),
          figures && isfinite(node->value) ? &(double){0} : &node->value, sizeof node->value);
  if (node->op == OP_DATUM) {
    const datum *data = node->payload;
    return mix(mix_number(hash, data->source->digest), data->orders, sizeof data->orders);
  }
  if (is_functional(node->op) && node->payload)
    return mix_text(hash, node->payload);
  if (node->op == OP_TABLE || node->op == OP_SLOPE) {
    const expr_table *table = node->payload;
    return mix_reals(mix_reals(hash, table->xs, table->count), table->ys, table->count);
  }
  if (node->op == OP_SIDE || node->op == OP_REGIONS)
    return mix_text(hash, node->payload);
  return names_field(v.kind) ? mix_text(hash, g_quark_to_string(v.index))
                             : mix_number(hash, v.index);
}

static void add_constant(GArray *figures, guint64 place, const expr *node) {
  if (figures && node->op == OP_CONSTANT && isfinite(node->value))
    g_array_append_vals(figures, &((outline_figure){place, node->value, fabs(node->value)}), 1);
}

/* A constant's place is the shape of the node that it is an operand of, within this term. */
static digest mix_expression(digest hash, const expr *e) {
  g_autoptr(GPtrArray) nodes = expr_nodes(e ? 1 : 0, &e);
  g_autoptr(GHashTable) values = g_hash_table_new(NULL, NULL);
  const guint first_figure = hash.figures ? hash.figures->len : 0;
  guint64 value = 0;
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const bool commutes = node->op == OP_ADD || node->op == OP_MULTIPLY;
    guint64 operands = 0;
    for (int i = 0; i < node->count; i++)
      operands += mix_number((digest){.value = commutes ? 1 : i + 1},
                             GPOINTER_TO_SIZE(g_hash_table_lookup(values, node->operands[i])))
                      .value;
    value = mix_number(own_digest(node, hash.figures), operands).value;
    g_hash_table_insert(values, (void *)node, GSIZE_TO_POINTER(value));
    for (int i = 0; i < node->count; i++)
      add_constant(hash.figures, value + (commutes ? 0 : i), node->operands[i]);
  }
  if (e)
    add_constant(hash.figures, 0, e);
  for (guint k = first_figure; hash.figures && k < hash.figures->len; k++)
    g_array_index(hash.figures, outline_figure, k).place += hash.value;
  return mix_number(hash, value);
}

static digest mix_equation(digest hash, const equation *eq) {
  const expr *const scalars[] = {eq->capacity, eq->source, eq->initial};
  hash = mix_text(hash, eq->name);
  hash = eq->storage ? mix_expression(hash, eq->storage) : hash;
  for (int a = 0; a < 3; a++) {
    hash = mix_expression(mix_expression(mix_expression(hash, scalars[a]), eq->flux[a]),
                          eq->velocity[a]);
    for (int b = 0; b < 3; b++)
      hash = mix_expression(hash, eq->diffusion[a][b]);
  }
  for (guint k = 0; k < eq->conditions->len; k++) {
    const condition *c = &g_array_index(eq->conditions, condition, k);
    hash = mix_expression(mix_number(mix_text(hash, c->boundary), c->dirichlet + 2 * c->open),
                          c->value);
  }
  for (guint k = 0; k < eq->regions->len; k++)
    hash = mix_text(hash, eq->regions->pdata[k]);
  for (guint k = 0; k < eq->interfaces->len; k++) {
    const interface *given = &g_array_index(eq->interfaces, interface, k);
    hash = mix_text(mix_text(hash, given->regions[0]), given->regions[1]);
    hash = mix_expression(mix_number(hash, given->law), given->value);
  }
  return hash;
}

static digest mix_scalars(digest hash, const problem *stated) {
  for (int k = 0; k < (int)stated->scalars->len; k++) {
    const scalar_equation *eq = problem_scalar(stated, k);
    const expr *const terms[] = {eq->capacity, eq->source, eq->initial, eq->functional};
    hash = mix_text(hash, eq->name);
    for (size_t i = 0; i < G_N_ELEMENTS(terms); i++)
      hash = mix_expression(hash, terms[i]);
  }
  for (int k = 0; k < (int)stated->events->len; k++) {
    const event *happening = problem_event(stated, k);
    hash = mix_expression(mix_number(hash, happening->stops), happening->when);
    for (guint i = 0; i < happening->assignments->len; i++) {
      const assignment *set = &g_array_index(happening->assignments, assignment, i);
      hash = mix_expression(mix_text(hash, set->name), set->value);
    }
  }
  return stated->steady ? mix_text(hash, "steady") : hash;
}

static digest mix_mesh(digest hash, const mesh *grid) {
  const rothe_mesh *view = &grid->view;
  hash = mix_reals(hash, view->coordinates, 3 * (size_t)view->vertex_count);
  hash = mix(hash, view->cells, sizeof(int) * view->cell_count * view->corners);
  hash = mix(hash, grid->cell_part, sizeof(int) * view->cell_count);
  for (int face = 0; face < grid->face_count; face++)
    hash = mix_text(hash, grid->face_parts->pdata[grid->faces[face].part]);
  return hash;
}

/* The curves count by how far they move each cell's centre, to six digits of its size. */
static digest mix_shape(digest hash, const mesh *grid) {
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

static char *digest_problem(const problem *stated, GArray *figures) {
  const double times[] = {stated->start, stated->end};
  digest hash =
      mix_mesh(mix_reals((digest){stated->coordinates, figures}, times, G_N_ELEMENTS(times)),
               mesh_straight(stated->grid));
  hash = mix_shape(hash, stated->grid);
  for (guint f = 0; f < stated->equations->len; f++)
    hash = mix_equation(hash, &g_array_index(stated->equations, equation, f));
  hash = mix_scalars(hash, stated);
  for (guint k = 0; k < stated->periodic->len; k++)
    hash = mix_text(hash, stated->periodic->pdata[k]);
  return g_strdup_printf("%016" G_GINT64_MODIFIER "x", hash.value);
}

char *problem_fingerprint(const problem *stated) { return digest_problem(stated, NULL); }

static int by_place_and_value(const void *first, const void *second) {
  const outline_figure *a = first, *b = second;
  if (a->place != b->place)
    return a->place < b->place ? -1 : 1;
  return (a->value > b->value) - (a->value < b->value);
}

char *problem_outline(const problem *stated, GArray *figures) {
  char *outline = digest_problem(stated, figures);
  g_array_sort(figures, by_place_and_value);
  return outline;
}

bool figures_agree(const GArray *figures, const GArray *others) {
  for (guint k = 0; k < figures->len && figures->len == others->len; k++) {
    const outline_figure a = g_array_index(figures, outline_figure, k),
                         b = g_array_index(others, outline_figure, k);
    if (a.place != b.place || !(fabs(a.value - b.value) <= rounding * a.size))
      return false;
  }
  return figures->len == others->len;
}
