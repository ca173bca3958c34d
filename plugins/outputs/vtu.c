/* A compressed VTK unstructured grid for each frame, and solution.pvd, which lists them by time. */
#include "files.h"
#include "lattice.h"
#include <string.h>
#include <zlib.h>

typedef struct vtu {
  int divisions;
  const rothe_report *report;
  rothe_array *times;
} vtu;

static rothe_status create(void *state, rothe_context *context) {
  ((vtu *)state)->times = rothe_history_array(context, sizeof(double));
  return ROTHE_OK;
}

static rothe_status begin(void *state, const rothe_report *report) {
  ((vtu *)state)->report = report;
  return ROTHE_OK;
}

/* The header of the one zlib block, and then the block, each in base64 by itself. */
static void append_array(GString *xml, const char *type, const char *name, int components,
                         const void *data, size_t bytes) {
  uLongf size = compressBound(bytes);
  g_autofree Bytef *packed = g_malloc(size);
  compress2(packed, &size, data, bytes, Z_BEST_SPEED);
  const guint64 header[] = {1, bytes, bytes, size};
  g_autofree char *head = g_base64_encode((const guchar *)header, sizeof header);
  g_autofree char *body = g_base64_encode(packed, size);
  g_autofree char *label = escape_markup(name);
  g_string_append_printf(xml, "<DataArray type=\"%s\" Name=\"%s\" format=\"binary\"%s>%s", type,
                         label, components == 3 ? " NumberOfComponents=\"3\"" : "", head);
  g_string_append(g_string_append(xml, body), "</DataArray>\n");
}

static void append_fields(GString *xml, const rothe_report *report, const rothe_frame *frame,
                          const lattice *cut) {
  const rothe_space *space = frame->space;
  const size_t bytes = sizeof(double) * space->mesh->cell_count * cut->points;
  g_string_append(xml, "<PointData>\n");
  for (int f = 0; f < report->fields; f++) {
    g_autofree double *values = lattice_values(cut, frame->solution, f, space->functions);
    append_array(xml, "Float64", report->field_names[f], 1, values, bytes);
    if (!frame->error)
      continue;
    g_autofree char *name = g_strconcat(report->field_names[f], "_error", NULL);
    g_autofree double *errors = lattice_values(cut, frame->error, f, space->enriched_functions);
    append_array(xml, "Float64", name, 1, errors, bytes);
  }
  g_string_append(xml, "</PointData>\n");
}

/* Null `values` stand for the cells' own numbers. */
static void append_by_cell(GString *xml, const char *name, const int *values, const lattice *cut) {
  const size_t count = (size_t)cut->space->mesh->cell_count * cut->pieces;
  g_autofree gint32 *repeated = g_new(gint32, count);
  for (size_t piece = 0; piece < count; piece++)
    repeated[piece] = values ? values[piece / cut->pieces] : (gint32)(piece / cut->pieces);
  append_array(xml, "Int32", name, 1, repeated, count * sizeof *repeated);
}

static bool is_mirrored(const rothe_mesh *mesh, const gint64 *corners, const double *positions) {
  double m[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int a = 0; a < mesh->dimension; a++)
    for (int b = 0; b < 3; b++)
      m[a][b] = positions[3 * corners[mesh->shape == ROTHE_TENSOR ? 1 << a : a + 1] + b] -
                positions[3 * corners[0] + b];
  return m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) -
             m[0][1] * (m[1][0] * m[2][2] - m[1][2] * m[2][0]) +
             m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]) <
         0;
}

/* VTK wants a positive orientation, and goes around a quadrilateral. */
static void write_piece(const lattice *cut, size_t piece, const double *positions, gint64 *out) {
  const rothe_mesh *mesh = cut->space->mesh;
  const bool tensor = mesh->shape == ROTHE_TENSOR;
  gint64 corners[8] = {0};
  for (int k = 0; k < mesh->corners; k++)
    corners[k] = (gint64)(piece / cut->pieces) * cut->points +
                 g_array_index(cut->corners, int, piece % cut->pieces * mesh->corners + k);
  const int mirror = is_mirrored(mesh, corners, positions);
  for (int k = 0; k < mesh->corners; k++)
    out[k] = corners[tensor ? k ^ (k >> 1 & 1) ^ mirror : k < 2 ? k ^ mirror : k];
}

