/* A marker that the script gives as a function. */
#include <rothe/marker.h>

/* Each halving doubles the cells, and a slip in a script should not use up the memory. */
enum { MOST_HALVINGS = 8 };

typedef struct scripted {
  rothe_function *mark;
  rothe_array *geometry;
} scripted;

static rothe_status create(void *state, rothe_context *context) {
  ((scripted *)state)->geometry = rothe_work_array(context, sizeof(double));
  return ROTHE_OK;
}

/* Four columns: the coordinates of each cell's centre, and its diameter. */
static const double *measure(const scripted *self, const rothe_mesh *mesh) {
  const size_t cells = mesh->cell_count;
  double *columns = rothe_array_resize(self->geometry, 4 * cells);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    double middle[3] = {0}, centre[3];
    for (int axis = 0; axis < mesh->dimension; axis++)
      middle[axis] = 1.0 / mesh->corners;
    rothe_mesh_to_physical(mesh, cell, middle, centre);
    for (int axis = 0; axis < 3; axis++)
      columns[axis * cells + cell] = centre[axis];
    columns[3 * cells + cell] = rothe_mesh_diameter(mesh, cell);
  }
  return columns;
}

static rothe_status ask(const scripted *self, const rothe_marking *marking, int *marks) {
  static const rothe_option wanted = {"marks", ROTHE_INTEGER, .most = MOST_HALVINGS};
  const rothe_mesh *mesh = marking->mesh;
  const int cells = mesh->cell_count;
  const double *columns = measure(self, mesh);
  const rothe_argument arguments[] = {
      {"dimension", &mesh->dimension, ROTHE_INTEGER, ROTHE_SINGLE},
      {"target", &marking->target, ROTHE_NUMBER, ROTHE_SINGLE},
      {"reduction", &marking->reduction, ROTHE_NUMBER, ROTHE_SINGLE},
      {"indicators", marking->indicators, ROTHE_NUMBER, cells},
      {"parent_indicators", marking->parent_indicators, ROTHE_NUMBER, cells},
      {"parent_halvings", marking->parent_halvings, ROTHE_INTEGER, cells},
      {"levels", mesh->cell_level, ROTHE_INTEGER, cells},
      {"x", columns, ROTHE_NUMBER, cells},
      {"y", columns + cells, ROTHE_NUMBER, cells},
      {"z", columns + 2 * cells, ROTHE_NUMBER, cells},
      {"diameters", columns + 3 * cells, ROTHE_NUMBER, cells},
      {0}};
  return rothe_call(self->mark, arguments, &wanted, marks, cells);
}

static rothe_status mark(void *state, const rothe_marking *marking, int *marks) {
  const scripted *self = state;
  if (self->mark)
    return ask(self, marking, marks);
  const int cells = marking->mesh->cell_count;
  double sum = 0;
  for (int cell = 0; cell < cells; cell++)
    sum += marking->indicators[cell];
  for (int cell = 0; cell < cells; cell++)
    marks[cell] = marking->indicators[cell] >= (sum + marking->target) / 2 / cells;
  return ROTHE_OK;
}

static const rothe_option options[] = {
    {"mark", ROTHE_FUNCTION, offsetof(scripted, mark),
     .help = "from a table of dimension, target, reduction, and the cells' indicators, "
             "parent_indicators, parent_halvings, levels, x, y, z and diameters, to each cell's "
             "halvings; without it, cells near or above the mean are halved"},
    {0}};

ROTHE_API const rothe_marker rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_marker, ROTHE_MARKER, "lua"),
               .summary = "the cells that a function of the script chooses", .options = options,
               .state_size = sizeof(scripted), .create = create},
    .mark = mark};
