/* What a mesh shows on the page: its cells in 1D and 2D, and their cuts with a plane in 3D.
   Curved cells are shown in pieces that are straight to within a pixel. */
#ifndef REPORT_SECTION_H
#define REPORT_SECTION_H

#include <glib.h>
#include <rothe/mesh.h>

typedef struct section {
  const rothe_mesh *mesh;
  int axes[3];            /* across the page, up it, and out of it */
  double low[3], high[3]; /* of the mesh, along those */
  double share, level;    /* where the plane is on the last of them */
} section;

typedef struct section_point {
  double page[2], reference[3];
} section_point;

/* A triangle, or in 1D a segment whose third corner repeats the first. */
typedef struct patch {
  int cell;
  unsigned edges; /* bit k: the side from corner k to the next is an edge of the mesh */
  section_point corners[3];
  unsigned ribbon; /* 0, or the sides of the cell whose fields it shows; see ribbon.h */
} patch;

/* The plane is normal to an axis, at a share of the mesh's extent. Below 3D, `normal` is 2. */
section section_new(const rothe_mesh *mesh, int normal, double share);

/* Appends the patches of a cell. */
void section_patches(const section *self, int cell, GArray *patches);

#endif
