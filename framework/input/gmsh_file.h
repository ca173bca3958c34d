/* What a Gmsh file holds, before it becomes a mesh. */
#ifndef INPUT_GMSH_FILE_H
#define INPUT_GMSH_FILE_H

#include "mesh/sketch.h"

typedef struct gmsh_file {
  const char *name;
  GArray *points; /* of double[3] */
  /* By dimension. Corners are in a sketch's order, and the part is a position in `groups`. */
  GArray *elements[4];
  GPtrArray *groups; /* interned lists of physical tags, each followed by a space; 0 is empty */
  GHashTable *names; /* of physical groups, by gmsh_key */
  bool curved[4];    /* some element has more nodes than corners */
} gmsh_file;

static inline void *gmsh_key(int dimension, int tag) {
  return GSIZE_TO_POINTER((gsize)(guint)tag << 2 | (gsize)dimension);
}

rothe_status gmsh_read_sections(GBytes *contents, gmsh_file *file);

#endif
