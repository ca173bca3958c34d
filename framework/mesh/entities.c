#include "mesh/entities.h"

#include <string.h>

/* Each vertex heads a short list of the entities in which it is the lowest. */
typedef struct entity {
  int second, third, next;
} entity;

struct entity_table {
  int *first;
  GArray *entities;
};

entity_table *entity_table_new(int vertex_count) {
  entity_table *table = g_new(entity_table, 1);
  table->first = g_new(int, vertex_count);
  memset(table->first, -1, vertex_count * sizeof(int));
  table->entities = g_array_new(FALSE, FALSE, sizeof(entity));
  return table;
}

void entity_table_free(entity_table *table) {
  g_free(table->first);
  g_array_unref(table->entities);
  g_free(table);
}

int entity_find(entity_table *table, int count, const int *vertices, bool insert) {
  int key[4] = {-1, -1, -1, -1};
  memcpy(key, vertices, count * sizeof(int));
  sort_vertices(count, key, NULL);
  const entity *entities = (const entity *)table->entities->data;
  for (int at = table->first[key[0]]; at >= 0; at = entities[at].next)
    if (entities[at].second == key[1] && entities[at].third == key[2])
      return at;
  if (!insert)
    return -1;
  const entity added = {key[1], key[2], table->first[key[0]]};
  g_array_append_val(table->entities, added);
  table->first[key[0]] = entity_count(table) - 1;
  return table->first[key[0]];
}

int entity_count(const entity_table *table) { return (int)table->entities->len; }

int select_vertices(const int *corners, unsigned mask, const int *rename, int *selected) {
  int count = 0;
  for (int corner = 0; mask >> corner; corner++)
    if (mask >> corner & 1)
      selected[count++] = rename ? rename[corners[corner]] : corners[corner];
  return count;
}

void sort_vertices(int count, int *vertices, const int *rank) {
  for (int i = 1; i < count; i++) {
    const int moved = vertices[i];
    int j = i;
    for (; j > 0 && (rank ? rank[vertices[j - 1]] > rank[moved] : vertices[j - 1] > moved); j--)
      vertices[j] = vertices[j - 1];
    vertices[j] = moved;
  }
}
