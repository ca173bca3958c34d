/* Finds the bulge that takes an entity through given points, by least squares. The entities on its
   rim must have theirs already. */
#ifndef MESH_BULGE_FIT_H
#define MESH_BULGE_FIT_H

#include "mesh/bulge.h"

/* Serves all entities with `corners` vertices and the same reference points. */
typedef struct bulge_fitter bulge_fitter;

/* The points must determine a bulge of that degree. */
bulge_fitter *bulge_fitter_new(int corners, int degree, int count, const double (*points)[3]);
void bulge_fitter_free(bulge_fitter *self);

/* Where the bulges are, and the straight vertices that they are relative to. */
typedef struct bulge_site {
  GHashTable *bulges;
  const double *coordinates;
} bulge_site;

/* Replaces the entity's bulge by that of the lowest degree, or by none, that misses the targets by
   at most `accuracy` times the entity's size, or by rounding. Returns 0 then, and otherwise the
   miss of the highest degree in those units. */
double bulge_fit(const bulge_fitter *self, bulge_site site, mesh_entity entity,
                 const double (*targets)[3], double accuracy);

/* Gives the wanted place of a reference point of an entity, or returns false. */
typedef bool entity_map(const void *data, const double reference[3], double point[3]);

/* Fitters of rising degree for each kind of entity, made when they are first needed. */
enum { TRACER_STAGES = 3 };
typedef struct bulge_tracer {
  bulge_fitter *fitters[4][TRACER_STAGES];
  double noise; /* of the maps, as a share of an entity's size, if it is more than rounding */
} bulge_tracer;

void bulge_tracer_clear(bulge_tracer *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(bulge_tracer, bulge_tracer_clear)

/* Makes an entity follow a map to rounding, and returns as bulge_fit does; infinity if the map
   fails. The map may read the entity's old bulge. */
double bulge_trace(bulge_tracer *self, bulge_site site, mesh_entity entity, entity_map *map,
                   const void *data);

#endif
