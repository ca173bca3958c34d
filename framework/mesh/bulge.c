#include "mesh/bulge.h"

#include "algebra/simd.h"
#include "mesh/entities.h"
#include "mesh/vector3.h"
#include <string.h>

const unsigned char *shape_entities(rothe_shape shape, int dimension) {
  static const unsigned char lists[2][4][MOST_ENTITIES + 1] = {
      [ROTHE_SIMPLEX] = {{0},
                         {1, 2},
                         {1, 2, 4, 3, 5, 6},
                         {1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14}},
      [ROTHE_TENSOR] = {
          {0}, {1, 2}, {1, 2, 4, 8, 3, 5, 10, 12}, {0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40,
                                                    0x80, 0x03, 0x0C, 0x30, 0xC0, 0x05, 0x0A,
                                                    0x50, 0xA0, 0x11, 0x22, 0x44, 0x88, 0x0F,
                                                    0xF0, 0x33, 0xCC, 0x55, 0xAA}}};
  return lists[shape][dimension];
}

mesh_entity entity_among(const int *corners, unsigned mask) {
  mesh_entity entity = {0};
  entity.count = select_vertices(corners, mask, NULL, entity.vertices);
  return entity;
}

bool entity_is_proper(mesh_entity entity) {
  sort_vertices(entity.count, entity.vertices, NULL);
  for (int k = 1; k < entity.count; k++)
    if (entity.vertices[k] == entity.vertices[k - 1])
      return false;
  return true;
}

static size_t terms_of(int count, int degree) {
  return count > 2 ? (degree + 1) * (degree + 1) : degree + 1;
}

size_t bulge_terms(const bulge *self) { return terms_of(self->entity.count, self->degree); }

int bulge_order(const bulge *self) {
  return self->degree + (self->entity.count == 4 ? 2 : self->entity.count);
}

bulge *bulge_new(mesh_entity entity, int degree) {
  bulge *self = g_malloc0(sizeof *self + terms_of(entity.count, degree) * sizeof(double[3]));
  self->entity = entity;
  self->degree = degree;
  return self;
}

static guint hash_entity(const void *key) {
  const mesh_entity *entity = key;
  guint64 hash = 0;
  for (int k = 0; k < entity->count; k++) {
    const guint64 scattered = (entity->vertices[k] + 1U) * G_GUINT64_CONSTANT(0x9E3779B97F4A7C15);
    hash += (scattered ^ scattered >> 29) * G_GUINT64_CONSTANT(0xBF58476D1CE4E5B9);
  }
  return (guint)(hash >> 32);
}

static gboolean same_entity(const void *first, const void *second) {
  mesh_entity a = *(const mesh_entity *)first, b = *(const mesh_entity *)second;
  sort_vertices(a.count, a.vertices, NULL);
  sort_vertices(b.count, b.vertices, NULL);
  return a.count == b.count && memcmp(a.vertices, b.vertices, a.count * sizeof(int)) == 0;
}

GHashTable *entity_set_new(void) {
  return g_hash_table_new_full(hash_entity, same_entity, g_free, NULL);
}

GHashTable *bulges_copy(GHashTable *bulges, const int *numbers) {
  GHashTable *copies = entity_set_new();
  GHashTableIter walk;
  g_hash_table_iter_init(&walk, bulges);
  for (void *key; g_hash_table_iter_next(&walk, &key, NULL);) {
    bulge *copy = g_memdup2(key, sizeof(bulge) + bulge_terms(key) * sizeof(double[3]));
    bool kept = true;
    for (int k = 0; numbers && k < copy->entity.count; k++)
      kept &= (copy->entity.vertices[k] = numbers[copy->entity.vertices[k]]) >= 0;
    if (kept)
      g_hash_table_add(copies, copy);
    else
      g_free(copy);
  }
  return copies;
}

placed_bulge bulge_place(const bulge *source, const int *corners) {
  placed_bulge placed = {.source = source};
  for (int k = 0; k < source->entity.count; k++)
    while (corners[placed.corners[k]] != source->entity.vertices[k])
      placed.corners[k]++;
  return placed;
}

