/* The faces at which regions touch. A divided mesh lists them among its faces, once from each side,
   and so too the named faces inside it. Refined meshes inherit them like any boundary. */
#ifndef MESH_CONTACTS_H
#define MESH_CONTACTS_H

#include "mesh/mesh.h"

/* What all faces of one part of a divided mesh have in common. */
typedef struct face_kind {
  int own, beyond; /* the parts of the cells on the two sides; -1 for none */
  int opposite;    /* the part of the same faces as seen from beyond, or -1 */
  bool periodic;
} face_kind;

/* The divided copy of a starting mesh. A face between regions bears the names of the region beyond
   it, and then its own. */
rothe_status mesh_divide(const mesh *grid, const mesh **result);

/* For sketch_finish: replaces the faces of a new straight mesh. */
void mesh_list_contacts(mesh *grid);

/* For each face, the same face as seen from its other cell; -1 if the mesh has none. The caller
   frees the array. */
int *mesh_opposite_faces(const mesh *grid);

/* For each part of the faces of a divided mesh. One that is not in use has no `own`. The caller
   frees the array. */
face_kind *mesh_face_kinds(const mesh *grid);

#endif
