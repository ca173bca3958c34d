#include "grid.h"

#include "../curves.h"
#include <math.h>

static const double inside[3] = {0.25, 0.25, 0.25}; /* of every reference cell */

/* The vertices of a mesh that moves may stand still. */
static void sum_up(const rothe_space *space, guint32 checksums[2]) {
  const rothe_mesh *mesh = space->mesh;
  checksums[0] = libdeflate_crc32(0, mesh->coordinates, sizeof(double[3]) * mesh->vertex_count);
  checksums[1] = libdeflate_crc32(0, mesh->cells, sizeof(int) * mesh->corners * mesh->cell_count);
  if (space->cell_degree)
    checksums[1] = libdeflate_crc32(checksums[1], space->cell_degree, mesh->cell_count);
  for (int cell = 0; is_curved(mesh) && cell < mesh->cell_count; cell++) {
    double position[3];
    rothe_mesh_to_physical(mesh, cell, inside, position);
    checksums[0] = libdeflate_crc32(checksums[0], position, sizeof position);
  }
}

bool grid_fits(const grid *self, const rothe_space *space, const lattice *cut) {
  guint32 checksums[2];
  if (!self || self->cut != cut || self->cell_count != space->mesh->cell_count)
    return false;
  sum_up(space, checksums);
  return memcmp(checksums, self->checksums, sizeof checksums) == 0;
}

/* The finaliser of SplitMix64 (Steele, Lea and Flood 2014). */
static guint64 scatter(guint64 bits) {
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

/* The points numbered so far, in an open-addressed table. A point's key is the weighted sum of
   scattered vertex numbers, which is the same from every cell however that is turned. */
typedef struct point_table {
  GArray *keys; /* of guint64, by point */
  int *slots;   /* one more than a point's number */
  size_t mask;
} point_table;

static int *find_slot(const point_table *table, guint64 key) {
  size_t slot = key >> 32 & table->mask;
  while (table->slots[slot] && g_array_index(table->keys, guint64, table->slots[slot] - 1) != key)
    slot = (slot + 1) & table->mask;
  return &table->slots[slot];
}

static void make_room(point_table *table, size_t points) {
  if (2 * points <= table->mask)
    return;
  table->mask = ((size_t)2 << g_bit_storage(points)) - 1;
  g_free(table->slots);
  table->slots = g_new0(int, table->mask + 1);
  for (int point = 0; point < (int)table->keys->len; point++)
    *find_slot(table, g_array_index(table->keys, guint64, point)) = point + 1;
}

static void number_points(grid *self, point_table *table, const rothe_mesh *mesh, int cell,
                          int *numbers) {
  const GArray *points = self->cut->points;
  guint64 scattered[8];
  for (int corner = 0; corner < mesh->corners; corner++)
    scattered[corner] = scatter(mesh->cells[(size_t)cell * mesh->corners + corner] + 1);
  make_room(table, table->keys->len + points->len);
  for (int place = 0; place < (int)points->len; place++) {
    guint64 key = self->regions_apart ? scatter(~(guint64)mesh->cell_region[cell]) : 0;
    for (int corner = 0; corner < mesh->corners; corner++)
      key += scattered[corner] * g_array_index(points, lattice_point, place).weights[corner];
    int *slot = find_slot(table, key);
    if (*slot == 0) {
      *slot = (int)g_array_append_val(table->keys, key)->len;
      g_array_append_vals(self->places, &(guint16){(guint16)place}, 1);
    }
    numbers[place] = *slot - 1;
  }
  self->first_owned[cell + 1] = (int)self->places->len;
}

static bool is_mirrored(const rothe_mesh *mesh, int cell) {
  double m[3][3];
  rothe_mesh_jacobian(mesh, cell, inside, m);
  return m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) -
             m[0][1] * (m[1][0] * m[2][2] - m[1][2] * m[2][0]) +
             m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]) <
         0;
}

static int side_corners(const rothe_mesh *mesh) {
  return mesh->shape == ROTHE_TENSOR ? mesh->corners / 2 : mesh->dimension;
}

