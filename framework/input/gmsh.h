/* Meshes in Gmsh's formats 2.2 and 4.1, as text or binary. */
#ifndef INPUT_GMSH_H
#define INPUT_GMSH_H

#include "mesh/mesh.h"

/* Messages start with `name`. `notices` gets a line for each thing that had to be changed. Unless
   `curved`, only the corners of the cells are used. */
rothe_status gmsh_parse(GBytes *contents, const char *name, bool curved, GString *notices,
                        const mesh **result);

#endif
