#include "census.h"

#include "../common/coupling.h"
#include <math.h>

enum { SAMPLES = 200 };

/* What some basis functions have on average. One tells all if all unknowns exist. */
typedef struct tally {
  double unknowns, pairs; /* that exist, and that are in one group */
} tally;

static tally count_pairs(const rothe_space *space, const field_groups *groups) {
  const bool *exists = rothe_space_exists(space);
  const int samples = exists ? SAMPLES : 1;
  tally sum = {0, 0};
  for (int sample = 0; sample < samples; sample++) {
    const int first = (int)(fmod(0.618034 * sample, 1) * space->dofs) * space->fields;
    for (int group = 0; group < groups->count; group++) {
      double present = 0;
      for (int k = groups->start[group]; k < groups->start[group + 1]; k++)
        present += !exists || exists[first + groups->members[k]];
      sum.unknowns += present;
      sum.pairs += present * present;
    }
  }
  return (tally){fmax(sum.unknowns, 1) / samples, fmax(sum.pairs, 1) / samples};
}

/* The cube of a tetrahedron's diameter is 31 volumes if it is cut from a cube, and 17 times its
   length over its height if it is cut from a flat box. This is one ten times as long as high. */
static const double flat_shape = 170;

static bool has_flat_cells(const rothe_mesh *mesh) {
  int flat = 0;
  for (int sample = 0; mesh->dimension == 3 && sample < SAMPLES; sample++) {
    const int cell = (int)(fmod(0.618034 * sample, 1) * mesh->cell_count);
    flat += pow(rothe_mesh_diameter(mesh->straight, cell), 3) >
            flat_shape * rothe_mesh_volume(mesh->straight, cell);
  }
  return 2 * flat > SAMPLES;
}

/* The growth of the factor is that of nested dissection, and its constants are measured. */
census take_census(const rothe_matrix *a) {
  const rothe_space *space = a->space;
  g_autofree guint8 *links = find_links(a);
  g_auto(field_groups) joined = group_fields(space->fields, links, IN_PATTERN);
  g_auto(field_groups) coupled = group_fields(space->fields, links, NOT_ZERO);
  const tally wide = count_pairs(space, &joined), narrow = count_pairs(space, &coupled);
  const double dofs = space->dofs, parts = a->imaginary ? 2 : 1;
  const double per_dof = space->mesh->dimension == 3 ? 12 * cbrt(dofs) : 2.6 * log2(dofs + 1);
  census result = {.joined = parts * wide.pairs / wide.unknowns,
                   .coupled = parts * narrow.pairs / narrow.unknowns,
                   .factor_size =
                       per_dof * dofs * narrow.pairs * parts * parts * (a->symmetric ? 1 : 2)};
  result.has_flat_cells = has_flat_cells(space->mesh);
  for (int group = 0; group < coupled.count; group++)
    result.has_network |= is_sparse_group(&coupled, links, group);
  return result;
}
