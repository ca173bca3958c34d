/* Curved and bent meshes. Each is a layer over another mesh, with the same cells and reference
   coordinates: a curved layer adds bulges to a straight mesh, and a bent layer applies expressions
   to a straight or curved one. Refinement halves the straight mesh and puts the same layers over
   the result, so the shape never changes. */
#ifndef MESH_LAYERS_H
#define MESH_LAYERS_H

#include "expr/formula.h"
#include "mesh/bulge.h"

/* Where a shape is not what was asked for, and by what distance. */
typedef struct shape_flaw {
  double size, place[3];
} shape_flaw;

/* The curves of a starting mesh, on its vertex numbers. */
typedef struct curve_set {
  GHashTable *bulges;
  GPtrArray *levels; /* the expressions on whose zero sets faces were put */
  bool forgiving;    /* a cell that stays folded gets straight sides, and is not refused */
  shape_flaw flaw;   /* the worst */
} curve_set;

curve_set curve_set_new(void);
/* `numbers` is as for bulges_copy. */
curve_set curve_set_copy(const curve_set *self, const int *numbers);
void curve_set_clear(curve_set *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(curve_set, curve_set_clear)
void curve_set_note_flaw(curve_set *self, double size, const double place[3]);

struct curving {
  curve_set set;
  const mesh *root; /* the straight starting mesh */
  int *first;       /* its cell c has the bulges placed[first[c] .. first[c + 1]) */
  placed_bulge *placed;
};

struct bending {
  const expr *images[3]; /* the true position, from the time and the position beneath */
  formula *values, *with_gradients;
  GQuark *scalars; /* null, or the names of the problem's scalars, which end with 0 */
};

/* Each of these returns a new reference. This one takes over the curves. */
const mesh *mesh_curved(const mesh *straight, curve_set *curves);
/* The images must be bound to the mesh, which must not be bent yet. */
const mesh *mesh_bent(const mesh *unbent, const expr *const images[3], double time);
/* A straight mesh that was refined or cut from the one beneath `model`, with the same layers. */
const mesh *mesh_shaped_like(const mesh *straight, const mesh *model);
/* The mesh at another time; itself unless it moves. */
const mesh *mesh_at(const mesh *grid, double time);

/* A starting mesh whose bend holds scalars, for a problem with these names and initial values. */
const mesh *mesh_with_scalars(const mesh *grid, const GQuark *names, const double *values);
/* mesh_at for these values of the scalars too, unless they are null. */
const mesh *mesh_in_state(const mesh *grid, double time, const double *scalars);

void mesh_clear_layer(mesh *layer);

static inline const mesh *mesh_straight(const mesh *grid) {
  return (const mesh *)grid->view.straight;
}

static inline const mesh *mesh_unbent(const mesh *grid) { return grid->bend ? grid->under : grid; }

bool mesh_moves(const mesh *grid);
bool mesh_follows_scalars(const mesh *grid);

/* An expression of the true position as one of the position in mesh_unbent. */
const expr *mesh_unbend(const mesh *grid, const expr *e);

static inline bool mesh_cell_is_curved(const mesh *curved, int cell) {
  const int *range = curved->curves->first + curved->view.cell_root[cell];
  return range[0] < range[1];
}

/* What a curved layer adds at reference points of a cell. False, with nothing written, if the cell
   is straight. */
bool mesh_cell_bulges(const mesh *curved, int cell, int count, const double (*points)[3],
                      jet *sums);

/* The position and its derivatives at a reference point. Beyond the dimension those are unit
   vectors. */
void mesh_place(const mesh *grid, int cell, const double reference[3], jet place);

/* The true positions of at most MOST_LATTICE_POINTS reference points; and those in the unbent mesh,
   unless `unbent` is null. */
void mesh_positions(const mesh *grid, int cell, int count, const double (*points)[3],
                    double (*positions)[3], double (*unbent)[3]);

/* The position of one of some reference points that are asked for in many cells, such as nodes. */
void mesh_node_position(const mesh *grid, int cell, int count, const double (*nodes)[3], int node,
                        double position[3]);

/* The highest degree of a bulge in the cell, or on the corners in `mask` of a starting cell; at
   least 1. */
int mesh_cell_order(const mesh *grid, int cell, unsigned mask);

/* The reference points whose coordinates are multiples of 1 / divisions. Returns how many. */
enum { MOST_LATTICE_POINTS = 125 };
int shape_lattice(rothe_shape shape, int dimension, int divisions,
                  double points[MOST_LATTICE_POINTS][3]);

/* Whether it is curved or bent. A view that a plugin has filled in by itself has no `straight`. */
static inline bool is_layer(const rothe_mesh *view) {
  return view->straight && view->straight != view;
}

#endif