static void list_side_points(grid *self, const rothe_space *space, int cell, const int *numbers) {
  const rothe_mesh *mesh = space->mesh;
  const lattice *cut = self->cut;
  const unsigned inhabited = inhabited_sides(space, cell);
  for (int side = 0; inhabited >> side; side++)
    for (int piece = 0; inhabited >> side & 1 && piece < cut->pieces; piece++) {
      side_point found[8];
      int count = 0;
      for (int k = 0; k < mesh->corners; k++) {
        const int place = g_array_index(cut->corners, int, piece * mesh->corners + k);
        const double *reference = g_array_index(cut->points, lattice_point, place).reference;
        if (sides_through(mesh, reference) >> side & 1)
          found[count++] = (side_point){numbers[place], cell, side, place};
      }
      for (int k = 0; count == side_corners(mesh) && k < count; k++)
        g_array_append_val(self->side_points, found[count == 4 ? k ^ k >> 1 : k]);
    }
}

/* VTK wants a positive orientation, and goes around a quadrilateral. */
static void add_connectivity(grid *self, const rothe_space *space, data_array *writer) {
  const rothe_mesh *mesh = space->mesh;
  const lattice *cut = self->cut;
  const bool tensor = mesh->shape == ROTHE_TENSOR;
  g_autofree int *numbers = g_new(int, cut->points->len);
  point_table table = {.keys = g_array_new(FALSE, FALSE, sizeof(guint64))};
  make_room(&table, (size_t)mesh->cell_count * cut->pieces / (tensor ? 1 : mesh->dimension) + 1);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int mirror = is_mirrored(mesh, cell), *corners = (const int *)cut->corners->data;
    number_points(self, &table, mesh, cell, numbers);
    list_side_points(self, space, cell, numbers);
    for (int piece = 0; piece < cut->pieces; piece++, corners += mesh->corners)
      for (int k = 0; k < mesh->corners; k++) {
        const int corner = tensor ? k ^ (k >> 1 & 1) ^ mirror : k < 2 ? k ^ mirror : k;
        data_array_add(writer, &numbers[corners[corner]], sizeof(gint32));
      }
  }
  for (guint k = 0; k < self->side_points->len; k++)
    data_array_add(writer, &g_array_index(self->side_points, side_point, k).number, sizeof(gint32));
  g_array_unref(table.keys);
  g_free(table.slots);
}

static void append_cells(grid *self, const rothe_space *space, data_array *writer) {
  static const guint8 vtk_types[2][4] = {
      [ROTHE_SIMPLEX] = {1, 3, 5, 10}, [ROTHE_TENSOR] = {1, 3, 9, 12}};
  const rothe_mesh *mesh = space->mesh;
  const int inner = mesh->cell_count * self->cut->pieces;
  g_string_append(self->xml, "<Cells>\n");
  add_connectivity(self, space, writer);
  data_array_end(writer, self->xml, "Int32", "connectivity", 1);
  self->pieces = inner + (int)self->side_points->len / side_corners(mesh);
  for (gint32 piece = 0, end = 0; piece < self->pieces; piece++) {
    end += piece < inner ? mesh->corners : side_corners(mesh);
    data_array_add(writer, &end, sizeof end);
  }
  data_array_end(writer, self->xml, "Int32", "offsets", 1);
  for (int piece = 0; piece < self->pieces; piece++)
    data_array_add(writer, &vtk_types[mesh->shape][mesh->dimension - (piece >= inner)], 1);
  data_array_end(writer, self->xml, "UInt8", "types", 1);
  g_string_append(self->xml, "</Cells>\n");
}

static void append_points(const grid *self, const rothe_mesh *mesh, data_array *writer) {
  const lattice_point *points = (const lattice_point *)self->cut->points->data;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int point = self->first_owned[cell]; point < self->first_owned[cell + 1]; point++) {
      const double *reference = points[g_array_index(self->places, guint16, point)].reference;
      double position[3];
      rothe_mesh_to_physical(mesh, cell, reference, position);
      for (int axis = 0; axis < 3; axis++)
        data_array_add(writer, &position[axis], sizeof(double));
    }
  data_array_end(writer, g_string_append(self->xml, "<Points>\n"), "Float64", "Points", 3);
  g_string_append(self->xml, "</Points>\n");
}

