#include "ribbon.h"

#include "../layer.h"
#include <math.h>

static const double ribbon_width = 0.02, nudge = 1e-4; /* as shares of the picture */

/* Two triangles, whose inner corners repeat the values of the outer ones. */
static void add_ribbon(const section *shown, const patch *beside, int edge, unsigned sides,
                       GArray *patches) {
  const section_point from = beside->corners[edge], to = beside->corners[(edge + 1) % 3];
  const double *third = beside->corners[(edge + 2) % 3].page;
  const double across[2] = {from.page[1] - to.page[1], to.page[0] - from.page[0]};
  const double inwards =
      across[0] * (third[0] - from.page[0]) + across[1] * (third[1] - from.page[1]);
  const double size = MAX(shown->high[0] - shown->low[0], shown->high[1] - shown->low[1]);
  const double scale = copysign(ribbon_width * size / hypot(across[0], across[1]), inwards);
  section_point inner[2] = {from, to};
  for (int k = 0; k < 4; k++)
    inner[k / 2].page[k % 2] = CLAMP(inner[k / 2].page[k % 2] + scale * across[k % 2],
                                     shown->low[k % 2], shown->high[k % 2]);
  const patch halves[2] = {
      {.cell = beside->cell, .ribbon = sides, .corners = {from, to, inner[1]}},
      {.cell = beside->cell, .ribbon = sides, .corners = {from, inner[1], inner[0]}}};
  if (isfinite(scale))
    g_array_append_vals(patches, halves, 2);
}

/* In 3D a plane along faces of the mesh meets the cells with an inhabited side only in an edge, so
   the ribbons are cut a little beside it. */
void patches_with_ribbons(const section *shown, const rothe_space *space, int cell,
                          GArray *patches) {
  const unsigned inhabited = inhabited_sides(space, cell);
  const bool line = space->mesh->dimension == 1;
  section_patches(shown, cell, patches);
  if (!inhabited)
    return;
  g_autoptr(GArray) cut = g_array_new(FALSE, FALSE, sizeof(patch));
  section nudged = *shown;
  nudged.level += (shown->share < 0.5 ? nudge : -nudge) * (shown->high[2] - shown->low[2]);
  section_patches(&nudged, cell, cut);
  for (guint k = 0; k < cut->len; k++)
    for (int edge = 0; edge < (line ? 2 : 3); edge++) {
      const patch beside = g_array_index(cut, patch, k);
      const section_point from = beside.corners[edge];
      const unsigned sides =
          inhabited & sides_through(space->mesh, from.reference) &
          (line ? ~0U : sides_through(space->mesh, beside.corners[(edge + 1) % 3].reference));
      if (sides && line)
        g_array_append_vals(
            patches, &((patch){.cell = cell, .ribbon = sides, .corners = {from, from, from}}), 1);
      else if (sides)
        add_ribbon(shown, &beside, edge, sides, patches);
    }
}
