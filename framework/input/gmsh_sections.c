/* The sections of a Gmsh file. Nothing is allocated for a count before its items have been read. */
#include "input/gmsh_elements.h"
#include "input/gmsh_file.h"
#include "input/scanner.h"
#include "input/text.h"
#include <math.h>
#include <string.h>

typedef struct parser {
  scanner in;
  gmsh_file *file;
  bool binary;
  GHashTable *point_of; /* a node's position plus one, by its tag */
  GHashTable *group_of; /* an entity's position in `groups`, by gmsh_key */
  GHashTable
      *parent_of; /* the tag of the entity that a partition's entity is a piece of, likewise */
} parser;

/* Some counts, and all names, are text even in a binary file. */
static gint64 text_count(parser *self, int numbers) {
  char rest[8];
  self->in.binary = false;
  const gint64 count = scan_count(&self->in, scan_size(&self->in), numbers);
  scan_line(&self->in, rest, sizeof rest);
  self->in.binary = self->binary;
  return count;
}

static int scan_dimension(scanner *in) {
  const int dimension = scan_int(in);
  if (dimension < 0 || dimension > 3)
    scan_fail(in, "%d is not a dimension", dimension);
  return in->failed ? 0 : dimension;
}

static void read_format(parser *self) {
  scanner *in = &self->in;
  char rest[8];
  in->binary = false;
  const double version = scan_double(in);
  self->binary = scan_int(in) != 0;
  in->size_width = scan_int(in);
  self->file->modern = version > 4;
  if (version != 4.1 && !(version >= 2 && version < 3))
    scan_fail(in, "format %g is not read; save the mesh as version 4.1 or 2.2", version);
  if (self->binary && in->size_width != 8 && !(self->file->modern && in->size_width == 4))
    scan_fail(in, "a data size of %d is not read", in->size_width);
  scan_line(in, rest, sizeof rest);
  in->binary = self->binary;
  const int one = self->binary ? scan_int(in) : 1;
  in->swapped = one == 1 << 24;
  if (one != 1 && !in->swapped)
    scan_fail(in, "the byte order is not marked; was the binary file copied as text?");
}

static void read_names(parser *self) {
  scanner *in = &self->in;
  for (gint64 left = text_count(self, 3); left > 0 && !in->failed; left--) {
    char line[512];
    in->binary = false;
    const int dimension = scan_dimension(in), tag = scan_int(in);
    scan_line(in, line, sizeof line);
    char *last = strrchr(line, '"');
    if (line[0] != '"' || last == line)
      scan_fail(in, "the name of group %d is not in quotes", tag);
    else if (last > line + 1)
      g_hash_table_insert(self->file->names, gmsh_key(dimension, tag),
                          g_strndup(line + 1, last - line - 1));
  }
}

static void skip_ints(scanner *in, gint64 count) {
  for (count = scan_count(in, count, 1); count > 0 && !in->failed; count--)
    scan_int(in);
}

/* The sign of a physical tag is only an orientation. */
static int read_group(parser *self, gint64 count) {
  g_autoptr(GString) tags = g_string_new(NULL);
  for (count = scan_count(&self->in, count, 1); count > 0 && !self->in.failed; count--) {
    const gint64 tag = scan_int(&self->in);
    if (tag != 0)
      g_string_append_printf(tags, "%d ", (int)MIN(ABS(tag), G_MAXINT));
  }
  return part_index(self->file->groups, tags->str);
}

/* A negative partition only has a ghost of the element. */
static void read_partitions(parser *self, int dimension, gint64 count) {
  int *held = &self->file->partition_of[dimension];
  for (count = scan_count(&self->in, count, 1); count > 0 && !self->in.failed; count--) {
    const int partition = scan_int(&self->in);
    if (partition > 0)
      *held = *held == 0 || *held == partition ? partition : -1;
    if (!self->file->modern && (partition < 0 || partition > 1))
      self->file->partitions = 2; /* or more */
  }
}

static void read_entity(parser *self, int dimension, bool partitioned) {
  scanner *in = &self->in;
  const int tag = scan_int(in);
  const int parent_dimension = partitioned ? scan_int(in) : dimension;
  if (partitioned) {
    g_hash_table_insert(self->parent_of, gmsh_key(dimension, tag), GINT_TO_POINTER(scan_int(in)));
    read_partitions(self, dimension, scan_size(in));
  }
  for (int k = 0; k < (dimension == 0 ? 3 : 6); k++)
    scan_double(in);
  const int group = read_group(self, scan_size(in));
  if (parent_dimension == dimension) /* a cut between partitions inherits its parent's tags */
    g_hash_table_insert(self->group_of, gmsh_key(dimension, tag), GINT_TO_POINTER(group));
  if (dimension > 0)
    skip_ints(in, scan_size(in));
}

