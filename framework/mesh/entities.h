/* Numbers the edges and faces of a mesh as they are met. */
#ifndef MESH_ENTITIES_H
#define MESH_ENTITIES_H

#include <glib.h>
#include <stdbool.h>

typedef struct entity_table entity_table;

entity_table *entity_table_new(int vertex_count);
void entity_table_free(entity_table *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(entity_table, entity_table_free)

/* The number of the entity with these one to four vertices, in any order. A new one gets the next
   number if `insert`, and -1 otherwise. A quadrilateral is known by its three lowest vertices. */
int entity_find(entity_table *table, int count, const int *vertices, bool insert);

int entity_count(const entity_table *table);

/* Copies the vertices whose bits are set in `mask`, renamed by `rename` unless that is null.
   Returns how many. */
int select_vertices(const int *corners, unsigned mask, const int *rename, int *selected);

/* Sorts a few vertices by `rank`, or by their own numbers if that is null. */
void sort_vertices(int count, int *vertices, const int *rank);

#endif
