/* The multilevel nodal basis preconditioner that is robust in the step, (6.15) of Bornemann (1991):

     B r = damped coarse solve + 2 sum over hats psi of theta(psi) r(psi) / (1, psi) psi,

   where theta is 1 / lambda of a hat less 1 / lambda of the next finer one at its vertex (6.14).
   The paper's lambda, 1 + tau (q + 4^level), needs a scaled problem and one Helmholtz shift q for
   the domain. Here lambda is the hat's own Rayleigh quotient 2 a(psi, psi) / (1, psi), which holds
   the local step, shift and diffusion in any units. */
#include "levels/additive.h"
#include <glib.h>
#include <math.h>
#include <rothe/preconditioner.h>

/* (1, psi) of each hat on the finest level, up to a common factor. */
static double *hat_volumes(const rothe_space *space) {
  double *volumes = g_new0(double, space->dofs);
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    const double volume = rothe_mesh_volume(space->mesh, cell);
    for (int corner = 0; corner < space->mesh->corners; corner++)
      volumes[space->cell_dofs[(size_t)cell * space->enriched_functions + corner]] += volume;
  }
  return volumes;
}

/* Multiplies the node's inverse diagonal by theta lambda, field by field and symmetrically. `finer`
   holds 1 / lambda of the last hat at this vertex, or 0, and is brought up to date. */
static void weigh_node(const hierarchy *linear, int k, double volume, double *finer) {
  const int fields = linear->fields;
  double *inverse = node_inverse(linear, k);
  for (int f = 0; f < fields; f++) {
    const double own = fabs(inverse[f * (fields + 1)]) * volume;
    const double root = finer[f] == 0 ? 1 : own > finer[f] ? sqrt(1 - finer[f] / own) : 0;
    finer[f] = fmax(finer[f], own);
    for (int other = 0; other < fields; other++)
      inverse[f * fields + other] *= root;
    for (int other = 0; other < fields; other++)
      inverse[other * fields + f] *= root;
  }
}

static void weigh_terms(const hierarchy *linear) {
  g_autofree double *volumes = hat_volumes(linear->matrix->space);
  g_autofree double *finer = g_new0(double, linear->matrix->rows);
  for (int k = 0; k <= coarsest(linear); k++) {
    const level *at = level_at(linear, k);
    for (int i = at->nodes.first; i < at->nodes.first + at->changed; i++) {
      const int dof = node_at(linear, i)->dof;
      weigh_node(linear, i, volumes[dof], finer + dof * linear->fields);
    }
    const descent *first = (const descent *)linear->descents->data + at->descents.first;
    for (const descent *link = first; link < first + at->descents.count; link++)
      volumes[link->parent] += link->weight * volumes[link->child];
  }
}

/* In place of tau / (1 + tau), the share of a row that cancels: 0 for mass and 1 for diffusion. */
static double cancelling_share(const hierarchy *linear, span row, int field) {
  double share = 0;
  for (int at = field * linear->fields; at < (field + 1) * linear->fields; at++) {
    double sum = 0, magnitudes = 0;
    for (int e = row.first; e < row.first + row.count; e++) {
      sum += entry_at(linear, e)[at];
      magnitudes += fabs(entry_at(linear, e)[at]);
    }
    share = magnitudes > 0 ? fmax(share, 1 - fabs(sum) / magnitudes) : share;
  }
  return share;
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  additive *self = state;
  const hierarchy *linear = &self->linear;
  self->with_parents = true;
  ROTHE_TRY(additive_prepare(self, matrix));
  weigh_terms(linear);
  const node *nodes = node_at(linear, level_at(linear, coarsest(linear))->nodes.first);
  double *damping = rothe_array_resize(self->damping, linear->coarse.rows);
  for (int row = 0; row < linear->coarse.rows; row++)
    damping[row] =
        sqrt(cancelling_share(linear, nodes[row / linear->fields].row, row % linear->fields));
  return ROTHE_OK;
}

ROTHE_API const rothe_preconditioner rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_preconditioner, ROTHE_PRECONDITIONER, "bpx"),
               .summary = "the sum over all levels of hat functions, robust in the step",
               .source = "Bramble, Pasciak and Xu 1990; Bornemann 1991",
               .options = additive_options, .state_size = sizeof(additive),
               .create = additive_create},
    .prepare = prepare,
    .apply = additive_apply};
