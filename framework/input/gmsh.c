/* Makes a mesh of the elements of the highest dimension. Those of the next lower one name its
   faces, and all others are ignored. */
#include "input/gmsh.h"

#include "base/failure.h"
#include "input/gmsh_elements.h"
#include "input/gmsh_file.h"
#include "mesh/entities.h"
#include <math.h>
#include <string.h>

/* Gmsh can give each partition groups of its own, named like _part{1}_physical{7}_dim{2}. Returns
   the tag of the user's group, or 0 for none. In format 2.2 a list of partitions marks a cut
   between them, whose group is that of the cells. */
static int users_tag(const gmsh_file *file, int dimension, int tag) {
  const char *name = g_hash_table_lookup(file->names, gmsh_key(dimension, tag));
  const char *physical =
      name && g_str_has_prefix(name, "_part{") ? strstr(name, "}_physical{") : NULL;
  if (!physical)
    return tag;
  const gint64 own = g_ascii_strtoll(strchr(physical, '{') + 1, NULL, 10);
  return !file->modern && strchr(name, ',') ? 0 : ABS((int)CLAMP(own, -G_MAXINT, G_MAXINT));
}

/* A group without a name goes by its number. */
static int part_of_group(const gmsh_file *file, int dimension, const char *group,
                         GPtrArray *parts) {
  g_auto(GStrv) tags = g_strsplit(group, " ", -1);
  g_autoptr(GString) part = g_string_new(NULL);
  for (char **tag = tags; *tag && **tag; tag++) {
    const int own = users_tag(file, dimension, (int)g_ascii_strtoll(*tag, NULL, 10));
    g_autofree char *number = g_strdup_printf("%d", own);
    const char *name = g_hash_table_lookup(file->names, gmsh_key(dimension, own));
    if (own > 0 && !part_has_name(part->str, name ? name : number))
      g_string_append_printf(part, "%s%s", part->len ? "\n" : "", name ? name : number);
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

/* The entity that a side of a cell lies on, as far as its nodes tell; otherwise 0. */
static int patch_of(const gmsh_file *file, int dimension, const sketch_item *side) {
  int patch = 0;
  for (int k = 0; k < side->count; k++) {
    const gmsh_home home = g_array_index(file->homes, gmsh_home, side->vertices[k]);
    if (home.dimension >= dimension ||
        (home.dimension == dimension - 1 && patch && patch != home.tag))
      return 0;
    patch = home.dimension == dimension - 1 ? home.tag : patch;
  }
  return patch;
}

/* A file lacks the faces that are in no group, but mesh_doubt needs their patches too. */
static void add_unnamed_faces(const gmsh_file *file, sketch *draft) {
  static const unsigned polygon_sides[2][5] = {{3, 5, 6}, {3, 5, 10, 12}};
  for (guint k = 0; k < draft->cells->len; k++) {
    const sketch_item *cell = &g_array_index(draft->cells, sketch_item, k);
    for (const unsigned *mask = draft->dimension == 2 ? polygon_sides[cell->count - 3]
                                                      : sketch_cell_faces(cell->count);
         *mask; mask++) {
      sketch_item side = {0};
      side.count = select_vertices(cell->vertices, *mask, NULL, side.vertices);
      side.patch = patch_of(file, draft->dimension, &side);
      if (side.patch)
        g_array_append_val(draft->faces, side);
    }
  }
}

/* Format 2.2 does not say how many partitions there are, but Gmsh numbers the files. */
static rothe_status check_whole(const gmsh_file *file, int dimension) {
  const int partition = file->partition_of[dimension];
  if (partition <= 0 ||
      (file->partitions < 2 && (file->modern || !g_str_has_suffix(file->name, "_1.msh"))))
    return ROTHE_OK;
  return rothe_fail(
      ROTHE_INVALID,
      "it holds only partition %d of a mesh that Gmsh split into files; save the mesh "
      "whole, without -part_split or Mesh.PartitionSplitMeshFiles, since Rothe divides "
      "it among the ranks itself",
      partition);
}

static const char *why_absent(const gmsh_file *file, int group_dimension, int dimension) {
  if (!file->modern && file->groups->len == 1)
    return "the file names the group, but no element is in any group, as when format 2.2 is saved "
           "with Mesh.SaveAll or -save_all; save it without that, or in format 4.1";
  if (group_dimension < dimension - 1)
    return group_dimension == 0
               ? "it is a group of points, and a boundary is made of sides of cells"
               : "it is a group of curves, and a boundary in 3D is made of surfaces";
  return "the file names the group, but no cell and no side of a cell is in it";
}

/* See `absent` in mesh.h. */
static const char *absent_names(const gmsh_file *file, const mesh *grid) {
  g_autoptr(GPtrArray) present = mesh_boundary_names(grid);
  g_ptr_array_extend_and_steal(present, mesh_region_names(grid));
  g_autoptr(GString) lines = g_string_new(NULL);
  GHashTableIter walk;
  g_hash_table_iter_init(&walk, file->names);
  for (void *key, *name; g_hash_table_iter_next(&walk, &key, &name);)
    if (!g_strv_contains(names_of(present), name))
      g_string_append_printf(
          lines, "%s\n%s\n", (char *)name,
          why_absent(file, (int)(GPOINTER_TO_SIZE(key) & 3), grid->view.dimension));
  return g_intern_string(lines->str);
}

static rothe_status build_mesh(gmsh_file *file, bool curved, GString *notices,
                               const mesh **result) {
  int dimension = 3;
  while (dimension > 0 && file->elements[dimension]->len == 0)
    dimension--;
  if (dimension == 0)
    return rothe_fail(ROTHE_INVALID, "it has no cells");
  ROTHE_TRY(check_whole(file, dimension));
  g_autoptr(sketch) draft = sketch_new(dimension);
  g_array_append_vals(draft->points, file->points->data, file->points->len);
  gather_items(file, dimension, draft->cells, draft->cell_parts);
  if (dimension > 1 && file->homes->len == file->points->len)
    add_unnamed_faces(file, draft);
  gather_items(file, dimension - 1, draft->faces, draft->face_parts);
  ROTHE_TRY(flatten(draft));
  if (curved && dimension > 1)
    gmsh_add_curves(file->high_order[dimension], draft);
  else if (!curved && file->high_order[dimension]->len > 0)
    g_string_append_printf(notices,
                           "%s has cells of second or higher order; only their corners are used\n",
                           file->name);
  if (sketch_is_mixed(draft)) {
    g_string_append_printf(notices,
                           "%s has mixed cells, prisms or pyramids; they are split into %s\n",
                           file->name, dimension == 2 ? "triangles" : "tetrahedra");
    sketch_split(draft);
  }
  ROTHE_TRY(sketch_finish(draft, result));
  ((mesh *)*result)->absent = absent_names(file, *result); /* nobody else has seen the mesh yet */
  if (draft->straightened > 0)
    g_string_append_printf(notices,
                           "%s has curved cells that are inside out and cannot be mended; "
                           "%d of them now have straight sides\n",
                           file->name, draft->straightened);
  return ROTHE_OK;
}

rothe_status gmsh_parse(GBytes *contents, const char *name, bool curved, GString *notices,
                        const mesh **result) {
  g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(double[3]));
  g_autoptr(GPtrArray) groups = g_ptr_array_new();
  g_autoptr(GHashTable) names = g_hash_table_new_full(NULL, NULL, NULL, g_free);
  g_autoptr(GArray) homes = g_array_new(FALSE, FALSE, sizeof(gmsh_home));
  gmsh_file file = {
      .name = name, .points = points, .homes = homes, .groups = groups, .names = names};
  part_index(groups, "");
  for (int dimension = 0; dimension < 4; dimension++) {
    file.elements[dimension] = g_array_new(FALSE, FALSE, sizeof(sketch_item));
    file.high_order[dimension] = g_array_new(FALSE, FALSE, sizeof(int));
  }
  rothe_status status = gmsh_read_sections(contents, &file);
  if (status == ROTHE_OK && build_mesh(&file, curved, notices, result) != ROTHE_OK)
    status = rothe_fail(ROTHE_INVALID, "%s: %s", name, rothe_last_error());
  for (int dimension = 0; dimension < 4; dimension++) {
    g_array_unref(file.elements[dimension]);
    g_array_unref(file.high_order[dimension]);
  }
  return status;
}
