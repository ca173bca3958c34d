#include "fem/reactions.h"

typedef struct weighted_entry {
  int index;
  double weight;
} weighted_entry;

struct reaction {
  double *weights;               /* a vector of coefficients */
  GArray *rows;                  /* those of this rank, with the other sign */
  GArray *entries[MATRIX_KINDS]; /* a column may occur several times */
};

/* A vertex has the share of its faces with given values that lie on the boundary. */
static double *whole_weights(const model *weak, const space *whole, int field,
                             const bool *through) {
  const mesh *grid = whole->grid;
  double *weights = g_new0(double, space_enriched_unknowns(whole) + weak->scalars);
  g_autofree int *faces = g_new0(int, whole->view.dofs);
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    const expr *given = given_value(weak->dirichlet[field * weak->parts + face->part]);
    const unsigned corners = shape_side_corners(grid->view.shape, grid->view.dimension, face->side);
    for (int k = 0; given && k < grid->view.corners; k++) {
      const int dof = space_cell_dofs(whole, face->cell)[k];
      faces[dof] += corners >> k & 1 ? 1 : 0;
      weights[dof * weak->fields + field] += corners >> k & through[face->part];
    }
  }
  for (int dof = 0; dof < whole->view.dofs; dof++)
    weights[dof * weak->fields + field] /= MAX(faces[dof], 1);
  return weights;
}

reaction *reaction_new(const model *weak, const subdomain *own_part, int field,
                       const bool *through) {
  reaction *self = g_new(reaction, 1);
  self->weights =
      subdomain_restrict(own_part, whole_weights(weak, own_part->whole, field, through));
  self->rows = g_array_new(FALSE, FALSE, sizeof(weighted_entry));
  for (int kind = 0; kind < MATRIX_KINDS; kind++)
    self->entries[kind] = g_array_new(FALSE, FALSE, sizeof(weighted_entry));
  for (int row = field; row < own_part->share.own_dofs * weak->fields; row += weak->fields)
    if (self->weights[row] != 0)
      g_array_append_vals(self->rows, &((weighted_entry){row, -self->weights[row]}), 1);
  return self;
}

void reaction_free(reaction *self) {
  if (!self)
    return;
  g_free(self->weights);
  g_array_unref(self->rows);
  for (int kind = 0; kind < MATRIX_KINDS; kind++)
    g_array_unref(self->entries[kind]);
  g_free(self);
}

static double weighted_sum(const GArray *entries, const double *x) {
  double sum = 0;
  for (guint k = 0; k < entries->len; k++) {
    const weighted_entry *at = &g_array_index(entries, weighted_entry, k);
    sum += at->weight * x[at->index];
  }
  return sum;
}

double reaction_of(const reaction *self, const double *assembled) {
  return self ? weighted_sum(self->rows, assembled) : 0;
}

void reaction_take_row(reaction *self, matrix_kind kind, const pattern *shape,
                       const double *values) {
  if (!self)
    return;
  g_array_set_size(self->entries[kind], 0);
  for (guint k = 0; k < self->rows->len; k++) {
    const weighted_entry row = g_array_index(self->rows, weighted_entry, k);
    for (int at = shape->row_start[row.index]; at < shape->row_start[row.index + 1]; at++)
      g_array_append_vals(self->entries[kind],
                          &((weighted_entry){shape->column[at], row.weight * values[at]}), 1);
  }
}

double reaction_product(const reaction *self, matrix_kind kind, const double *x) {
  return self ? weighted_sum(self->entries[kind], x) : 0;
}

kernel_input reaction_input(const reaction *self, const kernel_input *input) {
  kernel_input weighted = *input;
  weighted.rates = self ? self->weights : input->rates;
  return weighted;
}
