/* Makes a mesh of the elements of the highest dimension. Those of the next lower one name its
   boundary, and all others are ignored. */
#include "input/gmsh.h"

#include "input/gmsh_file.h"
#include "mesh/entities.h"
#include <math.h>
#include <string.h>

/* A group without a name goes by its number. */
static int part_of_group(const gmsh_file *file, int dimension, const char *group,
                         GPtrArray *parts) {
  g_auto(GStrv) tags = g_strsplit(group, " ", -1);
  g_autoptr(GString) part = g_string_new(NULL);
  for (char **tag = tags; *tag && **tag; tag++) {
    const char *name =
        g_hash_table_lookup(file->names, gmsh_key(dimension, (int)g_ascii_strtoll(*tag, NULL, 10)));
    if (!part_has_name(part->str, name ? name : *tag))
      g_string_append_printf(part, "%s%s", part->len ? "\n" : "", name ? name : *tag);
  }
  return part_index(parts, part->str);
}

static guint hash_item(const void *key) {
  const sketch_item *item = key;
  guint hash = 0;
  for (int k = 0; k < item->count; k++)
    hash += (guint)(((guint64)item->vertices[k] + 1) * ((guint64)item->vertices[k] + 3) *
                        0x9E3779B97F4A7C15U >>
                    32);
  return hash;
}

static gboolean same_vertices(const void *first, const void *second) {
  sketch_item a = *(const sketch_item *)first, b = *(const sketch_item *)second;
  sort_vertices(a.count, a.vertices, NULL);
  sort_vertices(b.count, b.vertices, NULL);
  return a.count == b.count && memcmp(a.vertices, b.vertices, a.count * sizeof(int)) == 0;
}

/* Format 2.2 repeats an element for each group that it is in. */
static void gather_items(gmsh_file *file, int dimension, GArray *items, GPtrArray *parts) {
  GArray *elements = file->elements[dimension];
  g_autoptr(GHashTable) seen = g_hash_table_new(hash_item, same_vertices);
  for (guint k = 0; k < elements->len; k++) {
    sketch_item *item = &g_array_index(elements, sketch_item, k),
                *earlier = g_hash_table_lookup(seen, item);
    if (!earlier) {
      g_hash_table_add(seen, item);
      continue;
    }
    g_autofree char *both =
        g_strconcat(file->groups->pdata[earlier->part], file->groups->pdata[item->part], NULL);
    if (strlen(both) < 1024) /* no real element is in that many groups */
      earlier->part = part_index(file->groups, both);
    item->count = 0;
  }
  g_autofree int *part_of = g_new0(int, file->groups->len);
  for (guint k = 0; k < elements->len; k++) {
    sketch_item item = g_array_index(elements, sketch_item, k);
    if (item.count == 0)
      continue;
    if (!part_of[item.part])
      part_of[item.part] =
          1 + part_of_group(file, dimension, file->groups->pdata[item.part], parts);
    item.part = part_of[item.part] - 1;
    g_array_append_val(items, item);
  }
}

/* A surface must lie in a plane of constant z, and a curve on a line along x. */
static rothe_status flatten(sketch *draft) {
  double *points = (double *)draft->points->data, low[3], high[3], extent = 0;
  for (int axis = 0; axis < 3; axis++) {
    low[axis] = INFINITY;
    high[axis] = -INFINITY;
    for (guint cell = 0; cell < draft->cells->len; cell++) {
      const sketch_item *item = &g_array_index(draft->cells, sketch_item, cell);
      for (int k = 0; k < item->count; k++) {
        low[axis] = MIN(low[axis], points[3 * item->vertices[k] + axis]);
        high[axis] = MAX(high[axis], points[3 * item->vertices[k] + axis]);
      }
    }
    extent = MAX(extent, high[axis] - low[axis]);
  }
  for (int axis = draft->dimension; axis < 3; axis++) {
    if (high[axis] - low[axis] > 1e-9 * extent)
      return rothe_fail(
          ROTHE_INVALID,
          "its cells are %dD, but %c varies over them; if the %s is missing, give it a "
          "physical group or mesh it with -%d",
          draft->dimension, "xyz"[axis], draft -> dimension == 2 ? "volume" : "surface",
          draft->dimension + 1);
    for (guint point = 0; point < draft->points->len; point++)
      points[3 * point + axis] = 0;
  }
  return ROTHE_OK;
}

static rothe_status build_mesh(gmsh_file *file, GString *notices, const mesh **result) {
  int dimension = 3;
  while (dimension > 0 && file->elements[dimension]->len == 0)
    dimension--;
  if (dimension == 0)
    return rothe_fail(ROTHE_INVALID, "it has no cells");
  g_autoptr(sketch) draft = sketch_new(dimension);
  g_array_append_vals(draft->points, file->points->data, file->points->len);
  gather_items(file, dimension, draft->cells, draft->cell_parts);
  gather_items(file, dimension - 1, draft->faces, draft->face_parts);
  ROTHE_TRY(flatten(draft));
  if (file->curved[dimension])
    g_string_append_printf(notices,
                           "%s has cells of second or higher order; only their corners are used\n",
                           file->name);
  if (sketch_is_mixed(draft)) {
    g_string_append_printf(notices,
                           "%s has mixed cells, prisms or pyramids; they are split into %s\n",
                           file->name, dimension == 2 ? "triangles" : "tetrahedra");
    sketch_split(draft);
  }
  return sketch_finish(draft, result);
}

rothe_status gmsh_parse(GBytes *contents, const char *name, GString *notices, const mesh **result) {
  g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(double[3]));
  g_autoptr(GPtrArray) groups = g_ptr_array_new();
  g_autoptr(GHashTable) names = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  gmsh_file file = {.name = name, .points = points, .groups = groups, .names = names};
  part_index(groups, "");
  for (int dimension = 0; dimension < 4; dimension++)
    file.elements[dimension] = g_array_new(FALSE, FALSE, sizeof(sketch_item));
  rothe_status status = gmsh_read_sections(contents, &file);
  if (status == ROTHE_OK && build_mesh(&file, notices, result) != ROTHE_OK)
    status = rothe_fail(ROTHE_INVALID, "%s: %s", name, rothe_last_error());
  for (int dimension = 0; dimension < 4; dimension++)
    g_array_unref(file.elements[dimension]);
  return status;
}