static void append_geometry(GString *xml, const lattice *cut) {
  static const guint8 vtk_types[2][4] = {
      [ROTHE_SIMPLEX] = {0, 3, 5, 10}, [ROTHE_TENSOR] = {0, 3, 9, 12}};
  const rothe_mesh *mesh = cut->space->mesh;
  const size_t count = (size_t)mesh->cell_count * cut->pieces;
  g_autofree double *positions = lattice_positions(cut);
  g_autofree gint64 *connectivity = g_new(gint64, count * mesh->corners);
  g_autofree gint64 *offsets = g_new(gint64, count);
  g_autofree guint8 *types = g_malloc(count);
  for (size_t piece = 0; piece < count; piece++) {
    write_piece(cut, piece, positions, connectivity + piece * mesh->corners);
    offsets[piece] = (gint64)(piece + 1) * mesh->corners;
    types[piece] = vtk_types[mesh->shape][mesh->dimension];
  }
  g_string_append(xml, "<Points>\n");
  append_array(xml, "Float64", "Points", 3, positions,
               sizeof(double[3]) * mesh->cell_count * cut->points);
  g_string_append(xml, "</Points>\n<Cells>\n");
  append_array(xml, "Int64", "connectivity", 1, connectivity,
               count * mesh->corners * sizeof(gint64));
  append_array(xml, "Int64", "offsets", 1, offsets, count * sizeof(gint64));
  append_array(xml, "UInt8", "types", 1, types, count);
  g_string_append(xml, "</Cells>\n");
}

static char *frame_name(int index) { return g_strdup_printf("solution_%04d.vtu", index); }

static rothe_status write_index(const vtu *self) {
  g_autoptr(GString) xml = g_string_new(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n");
  for (size_t index = 0; index < self->times->count; index++) {
    char time[G_ASCII_DTOSTR_BUF_SIZE];
    g_autofree char *name = frame_name((int)index);
    g_ascii_formatd(time, sizeof time, "%.15g", ((const double *)self->times->data)[index]);
    g_string_append_printf(xml, "<DataSet timestep=\"%s\" file=\"%s\"/>\n", time, name);
  }
  return write_whole_file(self->report, "solution.pvd",
                          g_string_append(xml, "</Collection>\n</VTKFile>\n"));
}

static rothe_status write_frame(void *state, const rothe_frame *frame) {
  const vtu *self = state;
  const rothe_mesh *mesh = frame->space->mesh;
  g_autoptr(lattice) cut =
      lattice_new(frame->space, self->divisions ? self->divisions : frame->space->degree);
  g_autoptr(GString) xml = g_string_new("<?xml version=\"1.0\"?>\n");
  g_string_append_printf(
      xml,
      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%sEndian\" "
      "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n"
      "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n",
      G_BYTE_ORDER == G_LITTLE_ENDIAN ? "Little" : "Big", (size_t)mesh->cell_count * cut->points,
      (size_t)mesh->cell_count * cut->pieces);
  append_geometry(xml, cut);
  append_fields(xml, self->report, frame, cut);
  g_string_append(xml, "<CellData>\n");
  append_by_cell(xml, "cell", NULL, cut);
  append_by_cell(xml, "level", mesh->cell_level, cut);
  append_by_cell(xml, "region", frame->cell_region, cut);
  g_string_append(xml, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  g_autofree char *name = frame_name(frame->index);
  ROTHE_TRY(write_whole_file(self->report, name, xml));
  ((double *)rothe_array_resize(self->times, frame->index + 1))[frame->index] = frame->time;
  return write_index(self);
}

static const rothe_option options[] = {
    {"divisions", ROTHE_INTEGER, offsetof(vtu, divisions), "0",
     "linear pieces along each edge of a cell; 0 means the degree", .most = 32},
    {0}};

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "vtu"),
               .summary = "solution.pvd and a compressed .vtu file for each frame, for ParaView",
               .options = options, .state_size = sizeof(vtu), .create = create},
    .begin = begin,
    .frame = write_frame};
