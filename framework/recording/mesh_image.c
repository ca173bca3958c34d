#include "recording/mesh_image.h"

#include "expr/calculus.h"
#include "mesh/sketch.h"
#include <string.h>

enum { MAX_BULGE_DEGREE = 32 }; /* far above any that is fitted */

/* A node of an expression, after its operands. */
typedef struct saved_node {
  double value; /* of a constant, or the axis of the position */
  int op, count, operands[3];
  int knots; /* of a table, whose xs and ys are the next of the saved numbers */
} saved_node;

typedef struct saved_bulge {
  mesh_entity entity;
  int degree; /* its coefficients are the next of the saved numbers */
} saved_bulge;

/* What is saved beside the arrays of a sketch. */
typedef struct shape_image {
  GArray *bulges, *nodes, *numbers;
  int roots[3];
  guint taken; /* of the numbers */
} shape_image;

static void shape_image_clear(shape_image *self) {
  g_array_unref(self->bulges);
  g_array_unref(self->nodes);
  g_array_unref(self->numbers);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(shape_image, shape_image_clear)

static shape_image shape_image_new(void) {
  return (shape_image){.bulges = g_array_new(FALSE, FALSE, sizeof(saved_bulge)),
                       .nodes = g_array_new(FALSE, FALSE, sizeof(saved_node)),
                       .numbers = g_array_new(FALSE, FALSE, sizeof(double))};
}

void archive_names(archive *store, const char *key, GPtrArray *names) {
  g_autoptr(GArray) text = g_array_new(TRUE, TRUE, 1);
  for (guint k = 0; k < names->len; k++)
    g_array_append_vals(text, names->pdata[k], strlen(names->pdata[k]) + 1);
  archive_array(store, key, text);
  if (!archive_is_reading(store))
    return;
  g_ptr_array_set_size(names, 0);
  for (guint at = 0; at < text->len; at += strlen(text->data + at) + 1)
    g_ptr_array_add(names, (void *)g_intern_string(text->data + at));
}

static void serialize(sketch *draft, shape_image *shape, archive *store) {
  ARCHIVE_VALUE(store, "dimension", draft->dimension);
  archive_array(store, "points", draft->points);
  archive_array(store, "root cells", draft->cells);
  archive_array(store, "faces", draft->faces);
  archive_array(store, "inner faces", draft->inner);
  archive_array(store, "masters", draft->masters);
  archive_names(store, "cell parts", draft->cell_parts);
  archive_names(store, "face parts", draft->face_parts);
  archive_array(store, "bulges", shape->bulges);
  archive_array(store, "bend", shape->nodes);
  ARCHIVE_VALUE(store, "images", shape->roots);
  archive_array(store, "numbers", shape->numbers);
}

static void save_bend(const expr *const *images, shape_image *shape) {
  g_autoptr(GPtrArray) nodes = expr_nodes(3, images);
  g_autoptr(GHashTable) place = g_hash_table_new(NULL, NULL);
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    const expr_table *table = node->op == OP_TABLE || node->op == OP_SLOPE ? node->payload : NULL;
    saved_node saved = {.value = node->op == OP_VARIABLE ? node->variable.index : node->value,
                        .op = node->op,
                        .count = node->count,
                        .knots = table ? table->count : 0};
    for (int i = 0; i < MIN(node->count, 3); i++)
      saved.operands[i] = GPOINTER_TO_INT(g_hash_table_lookup(place, node->operands[i]));
    for (int k = 0; table && k < 2; k++)
      g_array_append_vals(shape->numbers, k ? table->ys : table->xs, table->count);
    g_hash_table_insert(place, (void *)node, GINT_TO_POINTER(n));
    g_array_append_val(shape->nodes, saved);
  }
  for (int axis = 0; axis < 3; axis++)
    shape->roots[axis] = GPOINTER_TO_INT(g_hash_table_lookup(place, images[axis]));
}

void mesh_image_write(const mesh *grid, const expr *const *images, archive *store) {
  g_autoptr(sketch) draft = sketch_of(grid);
  g_auto(shape_image) shape = shape_image_new();
  g_array_append_vals(draft->masters, grid->view.vertex_master, grid->view.vertex_count);
  g_ptr_array_set_size(draft->face_parts, 0); /* in a divided mesh, several have the same names */
  g_ptr_array_extend(draft->face_parts, grid->face_parts, NULL, NULL);
  GHashTableIter walk;
  g_hash_table_iter_init(&walk, draft->curves.bulges);
  for (void *key; g_hash_table_iter_next(&walk, &key, NULL);) {
    const bulge *curve = key;
    g_array_append_vals(shape.bulges, &((saved_bulge){curve->entity, curve->degree}), 1);
    g_array_append_vals(shape.numbers, curve->coefficients, 3 * bulge_terms(curve));
  }
  if (images)
    save_bend(images, &shape);
  serialize(draft, &shape, store);
}

static bool all_below(const int *indices, int count, guint limit) {
  bool valid = true;
  for (int k = 0; k < count; k++)
    valid &= (guint)indices[k] < limit;
  return valid;
}