static void read_entities(parser *self, bool partitioned) {
  scanner *in = &self->in;
  gint64 counts[4];
  if (partitioned) {
    const gint64 partitions = scan_size(in);
    self->file->partitions = (int)MIN(partitions, G_MAXINT);
    skip_ints(in, 2 * scan_count(in, scan_size(in), 2));
  }
  for (int dimension = 0; dimension < 4; dimension++)
    counts[dimension] = scan_count(in, scan_size(in), 5);
  for (int dimension = 0; dimension < 4; dimension++)
    for (gint64 left = counts[dimension]; left > 0 && !in->failed; left--)
      read_entity(self, dimension, partitioned);
}

static void name_point(parser *self, gint64 tag) {
  const int number = (int)g_hash_table_size(self->point_of) + 1;
  if (!g_hash_table_insert(self->point_of, GSIZE_TO_POINTER(tag), GINT_TO_POINTER(number)))
    scan_fail(&self->in, "node %" G_GINT64_FORMAT " is given twice", tag);
}

static void read_point(parser *self, int parameters) {
  double point[3];
  for (int k = 0; k < 3 + parameters; k++) {
    const double value = scan_double(&self->in);
    if (k < 3 && !isfinite(point[k] = value))
      scan_fail(&self->in, "a coordinate is not finite");
  }
  g_array_append_vals(self->file->points, point, 1);
}

/* The header of $Nodes and $Elements in format 4.1; returns the number of blocks. */
static gint64 read_block_count(scanner *in, gint64 *total) {
  const gint64 blocks = scan_count(in, scan_size(in), 4);
  *total = scan_count(in, scan_size(in), 2);
  scan_size(in);
  scan_size(in);
  return blocks;
}

static void check_total(scanner *in, gint64 left) {
  if (left != 0)
    scan_fail(in, "the blocks do not add up to the number that the section announced");
}

static int whole_entity(const parser *self, int dimension, int tag) {
  const int parent =
      GPOINTER_TO_INT(g_hash_table_lookup(self->parent_of, gmsh_key(dimension, tag)));
  return parent ? parent : tag;
}

/* In format 2.2 a parametric node names its entity, and has a parameter for each dimension of a
   curve or a surface. */
static void read_old_nodes(parser *self, bool parametric) {
  scanner *in = &self->in;
  for (gint64 left = text_count(self, 4); left > 0 && !in->failed; left--) {
    name_point(self, scan_int(in));
    read_point(self, 0);
    const int dimension = parametric ? scan_dimension(in) : 0;
    skip_ints(in, parametric);
    for (int k = 0; k < dimension % 3; k++)
      scan_double(in);
  }
}

static void read_new_nodes(parser *self) {
  scanner *in = &self->in;
  gint64 total = 0;
  for (gint64 blocks = read_block_count(in, &total); blocks > 0 && !in->failed; blocks--) {
    const int dimension = scan_dimension(in);
    const gmsh_home home = {dimension, whole_entity(self, dimension, scan_int(in))};
    const int parameters = scan_int(in) ? dimension : 0;
    const gint64 count = scan_count(in, scan_size(in), 4);
    for (gint64 k = 0; k < count && !in->failed; k++)
      name_point(self, scan_size(in));
    for (gint64 k = 0; k < count && !in->failed; k++) {
      read_point(self, parameters);
      g_array_append_val(self->file->homes, home);
    }
    total -= count;
  }
  check_total(in, total);
}

static gmsh_type scan_type(scanner *in) {
  const int number = scan_int(in);
  gmsh_type type = {0};
  if (!gmsh_find_type(number, &type))
    scan_fail(in, "elements of type %d are not read", number);
  return type;
}

/* Gmsh goes around a quadrilateral, and a sketch along one axis and then the other. */
static void read_element(parser *self, const gmsh_type *type, int group, int entity) {
  const bool around = type->corners == 8 || type->corners == type->dimension + 2;
  sketch_item item = {.count = type->corners, .part = group, .patch = entity};
  int record[2 + GMSH_MAX_NODES];
  record[0] = type->number;
  record[1] = group;
  for (int k = 0; k < type->nodes; k++) {
    const gint64 tag = self->file->modern ? scan_size(&self->in) : scan_int(&self->in);
    const int point =
        GPOINTER_TO_INT(g_hash_table_lookup(self->point_of, GSIZE_TO_POINTER(tag))) - 1;
    if (point < 0)
      scan_fail(&self->in,
                "an element has the node %" G_GINT64_FORMAT ", which $Nodes does not list", tag);
    record[2 + k] = point;
    if (k < type->corners)
      item.vertices[around ? k ^ (k >> 1 & 1) : k] = point;
  }
  if (self->file->elements[type->dimension]->len >= MESH_MAX_CELLS)
    scan_fail(&self->in, "a mesh may have at most %d cells", MESH_MAX_CELLS);
  g_array_append_val(self->file->elements[type->dimension], item);
  if (type->order > 1)
    g_array_append_vals(self->file->high_order[type->dimension], record, 2 + type->nodes);
}

