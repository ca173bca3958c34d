/* A starting mesh in an archive, with its names, curves and bend. */
#ifndef RECORDING_MESH_IMAGE_H
#define RECORDING_MESH_IMAGE_H

#include "expr/expr.h"
#include "host/archive.h"
#include "mesh/mesh.h"

/* `images` are those of its bend as expressions of position alone, or null. */
void mesh_image_write(const mesh *grid, const expr *const *images, archive *store);

/* Gives ROTHE_INVALID for what no mesh could have written. */
rothe_status mesh_image_read(archive *store, const mesh **result);

/* Writes interned strings, or reads them into an empty array. */
void archive_names(archive *store, const char *key, GPtrArray *names);

#endif