static bool are_valid(const GArray *items, int most, const sketch *draft, const GPtrArray *parts) {
  bool valid = true;
  for (guint k = 0; valid && k < items->len; k++) {
    const sketch_item *item = &g_array_index(items, sketch_item, k);
    valid = item->count >= 1 && item->count <= most && (guint)item->part < parts->len &&
            all_below(item->vertices, item->count, draft->points->len);
  }
  return valid;
}

static bool is_valid(const sketch *draft) {
  const int dimension = draft->dimension;
  if (dimension < 1 || dimension > 3 || draft->cells->len == 0 || draft->face_parts->len == 0)
    return false;
  const int corners = g_array_index(draft->cells, sketch_item, 0).count;
  bool valid = corners == dimension + 1 || corners == 1 << dimension;
  for (guint k = 0; k < draft->cells->len; k++)
    valid &= g_array_index(draft->cells, sketch_item, k).count == corners;
  return valid && are_valid(draft->cells, corners, draft, draft->cell_parts) &&
         are_valid(draft->faces, 4, draft, draft->face_parts) &&
         are_valid(draft->inner, 4, draft, draft->face_parts) &&
         (draft->masters->len == 0 || draft->masters->len == draft->points->len) &&
         all_below((const int *)draft->masters->data, (int)draft->masters->len, draft->points->len);
}

/* Null if there are not so many left. */
static const double *take_numbers(shape_image *shape, size_t count) {
  if (count == 0 || count > shape->numbers->len - shape->taken)
    return NULL;
  shape->taken += count;
  return &g_array_index(shape->numbers, double, shape->taken - count);
}

static bool restore_bulges(shape_image *shape, sketch *draft) {
  for (guint k = 0; k < shape->bulges->len; k++) {
    const saved_bulge *saved = &g_array_index(shape->bulges, saved_bulge, k);
    const mesh_entity entity = saved->entity;
    if (entity.count < 1 || entity.count > 4 || (guint)saved->degree > MAX_BULGE_DEGREE ||
        !all_below(entity.vertices, entity.count, draft->points->len))
      return false;
    bulge *curve = bulge_new(entity, saved->degree);
    const double *numbers = take_numbers(shape, 3 * bulge_terms(curve));
    if (numbers)
      memcpy(curve->coefficients, numbers, bulge_terms(curve) * sizeof(double[3]));
    g_hash_table_add(draft->curves.bulges, curve);
    if (!numbers)
      return false;
  }
  return true;
}

/* Null for a node that a bend cannot hold, or that is given by other data than a table. */
static const expr *restore_node(shape_image *shape, const saved_node *saved,
                                const GPtrArray *made) {
  const int op = saved->op, count = op == OP_WHERE ? 3 : op < OP_NEGATE ? 2 : 1;
  if (op == OP_CONSTANT)
    return expr_constant(saved->value);
  if (op == OP_VARIABLE)
    return saved->value >= 0 && saved->value < 3
               ? expr_variable(VAR_POSITION, (unsigned)saved->value, 0)
               : NULL;
  if (op < 0 || op > OP_SLOPE || !all_below(saved->operands, count, made->len))
    return NULL;
  const expr *operands[3];
  for (int i = 0; i < count; i++)
    operands[i] = made->pdata[saved->operands[i]];
  if (op < OP_TABLE)
    return expr_build(op, count, operands, NULL);
  const double *knots = take_numbers(shape, 2 * (size_t)MAX(saved->knots, 0));
  return knots ? expr_build(op, 1, operands,
                            expr_table_new(saved->knots, knots, knots + saved->knots))
               : NULL;
}

static bool restore_bend(shape_image *shape, const expr *images[3]) {
  g_autoptr(GPtrArray) made = g_ptr_array_new();
  for (guint n = 0; n < shape->nodes->len; n++) {
    const expr *node = restore_node(shape, &g_array_index(shape->nodes, saved_node, n), made);
    if (!node)
      return false;
    g_ptr_array_add(made, (void *)node);
  }
  if (!all_below(shape->roots, 3, made->len))
    return false;
  for (int axis = 0; axis < 3; axis++)
    images[axis] = made->pdata[shape->roots[axis]];
  return true;
}

rothe_status mesh_image_read(archive *store, const mesh **result) {
  g_autoptr(sketch) draft = sketch_new(1);
  g_auto(shape_image) shape = shape_image_new();
  g_autoptr(mesh) unbent = NULL;
  const expr *images[3];
  serialize(draft, &shape, store);
  ROTHE_TRY(archive_status(store));
  if (!is_valid(draft) || !restore_bulges(&shape, draft))
    return rothe_fail(ROTHE_INVALID, "its mesh is damaged");
  if (shape.nodes->len > 0 && !restore_bend(&shape, images))
    return rothe_fail(ROTHE_INVALID, "its mesh is bent by data that only the script has");
  ROTHE_TRY(sketch_finish(draft, (const mesh **)&unbent));
  *result = shape.nodes->len > 0 ? mesh_bent(unbent, images, 0) : mesh_ref(unbent);
  return ROTHE_OK;
}
