/* What a Gmsh file holds, before it becomes a mesh. */
#ifndef INPUT_GMSH_FILE_H
#define INPUT_GMSH_FILE_H

#include "mesh/sketch.h"

/* The piece of the geometry that a node or an element lies on. */
typedef struct gmsh_home {
  int dimension, tag;
} gmsh_home;

typedef struct gmsh_file {
  const char *name;
  bool modern;    /* format 4.1 */
  GArray *points; /* of double[3] */
  /* By dimension. Corners are in a sketch's order, and the part is a position in `groups`. */
  GArray *elements[4];
  GPtrArray *groups;     /* interned lists of physical tags, each followed by a space; 0 is empty */
  GHashTable *names;     /* of physical groups, by gmsh_key */
  GArray *homes;         /* of gmsh_home, for each point if the file tells */
  GArray *high_order[4]; /* by dimension, the elements of order 2 and above; see gmsh_add_curves */

  int partitions;      /* how many the mesh was divided into, or 0 if that is not known */
  int partition_of[4]; /* by dimension, the one that all elements are in; 0 for none, -1 for several
                        */
} gmsh_file;

static inline void *gmsh_key(int dimension, int tag) {
  return GSIZE_TO_POINTER((gsize)(guint)tag << 2 | (gsize)dimension);
}

rothe_status gmsh_read_sections(GBytes *contents, gmsh_file *file);

#endif
