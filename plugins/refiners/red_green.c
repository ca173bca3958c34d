/* Red-green refinement of triangles (Bank, Sherman and Weiser 1983; Bornemann 1991, 4.2.1). A red
   triangle is cut into four similar ones, and a green one into two, to close the mesh.

     T1  Only red triangles make vertices.
     T2  The halves of a green triangle are not cut; it turns red instead.
     T3  Level k of the mesh refines only triangles of depth k - 1: the levels are the tree's.

   Each adaptation finds, from the roots down, the fewest red triangles that honour the marks. That
   also coarsens, even where red triangles only keep each other red. */
#include "forest.h"

enum { GREEN = 1, RED = 2 }; /* as halvings */

typedef struct colouring {
  forest *trees;
  GArray *red; /* for each node: it is red in the new mesh */
  GArray *cut; /* for each master: it is a midpoint in the new mesh */
} colouring;

/* Lists of flags grow with the forest. */
static bool *flag(GArray *flags, int index) {
  if (index >= (int)flags->len)
    g_array_set_size(flags, index + 1);
  return &g_array_index(flags, bool, index);
}

/* The master of the midpoint of the side from corner `side` to the next, or 0. */
static int side_midpoint(const forest *trees, const node *at, int side) {
  return forest_midpoint_master(trees, at->corners[side], at->corners[(side + 1) % 3]);
}

/* Takes the green cuts away. Halves that may not be merged pin their midpoint. */
static void remove_green(const forest *trees, GArray *pinned) {
  for (int index = 0; index < (int)trees->nodes->count; index++) {
    node *at = node_at(trees, index);
    if (!at->child || at->halvings != GREEN)
      continue;
    if (at->mark == GREEN) {
      *flag(pinned, vertex_at(trees, at->midpoint)->master) = true;
      at->mark = 0;
    }
    at->child = 0;
  }
}

/* By T1, the triangle that made a pinned midpoint stays red, and so do its ancestors. */
static bool keep_makers(const forest *trees, node *at, GArray *pinned) {
  bool kept = false;
  for (int k = 0; k < child_count(at); k++)
    kept |= keep_makers(trees, node_at(trees, at->child + k), pinned);
  for (int side = 0; at->child && at->mark <= 0 && side < 3; side++)
    kept |= *flag(pinned, side_midpoint(trees, at, side));
  at->mark = kept ? MAX(at->mark, RED) : at->mark;
  return kept;
}

static bool is_cut(const colouring *next, int a, int b) {
  return *flag(next->cut, forest_midpoint_master(next->trees, a, b));
}

/* The only side of a triangle that is cut; or UNCUT, or BEYOND_GREEN if one green cut won't do. */
enum { UNCUT = -1, BEYOND_GREEN = -2 };
static int green_side(const colouring *next, const node *at) {
  int found = UNCUT;
  for (int side = 0; side < 3; side++) {
    const int middle = side_midpoint(next->trees, at, side);
    if (!*flag(next->cut, middle))
      continue;
    if (found != UNCUT || is_cut(next, at->corners[side], middle) ||
        is_cut(next, middle, at->corners[(side + 1) % 3]))
      return BEYOND_GREEN;
    found = side;
  }
  return found;
}

static void turn_red(const colouring *next, int index) {
  if (!node_at(next->trees, index)->child)
    forest_split(next->trees, index);
  *flag(next->red, index) = true;
  for (int side = 0; side < 3; side++)
    *flag(next->cut, side_midpoint(next->trees, node_at(next->trees, index), side)) = true;
}

/* Returns whether any triangle of this tree turned red. */
static bool spread_red(const colouring *next, int index) {
  const node *at = node_at(next->trees, index);
  bool changed = !*flag(next->red, index) && (at->mark > 0 || green_side(next, at) == BEYOND_GREEN);
  if (changed)
    turn_red(next, index);
  for (int k = 0; *flag(next->red, index) && k < 1 << RED; k++)
    changed |= spread_red(next, node_at(next->trees, index)->child + k);
  return changed;
}

/* Cuts off what is no longer red, and closes the mesh. */
static void add_green(const colouring *next, int index) {
  node *at = node_at(next->trees, index);
  if (*flag(next->red, index)) {
    for (int k = 0, first = at->child; k < 1 << RED; k++)
      add_green(next, first + k);
    return;
  }
  at->child = 0;
  const int side = green_side(next, at);
  if (side != UNCUT)
    forest_bisect(next->trees, index, side, (side + 1) % 3);
}

static rothe_status adapt(void *state, const rothe_mesh *mesh, const int *marks,
                          rothe_draft *draft) {
  forest *self = state;
  const int roots = self->start->cell_count;
  g_autoptr(GArray) pinned = g_array_new(FALSE, TRUE, sizeof(bool));
  g_autoptr(GArray) red = g_array_new(FALSE, TRUE, sizeof(bool));
  g_autoptr(GArray) cut = g_array_new(FALSE, TRUE, sizeof(bool));
  const colouring next = {self, red, cut};
  (void)mesh;
  forest_read_marks(self, marks);
  forest_note_midpoints(self);
  remove_green(self, pinned);
  for (int root = 0; root < roots; root++)
    keep_makers(self, node_at(self, root), pinned);
  for (bool changed = true, forward = true; changed; forward = !forward) {
    changed = false;
    for (int root = 0; root < roots; root++)
      changed |= spread_red(&next, forward ? root : roots - 1 - root);
  }
  for (int root = 0; root < roots; root++)
    add_green(&next, root);
  forest_write_draft(self, draft);
  return ROTHE_OK;
}

ROTHE_API const rothe_refiner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_refiner, ROTHE_REFINER, "red_green"),
               .summary = "triangles cut into four similar ones, with green closure and coarsening",
               .source = "Bank, Sherman and Weiser 1983; Bornemann 1991",
               .refuses = ROTHE_1D | ROTHE_3D, .brings = ROTHE_LOCAL_REFINEMENT,
               .state_size = sizeof(forest), .create = forest_create, .destroy = forest_destroy},
    .start = forest_start,
    .adapt = adapt};
