/* How far a vertex, an edge or a face lies from its straight self.

   A bulge is a polynomial on its entity that vanishes on the entity's rim. It is blended into each
   cell that has the entity, as in Szabo and Babuska (1991), and a cell's map is the straight one
   plus its bulges. So neighbours agree, and the map is smooth up to the corners. */
#ifndef MESH_BULGE_H
#define MESH_BULGE_H

#include "mesh/mesh.h"

/* A hexahedron has 8 vertices, 12 edges and 6 faces. */
enum { MOST_ENTITIES = 26 };

/* A vertex, an edge, a triangle, or a quadrilateral in tensor order. */
typedef struct mesh_entity {
  int count, vertices[4];
} mesh_entity;

static inline rothe_shape entity_shape(int count) {
  return count == 4 ? ROTHE_TENSOR : ROTHE_SIMPLEX;
}

static inline int entity_dimension(int count) { return MIN(count - 1, 2); }

/* The entities on the rim of a cell, as sets of its corners. The list ends with 0, and the vertices
   come first, then the edges. */
const unsigned char *shape_entities(rothe_shape shape, int dimension);

mesh_entity entity_among(const int *corners, unsigned mask);

/* Whether its vertices differ, as they do unless a file is faulty. */
bool entity_is_proper(mesh_entity entity);

/* A product of barycentric coordinates, times the sum of coefficients[j (degree + 1) + i] r^i s^j,
   where r and s are coordinates about the entity's centre. */
typedef struct bulge {
  mesh_entity entity;
  int degree;
  double coefficients[][3];
} bulge;

bulge *bulge_new(mesh_entity entity, int degree);
size_t bulge_terms(const bulge *self);
/* The degree of the entity's own map. */
int bulge_order(const bulge *self);

/* A set of entities, or of structs that start with one. The order of vertices does not count. It
   frees its members. */
GHashTable *entity_set_new(void);

/* The same bulges on vertices with new numbers, without those that have a vertex numbered -1. Null
   `numbers` keep the old ones. */
GHashTable *bulges_copy(GHashTable *bulges, const int *numbers);

/* A bulge as a cell sees it. */
typedef struct placed_bulge {
  const bulge *source;
  unsigned char corners[4]; /* the cell's, for the entity's vertices */
} placed_bulge;

placed_bulge bulge_place(const bulge *source, const int *corners);

/* Finds the bulges on the rim of a cell, and returns how many there are. */
int bulges_find(GHashTable *bulges, rothe_shape shape, int dimension, const int *corners,
                placed_bulge found[MOST_ENTITIES]);

/* Whether an entity or its rim has a bulge. */
bool entity_is_curved(GHashTable *bulges, mesh_entity entity);

typedef struct cell_bulges {
  rothe_shape shape;
  int dimension, count;
  const placed_bulge *list;
} cell_bulges;

/* Row 0 is a vector, and row 1 + a its derivative by reference coordinate a. */
typedef double jet[4][3];

/* The sum of a cell's bulges at reference points. */
void bulges_evaluate(const cell_bulges *cell, int count, const double (*points)[3], jet *sums);

/* Adds that sum, without its derivatives, to positions. */
void bulges_displace(const cell_bulges *cell, int count, const double (*points)[3],
                     double (*positions)[3]);

/* Where a point of an entity lies, from the straight `coordinates` and all bulges. */
void entity_point(GHashTable *bulges, const double *coordinates, mesh_entity entity,
                  const double reference[3], double point[3]);

#endif