/* The tags of an element are its physical group, its entity, and a list of partitions. Binary
 * elements come in runs of one type. */
static void read_old_elements(parser *self) {
  scanner *in = &self->in;
  gint64 left = text_count(self, 2);
  while (left > 0 && !in->failed) {
    if (!self->binary)
      scan_int(in);
    const gmsh_type type = scan_type(in);
    const gint64 count = self->binary ? scan_count(in, scan_int(in), 2) : 1;
    const int tags = (int)scan_count(in, scan_int(in), 1);
    for (gint64 k = 0; k < count && !in->failed; k++, left--) {
      if (self->binary)
        scan_int(in);
      const int group = read_group(self, MIN(tags, 1));
      const int entity = tags > 1 ? scan_int(in) : 0;
      skip_ints(in, tags > 2);
      read_partitions(self, type.dimension, MAX(tags - 3, 0));
      read_element(self, &type, group, entity);
    }
  }
  check_total(in, left);
}

static void read_new_elements(parser *self) {
  scanner *in = &self->in;
  gint64 total = 0;
  for (gint64 blocks = read_block_count(in, &total); blocks > 0 && !in->failed; blocks--) {
    const int dimension = scan_dimension(in), entity = scan_int(in);
    const int group =
        GPOINTER_TO_INT(g_hash_table_lookup(self->group_of, gmsh_key(dimension, entity)));
    const gmsh_type type = scan_type(in);
    for (gint64 left = scan_count(in, scan_size(in), 2); left > 0 && !in->failed; left--, total--) {
      scan_size(in);
      read_element(self, &type, group, whole_entity(self, dimension, entity));
    }
  }
  check_total(in, total);
}

/* Returns whether the section is one that matters here. */
static bool read_section(parser *self, const char *name) {
  if (strcmp(name, "$MeshFormat") == 0)
    read_format(self);
  else if (strcmp(name, "$PhysicalNames") == 0)
    read_names(self);
  else if (self->file->modern &&
           (strcmp(name, "$Entities") == 0 || strcmp(name, "$PartitionedEntities") == 0))
    read_entities(self, name[1] == 'P');
  else if (self->file->modern && strcmp(name, "$Nodes") == 0)
    read_new_nodes(self);
  else if (!self->file->modern &&
           (strcmp(name, "$Nodes") == 0 || strcmp(name, "$ParametricNodes") == 0))
    read_old_nodes(self, name[1] == 'P');
  else if (strcmp(name, "$Elements") == 0)
    (self->file->modern ? read_new_elements : read_old_elements)(self);
  else
    return false;
  self->in.binary = self->binary;
  return true;
}

static void close_section(scanner *in, bool was_read) {
  char line[sizeof in->section + 8];
  while (scan_line(in, line, sizeof line)) {
    if (g_str_has_prefix(line, "$End") && strcmp(line + 4, in->section + 1) == 0)
      return;
    if (was_read && *line && in->at < in->end)
      scan_fail(in, "the section holds more than it announced");
  }
  scan_fail(in, "the file ends too early");
}

static void read_all(parser *self) {
  scanner *in = &self->in;
  while (scan_line(in, in->section, sizeof in->section)) {
    if (in->section[0] != '$')
      continue;
    if (!in->size_width &&
        (g_str_has_suffix(in->section, "Nodes") || strcmp(in->section, "$Elements") == 0))
      break;
    close_section(in, read_section(self, in->section));
  }
}

rothe_status gmsh_read_sections(GBytes *contents, gmsh_file *file) {
  g_autofree char *text = NULL;
  gsize size = 0;
  const char *data = g_bytes_get_data(contents, &size);
  if (decode_text(contents, file->name, &text) == ROTHE_OK) { /* a binary file is not text */
    data = text;
    size = strlen(text);
  }
  g_autoptr(GHashTable) point_of = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) group_of = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) parent_of = g_hash_table_new(NULL, NULL);
  parser self = {.in = {.name = file->name, .begin = data, .at = data, .end = data + size},
                 .file = file,
                 .point_of = point_of,
                 .group_of = group_of,
                 .parent_of = parent_of};
  read_all(&self);
  if (!self.in.failed && !self.in.size_width)
    return rothe_fail(ROTHE_INVALID,
                      "%s is not a Gmsh mesh of format 2.2 or 4.1: it has no $MeshFormat",
                      file->name);
  return self.in.failed ? ROTHE_INVALID : ROTHE_OK;
}