int bulges_find(GHashTable *bulges, rothe_shape shape, int dimension, const int *corners,
                placed_bulge found[MOST_ENTITIES]) {
  int count = 0;
  for (const unsigned char *mask = shape_entities(shape, dimension); *mask; mask++) {
    const mesh_entity entity = entity_among(corners, *mask);
    const bulge *source = g_hash_table_lookup(bulges, &entity);
    if (source)
      found[count++] = bulge_place(source, corners);
  }
  return count;
}

bool entity_is_curved(GHashTable *bulges, mesh_entity entity) {
  placed_bulge found[MOST_ENTITIES];
  return g_hash_table_contains(bulges, &entity) ||
         bulges_find(bulges, entity_shape(entity.count), entity_dimension(entity.count),
                     entity.vertices, found) > 0;
}

/* A linear function of the reference point: its value at the origin, and its gradient. */
typedef struct linear {
  double terms[4];
} linear;

/* The blend is the product of the factors; r and s are the bulge's coordinates. */
typedef struct blend {
  int count;
  linear factors[5], r, s;
} blend;

static const linear barycentric[4] = {
    {{1, -1, -1, -1}}, {{0, 1, 0, 0}}, {{0, 0, 1, 0}}, {{0, 0, 0, 1}}};

static void simplex_blend(const placed_bulge *placed, blend *made) {
  const int count = placed->source->entity.count;
  for (; made->count < count; made->count++)
    made->factors[made->count] = barycentric[placed->corners[made->count]];
  const linear *l = made->factors;
  for (int k = 0; k < 4; k++) {
    made->r.terms[k] = count > 1 ? l[1].terms[k] - l[0].terms[k] : 0;
    made->s.terms[k] = count > 2 ? l[2].terms[k] - (l[0].terms[k] + l[1].terms[k]) / 2 : 0;
  }
}

/* The function of one axis that is 1 at a corner and 0 across from it. */
static linear towards(int corner, int axis) {
  const int high = corner >> axis & 1;
  linear made = {{!high}};
  made.terms[1 + axis] = high ? 1 : -1;
  return made;
}

static void tensor_blend(const placed_bulge *placed, int dimension, blend *made) {
  const unsigned char *corners = placed->corners;
  made->r = made->s = (linear){0};
  for (int axis = 0; axis < dimension; axis++)
    made->factors[made->count++] = towards(corners[0], axis);
  for (int k = 1; k <= entity_dimension(placed->source->entity.count); k++) {
    const linear along = towards(corners[k], __builtin_ctz(corners[0] ^ corners[k]));
    made->factors[made->count++] = along;
    for (int term = 0; term < 4; term++)
      (k == 1 ? &made->r : &made->s)->terms[term] = 2 * along.terms[term] - (term == 0);
  }
}

enum { AT_ONCE = LANES / 2 };

#define INLINED __attribute__((always_inline)) static inline
#define VALUE_OF(f, at)                                                                            \
  ((f).terms[0] + (f).terms[1] * (at)[0] + (f).terms[2] * (at)[1] + (f).terms[3] * (at)[2])

/* Horner's rule. The rows of `sums` are the value and its derivatives by r and s. */
INLINED void sum_terms(const bulge *source, const half_row *r, const half_row *s,
                       half_row sums[3][3]) {
  const int degree = source->degree, count = source->entity.count;
  for (int j = count > 2 ? degree : 0; j >= 0; j--) {
    const double(*row)[3] = source->coefficients + j * (degree + 1);
    half_row value[3] = {0}, slope[3] = {0};
    for (int i = count == 3 ? degree - j : degree; i >= 0; i--)
      for (int b = 0; b < 3; b++) {
        slope[b] = slope[b] * *r + value[b];
        value[b] = value[b] * *r + row[i][b];
      }
    for (int b = 0; b < 3; b++) {
      sums[2][b] = sums[2][b] * *s + sums[0][b];
      sums[0][b] = sums[0][b] * *s + value[b];
      sums[1][b] = sums[1][b] * *s + slope[b];
    }
  }
}

