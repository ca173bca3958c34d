/* Evaluating a field at points where the basis has been tabulated. */
#ifndef OUTPUTS_LAYER_H
#define OUTPUTS_LAYER_H

#include <rothe/output.h>

/* One field of a frame's solution or of its error. */
typedef struct layer {
  const rothe_space *space;
  const double *coefficients; /* of that field, `space->fields` apart */
  int functions;
} layer;

/* The fields come first, and then their errors if the frame has them. */
static inline int layer_count(const rothe_frame *frame) {
  return frame->space->fields * (frame->error ? 2 : 1);
}

static inline layer frame_layer(const rothe_frame *frame, int number) {
  const rothe_space *space = frame->space;
  return number < space->fields
             ? (layer){space, frame->solution + number, space->functions}
             : (layer){space, frame->error + (number - space->fields), space->enriched_functions};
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
