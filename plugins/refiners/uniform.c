/* The refiner `uniform`: all cells are cut into 2^dimension, as often as the most demanding one
   asks. So the mesh becomes coarser only when every cell allows it. */
#include "forest.h"

/* A tetrahedron's inner children share the line between the midpoints of its edges 02 and 13. */
static double inner_diagonal(const forest *self, const int *corners) {
  double square = 0;
  for (int axis = 0; axis < 3; axis++) {
    double span = 0;
    for (int corner = 0; corner < 4; corner++)
      span += (corner % 2 ? 1 : -1) * vertex_at(self, corners[corner])->position[axis];
    square += span * span;
  }
  return square;
}

/* The shortest of the three diagonals gives the best shapes, on all levels. */
static void choose_diagonal(const forest *self, node *root) {
  node turned = *root;
  for (int turn = 1; turn < 3; turn++) {
    const int *was = turned.corners;
    turned = (node){.corners = {was[0], was[2], was[3], was[1]}};
    if (inner_diagonal(self, turned.corners) < inner_diagonal(self, root->corners) * (1 - 1e-9))
      *root = turned;
  }
}

static rothe_status start(void *state, const rothe_mesh *mesh) {
  ROTHE_TRY(forest_start(state, mesh));
  for (int root = 0; mesh->dimension == 3 && root < mesh->cell_count; root++)
    choose_diagonal(state, node_at(state, root));
  return ROTHE_OK;
}

static void reshape(forest *self, int index, int halvings) {
  if (halvings <= 0)
    node_at(self, index)->child = 0;
  else if (!node_at(self, index)->child)
    forest_split(self, index);
  for (int k = 0; k < child_count(node_at(self, index)); k++)
    reshape(self, node_at(self, index)->child + k, halvings - self->start->dimension);
}

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  forest *self = state;
  int halvings = 0;
  (void)mesh;
  forest_read_marks(self, marks);
  for (int root = 0; root < self->start->cell_count; root++)
    halvings = MAX(halvings, node_at(self, root)->mark);
  for (int root = 0; root < self->start->cell_count; root++)
    reshape(self, root, halvings);
  forest_write_draft(self, draft);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_refiner, ROTHE_REFINER, "uniform"),
               .summary = "regular refinement of all cells at once, in any dimension",
               .source = "Freudenthal 1942; Bey 1995", .state_size = sizeof(forest),
               .create = forest_create, .destroy = forest_destroy},
    .start = start,
    .adapt = adapt};
