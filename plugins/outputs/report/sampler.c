#include "sampler.h"

#include "../packer.h"
#include <math.h>
#include <string.h>

void sampler_clear(sampler *self) {
  for (int k = 0; k < BASIS_TABLES; k++)
    g_clear_pointer(&self->tables[k].values, g_free);
}

/* A tensor cell's polynomials have a higher total degree; one more catches most of that. */
void sampler_use(sampler *self, const rothe_frame *frame) {
  const rothe_space *space = frame->space;
  const bool curve = space->mesh->dimension == 1;
  const int own = frame->error ? space->enriched_degree : space->degree;
  const int degree = MIN(own + (!curve && space->mesh->shape == ROTHE_TENSOR), MOST_PATCH_DEGREE);
  if (degree != self->degree || space->enriched_functions != self->functions)
    sampler_clear(self);
  self->frame = frame;
  self->degree = degree;
  self->functions = space->enriched_functions;
  self->nodes = curve ? degree + 1 : node_number(degree, 0, degree) + 1;
}

static void tabulate(const sampler *self, basis_table *table) {
  const rothe_space *space = self->frame->space;
  if (!table->values)
    table->values = g_new(double, (size_t)self->nodes * space->enriched_functions);
  for (int node = 0, i = 0, j = 0; node < self->nodes; node++, i++) {
    if (i + j > self->degree) {
      i = 0;
      j++;
    }
    double reference[3];
    for (int k = 0; k < 3; k++)
      reference[k] = ((self->degree - i - j) * table->corners[0][k] + i * table->corners[1][k] +
                      j * table->corners[2][k]) /
                     self->degree;
    rothe_space_basis(space, reference, table->values + node * space->enriched_functions, NULL);
  }
}

static const double *basis_on(sampler *self, const patch *piece) {
  double corners[3][3];
  for (int k = 0; k < 3; k++)
    memcpy(corners[k], piece->corners[k].reference, sizeof corners[k]);
  basis_table *table = &self->tables[libdeflate_crc32(0, corners, sizeof corners) % BASIS_TABLES];
  bool known = table->values;
  for (int k = 0; k < 9; k++)
    known &= corners[k / 3][k % 3] == table->corners[k / 3][k % 3];
  if (!known) {
    memcpy(table->corners, corners, sizeof corners);
    tabulate(self, table);
  }
  return table->values;
}

void sampler_evaluate(sampler *self, const patch *piece, double *values, size_t stride) {
  const double *basis = basis_on(self, piece);
  double local[ROTHE_MAX_FUNCTIONS];
  for (int number = 0; number < layer_count(self->frame); number++) {
    const layer shown = frame_layer(self->frame, number);
    const bool lives =
        layer_support(&shown, piece->cell) & (piece->ribbon ? piece->ribbon : ROTHE_WHOLE_CELL);
    layer_gather(&shown, piece->cell, local);
    for (int node = 0; node < self->nodes; node++)
      values[number * stride + node] = lives ? layer_value(&shown, local, basis, node) : NAN;
  }
}
