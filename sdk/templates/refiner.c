/* A refiner for intervals, triangles and tetrahedra: bisection of the longest edge (Rivara 1984).
   It never coarsens, so the last mesh is all that it needs to know. A refiner that coarsens keeps
   its tree in arrays from rothe_history_array. */
#include <rothe/refiner.h>
#include <string.h>

typedef struct vertex {
  double point[3];
  int parents[2]; /* the lower one first, if it is new */
  int child;      /* the last new midpoint whose lower parent this is, or -1 */
  int sibling;    /* the midpoint before this one with the same lower parent, or -1 */
} vertex;

typedef struct piece {
  int corners[4];
  int halvings; /* that it still needs */
  int level, old_cell;
} piece;

typedef struct refinement {
  int corners; /* of a cell */
  rothe_array *vertices, *pieces, *numbers;
} refinement;

static rothe_status create(void *state, rothe_context *context) {
  refinement *self = state;
  self->vertices = rothe_work_array(context, sizeof(vertex));
  self->pieces = rothe_work_array(context, sizeof(piece));
  self->numbers = rothe_work_array(context, sizeof(int));
  return ROTHE_OK;
}

static rothe_status start(void *self, const rothe_mesh *mesh) {
  (void)self, (void)mesh;
  return ROTHE_OK;
}

static int find_midpoint(const refinement *self, int low, int high) {
  const vertex *all = self->vertices->data;
  int found = all[low].child;
  while (found >= 0 && all[found].parents[1] != high)
    found = all[found].sibling;
  return found;
}

static int add_midpoint(refinement *self, int low, int high) {
  const int added = (int)self->vertices->count;
  vertex *all = rothe_array_resize(self->vertices, added + 1);
  all[added] = (vertex){.parents = {low, high}, .child = -1, .sibling = all[low].child};
  for (int axis = 0; axis < 3; axis++)
    all[added].point[axis] = (all[low].point[axis] + all[high].point[axis]) / 2;
  return all[low].child = added;
}

/* Finds the ends of the longest edge, and returns whether any edge has a midpoint. Ties go by the
   vertices' numbers, so that neighbours cut a common face alike. */
static bool survey(const refinement *self, const piece *cell, int ends[2]) {
  const vertex *all = self->vertices->data;
  double longest = -1;
  bool hanging = false;
  for (int pair = 0; pair < self->corners * self->corners; pair++) {
    const int low = cell->corners[pair / self->corners], high = cell->corners[pair % self->corners];
    if (low >= high)
      continue;
    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
      const double span = all[high].point[axis] - all[low].point[axis];
      square += span * span;
    }
    if (square > longest ||
        (square == longest && (low != ends[0] ? low < ends[0] : high < ends[1]))) {
      longest = square;
      ends[0] = low;
      ends[1] = high;
    }
    hanging |= find_midpoint(self, low, high) >= 0;
  }
  return hanging;
}

/* Halves a piece if it is marked or has a hanging vertex, and returns whether it did. */
static bool bisect(refinement *self, size_t index) {
  piece half = ((piece *)self->pieces->data)[index];
  int ends[2] = {0};
  if (!survey(self, &half, ends) && half.halvings <= 0)
    return false;
  int middle = find_midpoint(self, ends[0], ends[1]);
  if (middle < 0)
    middle = add_midpoint(self, ends[0], ends[1]);
  const size_t added = self->pieces->count;
  piece *all = rothe_array_resize(self->pieces, added + 1);
  half.halvings--;
  half.level++;
  all[index] = all[added] = half;
  for (int k = 0; k < self->corners; k++) {
    all[index].corners[k] = half.corners[k] == ends[0] ? middle : half.corners[k];
    all[added].corners[k] = half.corners[k] == ends[1] ? middle : half.corners[k];
  }
  return true;
}

static void read_mesh(refinement *self, const rothe_mesh *mesh, const int *marks) {
  vertex *vertices = rothe_array_resize(self->vertices, mesh->vertex_count);
  piece *pieces = rothe_array_resize(self->pieces, mesh->cell_count);
  self->corners = mesh->corners;
  for (int v = 0; v < mesh->vertex_count; v++) {
    vertices[v].child = -1;
    memcpy(vertices[v].point, mesh->coordinates + 3 * v, sizeof vertices->point);
    memcpy(vertices[v].parents, mesh->vertex_parents + 2 * v, sizeof vertices->parents);
  }
  for (int c = 0; c < mesh->cell_count; c++) {
    pieces[c] = (piece){.halvings = marks[c], .level = mesh->cell_level[c], .old_cell = c};
    memcpy(pieces[c].corners, mesh->cells + c * mesh->corners, mesh->corners * sizeof(int));
  }
}

/* Each new cell lies in one old cell. */
static void write_draft(refinement *self, const rothe_mesh *old, rothe_draft *draft) {
  const int vertices = (int)self->vertices->count, count = (int)self->pieces->count;
  int *parents = rothe_array_resize(self->numbers, 2 * vertices + (self->corners + 4) * count + 1);
  int *cells = parents + 2 * vertices, *levels = cells + self->corners * count;
  int *roots = levels + count, *overlaps = roots + count, *starts = overlaps + count;
  for (int v = 0; v < vertices; v++)
    memcpy(parents + 2 * v, ((vertex *)self->vertices->data)[v].parents, sizeof(int[2]));
  starts[0] = 0;
  for (int c = 0; c < count; c++) {
    const piece *cell = (piece *)self->pieces->data + c;
    memcpy(cells + c * self->corners, cell->corners, self->corners * sizeof(int));
    levels[c] = cell->level;
    roots[c] = old->cell_root[cell->old_cell];
    overlaps[c] = cell->old_cell;
    starts[c + 1] = c + 1;
  }
  *draft = (rothe_draft){
      sizeof *draft,       .vertex_count = vertices, .cell_count = count, .vertex_parents = parents,
      .cells = cells,      .cell_level = levels,     .cell_root = roots,  .overlap_start = starts,
      .overlaps = overlaps};
}

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  refinement *self = state;
  read_mesh(self, mesh, marks);
  for (size_t before = 0; before < self->pieces->count;) {
    before = self->pieces->count;
    for (size_t index = 0; index < self->pieces->count;)
      index += !bisect(self, index);
  }
  write_draft(self, mesh, draft);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_refiner, ROTHE_REFINER, "my_refiner"),
               .summary = "bisects the longest edge, and never coarsens", .refuses = ROTHE_PERIODIC,
               .brings = ROTHE_LOCAL_REFINEMENT, .state_size = sizeof(refinement),
               .create = create},
    .start = start,
    .adapt = adapt};
