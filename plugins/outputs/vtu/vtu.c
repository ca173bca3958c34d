/* A compressed VTK unstructured grid for each frame, and solution.pvd, which lists them by time. */
#include "../curves.h"
#include "../files.h"
#include "../layer.h"
#include "../text.h"
#include "grid.h"
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#define FRAME_NAME "solution_%04d.vtu"

typedef struct vtu {
  int divisions, most_pieces;
  double flatness;
  int frames; /* written so far */
  growing_file index;
  GPtrArray *names; /* of the layers */
  int functions;    /* in the element that the lattices are for */
  lattice *lattices[MOST_DIVISIONS + 1];
  grid *joined;
  bool regions_apart;
  data_array writer;
} vtu;

/* ParaView would stop at a frame that the index lists and the folder lacks. */
static bool frame_stands(const growing_file *index, const char *line) {
  const char *start = strstr(line, "file=\"");
  if (!start)
    return true;
  start += strlen("file=\"");
  g_autofree char *name = g_strndup(start, strcspn(start, "\""));
  g_autofree char *path = g_build_filename(index->report->directory, name, NULL);
  struct stat facts;
  if (stat(path, &facts) == 0 && facts.st_size > 0)
    return true;
  rothe_notice(index->context, "some frames in %s are gone or empty, and are left out of %s",
               index->report->directory, index->name);
  return false;
}

static rothe_status create(void *state, rothe_context *context) {
  vtu *self = state;
  rothe_history_scalars(context, &self->frames, sizeof self->frames);
  growing_file_init(&self->index, context, "solution.pvd", "</Collection>\n</VTKFile>\n");
  self->index.still_holds = frame_stands;
  self->regions_apart = rothe_traits(context) & (ROTHE_PARTIAL_FIELDS | ROTHE_JUMPS);
  self->names = g_ptr_array_new_with_free_func(g_free);
  return data_array_init(&self->writer);
}

static void forget_lattices(vtu *self) {
  for (int k = 0; k <= MOST_DIVISIONS; k++)
    g_clear_pointer(&self->lattices[k], lattice_free);
  g_clear_pointer(&self->joined, grid_free);
}

static void destroy(void *state) {
  vtu *self = state;
  growing_file_close(&self->index);
  g_ptr_array_unref(self->names);
  forget_lattices(self);
  data_array_clear(&self->writer);
}

/* A viewer would take what an earlier run left for later frames of this one. */
static rothe_status remove_frames_from(const rothe_report *report, int first) {
  g_autoptr(GDir) folder = g_dir_open(report->directory, 0, NULL);
  for (const char *name; folder && (name = g_dir_read_name(folder));) {
    const int number = (int)g_ascii_strtoll(name + strcspn(name, "0123456789"), NULL, 10);
    g_autofree char *whole = g_strdup_printf(FRAME_NAME, number);
    g_autofree char *partial = g_strconcat(whole, ".partial", NULL);
    if (number >= first && (g_str_equal(name, whole) || g_str_equal(name, partial)))
      ROTHE_TRY(remove_file(report, name));
  }
  return ROTHE_OK;
}