/* Null `values` stand for the cells' own numbers. */
static void append_by_cell(const grid *self, const rothe_mesh *mesh, const char *name,
                           const int *values, data_array *writer) {
  for (int cell = 0; cell < self->cell_count; cell++)
    for (int piece = 0; piece < self->cut->pieces; piece++)
      data_array_add(writer, values ? &values[cell] : &cell, sizeof(gint32));
  for (guint k = 0; k < self->side_points->len; k += side_corners(mesh)) {
    const int cell = g_array_index(self->side_points, side_point, k).cell;
    data_array_add(writer, values ? &values[cell] : &cell, sizeof(gint32));
  }
  data_array_end(writer, self->xml, "Int32", name, 1);
}

static void append_degrees(const grid *self, const rothe_space *space, data_array *writer) {
  g_autofree int *degrees = g_new(int, self->cell_count);
  for (int cell = 0; cell < self->cell_count; cell++)
    degrees[cell] = space->cell_degree[cell];
  append_by_cell(self, space->mesh, "degree", degrees, writer);
}

grid *grid_new(const rothe_frame *frame, const lattice *cut, bool regions_apart,
               data_array *writer) {
  const rothe_mesh *mesh = frame->space->mesh;
  grid *self = g_new(grid, 1);
  *self = (grid){.cut = cut,
                 .cell_count = mesh->cell_count,
                 .first_owned = g_new0(int, mesh->cell_count + 1),
                 .places = g_array_new(FALSE, FALSE, sizeof(guint16)),
                 .regions_apart = regions_apart,
                 .side_points = g_array_new(FALSE, FALSE, sizeof(side_point)),
                 .xml = g_string_new(NULL)};
  sum_up(frame->space, self->checksums);
  append_cells(self, frame->space, writer);
  append_points(self, mesh, writer);
  g_string_append(self->xml, "<CellData>\n");
  append_by_cell(self, mesh, "cell", NULL, writer);
  append_by_cell(self, mesh, "level", mesh->cell_level, writer);
  append_by_cell(self, mesh, "region", frame->cell_region, writer);
  if (frame->space->cell_degree)
    append_degrees(self, frame->space, writer);
  g_string_append(self->xml, "</CellData>\n");
  return self;
}

void grid_free(grid *self) {
  g_free(self->first_owned);
  g_array_unref(self->places);
  g_array_unref(self->side_points);
  g_string_free(self->xml, TRUE);
  g_free(self);
}

/* The values of a field on a boundary at all points; null for any other. The caller frees them. */
static double *values_on_sides(const grid *self, const layer *shown, int *spoilt) {
  double *values = NULL, local[ROTHE_MAX_FUNCTIONS];
  for (guint k = 0; k < self->side_points->len; k++) {
    const side_point *at = &g_array_index(self->side_points, side_point, k);
    if (!(layer_support(shown, at->cell) >> at->side & 1))
      continue;
    const guint unset = values ? 0 : self->places->len;
    values = values ? values : g_new(double, unset);
    for (guint point = 0; point < unset; point++)
      values[point] = NAN;
    layer_gather(shown, at->cell, local);
    values[at->number] = layer_value(shown, local, self->cut->basis, at->place);
    *spoilt = isfinite(values[at->number]) ? *spoilt : at->cell;
  }
  return values;
}

int grid_add_layer(const grid *self, const layer *shown, data_array *writer) {
  double local[ROTHE_MAX_FUNCTIONS];
  int spoilt = -1;
  g_autofree double *on_sides = values_on_sides(self, shown, &spoilt);
  for (int cell = 0; cell < self->cell_count; cell++) {
    const bool lives = layer_support(shown, cell) == ROTHE_WHOLE_CELL;
    layer_gather(shown, cell, local);
    for (int point = self->first_owned[cell]; point < self->first_owned[cell + 1]; point++) {
      const int place = g_array_index(self->places, guint16, point);
      const double elsewhere = on_sides ? on_sides[point] : NAN;
      const double value = lives ? layer_value(shown, local, self->cut->basis, place) : elsewhere;
      spoilt = isfinite(value) || !lives ? spoilt : cell;
      data_array_add(writer, &value, sizeof value);
    }
  }
  return spoilt;
}
