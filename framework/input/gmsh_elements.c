/* An element lists its corners, then the nodes along each edge, then those inside each face, and
   then those inside itself. The nodes inside a face are in the order of a smaller face (Geuzaine
   and Remacle, the Gmsh manual, "Node ordering"). Nodes that lie on no surface do not bear on the
   shape, so only those on edges are used; the blending of bulge.h stands in for the others. */
#include "input/gmsh_elements.h"

#include "mesh/bulge_fit.h"
#include "mesh/vector3.h"
#include <string.h>

/* Gmsh places nodes to about this share of an element, so a smaller bulge is none. */
static const double node_accuracy = 1e-9;

typedef struct family {
  int dimension, corners;
  const char *edges, *faces; /* corners as digits, with a blank after each entity */
  short complete[GMSH_MAX_ORDER], incomplete[GMSH_MAX_ORDER]; /* type numbers, from order 1 */
} family;

static const family families[] = {{0, 1, "", "", {15}, {0}},
                                  {1, 2, "01 ", "", {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {0}},
                                  {2,
                                   3,
                                   "01 12 20 ",
                                   "",
                                   {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
                                   {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
                                  {2,
                                   4,
                                   "01 12 23 30 ",
                                   "",
                                   {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
                                   {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
                                  {3,
                                   4,
                                   "01 12 20 30 32 31 ",
                                   "021 013 032 312 ",
                                   {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
                                   {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
                                  {3,
                                   5,
                                   "01 03 04 12 14 23 24 34 ",
                                   "014 304 124 234 0321 ",
                                   {7, 14, 118, 119, 120, 121, 122, 123, 124},
                                   {0, 19, 125, 126, 127, 128, 129, 130, 131}},
                                  {3,
                                   6,
                                   "01 02 03 12 14 25 34 35 45 ",
                                   "021 345 0143 0352 1254 ",
                                   {6, 13, 90, 91, 106, 107, 108, 109, 110},
                                   {0, 18, 111, 112, 113, 114, 115, 116, 117}},
                                  {3,
                                   8,
                                   "01 03 04 12 15 23 26 37 45 47 56 67 ",
                                   "0321 0154 0473 1265 2376 4567 ",
                                   {5, 12, 92, 93, 94, 95, 96, 97, 98},
                                   {0, 17, 99, 100, 101, 102, 103, 104, 105}}};

static int count_nodes(const family *kind, int order, bool complete) {
  const int n = order + 1, triangle = n * (n + 1) / 2;
  if (!complete || kind->dimension < 2)
    return kind->corners + (order - 1) * (int)strlen(kind->edges) / 3;
  if (kind->dimension == 2)
    return kind->corners == 3 ? triangle : n * n;
  const int solids[] = {[4] = triangle * (n + 2) / 3,
                        [5] = triangle * (2 * n + 1) / 3,
                        [6] = triangle * n,
                        [8] = n * n * n};
  return solids[kind->corners];
}

static const family *find_family(int number, gmsh_type *type) {
  for (int order = 1; number > 0 && order <= GMSH_MAX_ORDER; order++)
    for (const family *kind = families; kind < families + G_N_ELEMENTS(families); kind++) {
      const bool complete = kind->complete[order - 1] == number;
      if (!complete && kind->incomplete[order - 1] != number)
        continue;
      *type =
          (gmsh_type){number, kind->dimension, kind->corners, count_nodes(kind, order, complete),
                      order,  complete};
      return kind;
    }
  return NULL;
}

bool gmsh_find_type(int number, gmsh_type *type) { return find_family(number, type); }

/* The reference points of the nodes inside an edge or a face, ring by ring. Returns how many. */
static int inner_points(int corners, int order, double (*points)[3]) {
  static const int around[2][4][2] = {{{0, 0}, {1, 0}, {0, 1}}, {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
  int count = 0;
  for (; corners == 2 && count < order - 1; count++)
    memcpy(points[count], (double[3]){(count + 1.0) / order}, sizeof *points);
  for (int ring = 1, side; corners > 2 && (side = order - ring * (corners == 3 ? 3 : 2)) >= 0;
       ring++)
    for (int k = 0; k < MAX(corners * side, 1); k++, count++) {
      const int edge = k < corners ? k : (k - corners) / (side - 1);
      const int along = k < corners ? 0 : (k - corners) % (side - 1) + 1;
      const int *from = around[corners - 3][edge], *to = around[corners - 3][(edge + 1) % corners];
      for (int axis = 0; axis < 3; axis++)
        points[count][axis] =
            axis == 2 ? 0 : (double)(ring + (side - along) * from[axis] + along * to[axis]) / order;
    }
  return count;
}

/* An edge or a face, with the nodes inside it. */
typedef struct noded_entity {
  mesh_entity entity;
  int order, count, group;
  const int *nodes;
} noded_entity;

/* An edge whose nodes are where a straight one has them is left out at once, since most are. */
static bool is_straight(const noded_entity *edge, const double (*points)[3]) {
  const double *from = points[edge->entity.vertices[0]], *to = points[edge->entity.vertices[1]];
  for (int k = 0; k < edge->count; k++) {
    double point[3] = {0};
    add3(point, 1 - (k + 1.0) / edge->order, from);
    add3(point, (k + 1.0) / edge->order, to);
    if (distance3(point, points[edge->nodes[k]]) > node_accuracy * distance3(from, to))
      return false;
  }
  return true;
}

/* Enters the entities that `names` lists, and returns the nodes after theirs. A face that is met
   twice within one group lies on no surface, and goes again. */
static const int *collect(const char *names, const gmsh_type *type, const int *element,
                          const int *nodes, const sketch *draft, GHashTable *found) {
  for (; *names; names = strchr(names, ' ') + 1) {
    const int corners = (int)strcspn(names, " "), inside = type->order - 1;
    noded_entity made = {
        .entity.count = corners, .order = type->order, .group = element[1], .nodes = nodes};
    made.count = corners == 2 ? inside : corners == 3 ? inside * (inside - 1) / 2 : inside * inside;
    nodes += made.count;
    for (int k = 0; k < corners; k++)
      made.entity.vertices[corners == 4 ? k ^ (k >> 1) : k] = element[2 + names[k] - '0'];
    if (made.count == 0 || !entity_is_proper(made.entity) ||
        (corners == 2 && is_straight(&made, (const double(*)[3])draft->points->data)))
      continue;
    const noded_entity *earlier = g_hash_table_lookup(found, &made);
    if (!earlier)
      g_hash_table_add(found, g_memdup2(&made, sizeof made));
    else if (corners > 2 && earlier->group == made.group)
      g_hash_table_remove(found, &made);
  }
  return nodes;
}

static void fit_all(GHashTable *found, sketch *draft) {
  const bulge_site site = {draft->curves.bulges, (const double *)draft->points->data};
  bulge_fitter *fitters[5][GMSH_MAX_ORDER + 1] = {0};
  GHashTableIter walk;
  g_hash_table_iter_init(&walk, found);
  for (void *key; g_hash_table_iter_next(&walk, &key, NULL);) {
    const noded_entity *given = key;
    const int corners = given->entity.count;
    double points[GMSH_MAX_ORDER * GMSH_MAX_ORDER][3];
    bulge_fitter **fitter = &fitters[corners][given->order];
    if (!*fitter)
      *fitter =
          bulge_fitter_new(corners, given->order - (corners == 3 ? 3 : 2),
                           inner_points(corners, given->order, points), (const double(*)[3])points);
    for (int k = 0; k < given->count; k++)
      memcpy(points[k], site.coordinates + 3 * (size_t)given->nodes[k], sizeof points[k]);
    bulge_fit(*fitter, site, given->entity, (const double(*)[3])points, node_accuracy);
  }
  for (int k = 0; k < 5 * (GMSH_MAX_ORDER + 1); k++)
    bulge_fitter_free(fitters[k % 5][k / 5]);
}

void gmsh_add_curves(const GArray *elements, sketch *draft) {
  g_autoptr(GHashTable) edges = entity_set_new();
  g_autoptr(GHashTable) faces = entity_set_new();
  gmsh_type type = {0};
  for (guint at = 0; at < elements->len; at += 2 + type.nodes) {
    const int *element = &g_array_index(elements, int, at);
    const family *kind = find_family(element[0], &type);
    const int *rest =
        collect(kind->edges, &type, element, element + 2 + type.corners, draft, edges);
    if (type.complete)
      collect(kind->faces, &type, element, rest, draft, faces);
  }
  fit_all(edges, draft);
  fit_all(faces, draft);
  draft->curves.forgiving = true;
}