INLINED void add_bulge(const bulge *source, const blend *map, const half_row at[3],
                       half_row total[4][3]) {
  half_row weight[4] = {{1, 1, 1, 1}}, sums[3][3] = {0};
  for (const linear *factor = map->factors; factor < map->factors + map->count; factor++) {
    const half_row value = VALUE_OF(*factor, at);
    for (int a = 1; a < 4; a++)
      weight[a] = weight[a] * value + weight[0] * factor->terms[a];
    weight[0] *= value;
  }
  const half_row r = VALUE_OF(map->r, at), s = VALUE_OF(map->s, at);
  sum_terms(source, &r, &s, sums);
  for (int b = 0; b < 3; b++) {
    total[0][b] += weight[0] * sums[0][b];
    for (int a = 1; a < 4; a++)
      total[a][b] += weight[a] * sums[0][b] +
                     weight[0] * (map->r.terms[a] * sums[1][b] + map->s.terms[a] * sums[2][b]);
  }
}

static void make_blends(const cell_bulges *cell, blend blends[MOST_ENTITIES]) {
  for (int k = 0; k < cell->count; k++) {
    blends[k].count = 0;
    if (cell->shape == ROTHE_SIMPLEX)
      simplex_blend(&cell->list[k], &blends[k]);
    else
      tensor_blend(&cell->list[k], cell->dimension, &blends[k]);
  }
}

/* Spare lanes repeat the last point. */
INLINED void load_points(int dimension, int count, const double (*points)[3], half_row at[3]) {
  const double *a = points[0], *b = points[MIN(1, count - 1)], *c = points[MIN(2, count - 1)],
               *d = points[count - 1];
  for (int axis = 0; axis < 3; axis++)
    at[axis] = axis < dimension ? (half_row){a[axis], b[axis], c[axis], d[axis]} : (half_row){0};
}

VECTORIZED void bulges_evaluate(const cell_bulges *cell, int count, const double (*points)[3],
                                jet *sums) {
  blend blends[MOST_ENTITIES];
  make_blends(cell, blends);
  for (int first = 0; first < count; first += AT_ONCE) {
    const int used = MIN(AT_ONCE, count - first);
    half_row at[3], total[4][3] = {0};
    load_points(cell->dimension, used, points + first, at);
    for (int k = 0; k < cell->count; k++)
      add_bulge(cell->list[k].source, &blends[k], at, total);
    for (int point = 0; point < used; point++)
      for (int a = 0; a < 4; a++)
        for (int b = 0; b < 3; b++)
          sums[first + point][a][b] = a <= cell->dimension ? total[a][b][point] : 0;
  }
}

/* The compiler drops the work on the derivatives, since nothing reads them. */
VECTORIZED void bulges_displace(const cell_bulges *cell, int count, const double (*points)[3],
                                double (*positions)[3]) {
  blend blends[MOST_ENTITIES];
  make_blends(cell, blends);
  for (int first = 0; first < count; first += AT_ONCE) {
    const int used = MIN(AT_ONCE, count - first);
    half_row at[3], total[4][3] = {0};
    load_points(cell->dimension, used, points + first, at);
    for (int k = 0; k < cell->count; k++)
      add_bulge(cell->list[k].source, &blends[k], at, total);
    const half_row sum[3] = {total[0][0], total[0][1], total[0][2]};
    for (int point = 0; point < used; point++)
      for (int b = 0; b < 3; b++)
        positions[first + point][b] += sum[b][point];
  }
}

void entity_point(GHashTable *bulges, const double *coordinates, mesh_entity entity,
                  const double reference[3], double point[3]) {
  placed_bulge list[MOST_ENTITIES];
  cell_bulges cell = {entity_shape(entity.count), entity_dimension(entity.count), 0, list};
  cell.count = bulges_find(bulges, cell.shape, cell.dimension, entity.vertices, list);
  const bulge *own = g_hash_table_lookup(bulges, &entity);
  if (own)
    list[cell.count++] = bulge_place(own, entity.vertices);
  double sum[1][3] = {{0}};
  bulges_displace(&cell, 1, (const double(*)[3])reference, sum);
  const double r = reference[0], s = reference[1], both = entity.count == 4 ? r * s : 0;
  const double shares[4] = {0, r - both, s - both, both};
  const double *origin = coordinates + 3 * (size_t)entity.vertices[0];
  for (int axis = 0; axis < 3; axis++) {
    for (int k = 1; k < entity.count; k++)
      sum[0][axis] +=
          shares[k] * (coordinates[3 * (size_t)entity.vertices[k] + axis] - origin[axis]);
    point[axis] = origin[axis] + sum[0][axis];
  }
}