static rothe_status begin(void *state, const rothe_report *report) {
  vtu *self = state;
  for (int k = 0; k < 2 * report->fields; k++)
    add_unique_name(self->names, report->field_names[k % report->fields],
                    k < report->fields ? "" : "_error");
  g_autoptr(GString) heading = g_string_new(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n");
  ROTHE_TRY(growing_file_open(&self->index, report, heading));
  return remove_frames_from(report, self->frames);
}

static lattice *lattice_of(vtu *self, const rothe_space *space, int divisions) {
  if (!self->lattices[divisions])
    self->lattices[divisions] = lattice_new(space, divisions);
  return self->lattices[divisions];
}

/* How far the linear pieces stray from a field, as a share of its range. */
static double straying(const layer *field, const lattice *cut) {
  double low = INFINITY, high = -INFINITY, worst = 0, local[ROTHE_MAX_FUNCTIONS];
  for (int cell = 0; cell < field->space->mesh->cell_count; cell++) {
    if (!layer_support(field, cell))
      continue;
    layer_gather(field, cell, local);
    for (int point = 0; point < (int)cut->points->len; point++) {
      const double value = layer_value(field, local, cut->basis, point);
      low = MIN(low, value);
      high = MAX(high, value);
    }
    for (int bend = 0; bend < cut->bends; bend++) {
      const double gap = fabs(layer_value(field, local, cut->bending, bend));
      worst = MAX(worst, gap);
    }
  }
  /* The second term keeps the rounding errors of a constant field from counting. */
  return worst > 0 ? worst / (high - low + 1e-9 * fabs(high)) : 0;
}

/* The divisions with which no piece of an edge strays by more than the flatness of its cell's size.
 */
static double divisions_for_shape(const vtu *self, const rothe_mesh *mesh) {
  double worst = 0;
  for (int cell = 0; is_curved(mesh) && cell < mesh->cell_count; cell++)
    for (int pair = 0; pair < mesh->corners * mesh->corners; pair++) {
      const int a = pair / mesh->corners, b = pair % mesh->corners;
      const cell_point from = cell_corner(mesh, cell, a), to = cell_corner(mesh, cell, b);
      if (a < b && is_edge(mesh, a, b))
        worst = fmax(worst, chord_gap(mesh, cell, &from, &to) / rothe_mesh_diameter(mesh, cell));
    }
  return ceil(sqrt(worst / self->flatness));
}

/* The degree, which determines the polynomials, or more if that would look angular. The distance
   from a chord falls with the square of its length. */
static int choose_divisions(vtu *self, const rothe_frame *frame) {
  const rothe_space *space = frame->space;
  const double each = (double)self->most_pieces / space->mesh->cell_count;
  const int most = (int)MIN(pow(each, 1.0 / space->mesh->dimension) + 1e-9, MOST_DIVISIONS);
  if (most <= space->degree)
    return space->degree;
  const int for_shape = (int)fmin(divisions_for_shape(self, space->mesh), most);
  if (space->degree == 1)
    return MAX(for_shape, 1);
  lattice *plain = lattice_of(self, space, space->degree);
  lattice_tabulate_bending(plain, space);
  double excess = 1;
  for (int f = 0; f < space->fields; f++) {
    const layer field = frame_layer(frame, f);
    excess = fmax(excess, straying(&field, plain) / self->flatness);
  }
  return MAX((int)fmin(ceil(space->degree * sqrt(excess)), most), for_shape);
}

/* Returns a cell in which the layer is not finite, or -1. */
static int append_layer(vtu *self, GString *xml, const rothe_frame *frame, int number) {
  const layer shown = frame_layer(frame, number);
  const size_t start = xml->len;
  const int spoilt = grid_add_layer(self->joined, &shown, &self->writer);
  data_array_end(&self->writer, xml, "Float64", self->names->pdata[number], 1);
  if (spoilt >= 0)
    g_string_truncate(xml, start);
  return spoilt;
}

/* An error estimate that is not finite is left out, as the solution is of use without it. */
static rothe_status append_point_data(vtu *self, GString *xml, const rothe_frame *frame) {
  append_markup(g_string_append(xml, "<PointData Scalars=\""), self->names->pdata[0]);
  g_string_append(xml, "\">\n");
  for (int number = 0; number < layer_count(frame); number++) {
    const int spoilt = append_layer(self, xml, frame, number);
    if (spoilt < 0 || number >= frame->space->fields)
      continue;
    double near[3];
    rothe_mesh_to_physical(frame->space->mesh, spoilt, (double[3]){0}, near);
    return rothe_fail(ROTHE_FAILED, "at t = %.9g: %s is not finite near (%g, %g, %g)", frame->time,
                      (const char *)self->names->pdata[number], near[0], near[1], near[2]);
  }
  g_string_append(xml, "</PointData>\n");
  return ROTHE_OK;
}

static rothe_status update_grid(vtu *self, const rothe_frame *frame) {
  const rothe_mesh *mesh = frame->space->mesh;
  if (self->functions != frame->space->enriched_functions)
    forget_lattices(self);
  self->functions = frame->space->enriched_functions;
  const int divisions = self->divisions ? self->divisions : choose_divisions(self, frame);
  const lattice *cut = lattice_of(self, frame->space, divisions);
  if ((double)mesh->cell_count * cut->corners->len > G_MAXINT32)
    return rothe_fail(ROTHE_FAILED,
                      "%d cells of %d pieces are too many for a .vtu file; lower "
                      "output.vtu.divisions",
                      mesh->cell_count, cut->pieces);
  if (!grid_fits(self->joined, frame->space, cut)) {
    g_clear_pointer(&self->joined, grid_free);
    self->joined = grid_new(frame, cut, self->regions_apart, &self->writer);
  }
  return ROTHE_OK;
}

static rothe_status write_frame(void *state, const rothe_frame *frame) {
  vtu *self = state;
  ROTHE_TRY(update_grid(self, frame));
  g_autoptr(GString) head = g_string_new(NULL);
  g_string_printf(head,
                  "<?xml version=\"1.0\"?>\n"
                  "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%sEndian\" "
                  "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n"
                  "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%u\" NumberOfCells=\"%d\">\n",
                  G_BYTE_ORDER == G_LITTLE_ENDIAN ? "Little" : "Big", self->joined->places->len,
                  self->joined->pieces);
  ROTHE_TRY(append_point_data(self, head, frame));
  g_autoptr(GString) text = g_string_new("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  g_autofree char *name = g_strdup_printf(FRAME_NAME, frame->index);
  ROTHE_TRY(write_whole_file(self->index.report, name,
                             (const GString *[]){head, self->joined->xml, text, NULL}));
  self->frames = frame->index + 1;
  append_exact_number(g_string_assign(text, "<DataSet timestep=\""), frame->time);
  g_string_append_printf(text, "\" file=\"%s\"/>\n", name);
  return growing_file_append(&self->index, text);
}

static const rothe_option options[] = {
    {"divisions", ROTHE_INTEGER, offsetof(vtu, divisions), "0",
     "linear pieces along each edge of a cell; 0 means the degree, or more to meet the flatness",
     .most = MOST_DIVISIONS},
    {"flatness", ROTHE_NUMBER, offsetof(vtu, flatness), "0.005",
     "how far the pieces may stray from a field, as a share of its range", .least = 1e-12,
     .most = 1},
    {"most_pieces", ROTHE_INTEGER, offsetof(vtu, most_pieces), "10000",
     "the flatness does not take a frame beyond this many pieces", .least = 1, .most = 1e8},
    {0}};

ROTHE_API const rothe_output rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_output, ROTHE_OUTPUT, "vtu"),
               .summary = "solution.pvd and a compressed .vtu file for each frame, for ParaView",
               .options = options, .state_size = sizeof(vtu), .create = create, .destroy = destroy},
    .begin = begin,
    .frame = write_frame};
