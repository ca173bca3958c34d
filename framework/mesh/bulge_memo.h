/* The bulges of a curved mesh at the points of the rules in use. They cost several times what the
   rest of a kernel does, and all kernels, followers and later meshes ask for the same ones. */
#ifndef MESH_BULGE_MEMO_H
#define MESH_BULGE_MEMO_H

#include "mesh/layers.h"

/* For one list of reference points. It lives as long as the mesh, and threads may share it. */
typedef struct bulge_table bulge_table;

/* Null if there are too many tables already. */
bulge_table *bulge_table_of(const mesh *curved, int count, const double (*points)[3]);

/* As mesh_cell_bulges, for all the table's points. Null if the cell is straight, if memory is short
   or if the table is null. */
const jet *bulge_table_get(bulge_table *table, int cell);

/* Gives a mesh that nobody uses yet what the previous one knows of the cells that they share. */
void bulge_memo_inherit(const mesh *curved, const mesh *previous);

bulge_memo *bulge_memo_new(void);
void bulge_memo_free(bulge_memo *self);

#endif
