/* Evaluating a field at points where the basis has been tabulated. */
#ifndef OUTPUTS_LAYER_H
#define OUTPUTS_LAYER_H

#include <rothe/output.h>

/* One field of a frame's solution or of its error. */
typedef struct layer {
  const rothe_space *space;
  const double *coefficients; /* of that field, `space->fields` apart */
  int functions, field;
} layer;

/* The fields come first, and then their errors if the frame has them. */
static inline int layer_count(const rothe_frame *frame) {
  return frame->space->fields * (frame->error ? 2 : 1);
}

static inline layer frame_layer(const rothe_frame *frame, int number) {
  const rothe_space *space = frame->space;
  return number < space->fields ? (layer){space, frame->solution + number, space->functions, number}
                                : (layer){space, frame->error + (number - space->fields),
                                          space->enriched_functions, number - space->fields};
}

/* See `support` in space.h. */
static inline unsigned layer_support(const layer *shown, int cell) {
  const rothe_space *space = shown->space;
  return space->support ? space->support[(size_t)cell * space->fields + shown->field]
                        : ROTHE_WHOLE_CELL;
}

/* A bit for each side of a cell on which a field lives that does not live in the cell. */
static inline unsigned inhabited_sides(const rothe_space *space, int cell) {
  unsigned sides = 0;
  for (int f = 0; space->support && f < space->fields; f++)
    sides |= space->support[(size_t)cell * space->fields + f];
  return sides & ~(unsigned)ROTHE_WHOLE_CELL;
}

/* A bit for each side that a reference point lies on, to the rounding of a float. */
static inline unsigned sides_through(const rothe_mesh *mesh, const double reference[3]) {
  const double rounding = 1e-6;
  const bool simplex = mesh->shape == ROTHE_SIMPLEX;
  unsigned sides = simplex && reference[0] + reference[1] + reference[2] > 1 - rounding;
  for (int axis = 0; axis < mesh->dimension; axis++) {
    sides |= (unsigned)(reference[axis] < rounding) << (simplex ? axis + 1 : 2 * axis);
    sides |= (unsigned)(!simplex && reference[axis] > 1 - rounding) << (2 * axis + 1);
  }
  return sides;
}

static inline void layer_gather(const layer *shown, int cell, double *local) {
  const int *dofs = shown->space->cell_dofs + (size_t)cell * shown->space->enriched_functions;
  for (int i = 0; i < shown->functions; i++)
    local[i] = shown->coefficients[(size_t)dofs[i] * shown->space->fields];
}

/* `basis` is a table [point][enriched function], and `local` what was gathered. */
static inline double layer_value(const layer *shown, const double *local, const double *basis,
                                 int point) {
  const double *row = basis + (size_t)point * shown->space->enriched_functions;
  double sum = 0;
  for (int i = 0; i < shown->functions; i++)
    sum += row[i] * local[i];
  return sum;
}

#endif
