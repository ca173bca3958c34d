/* A mesh that is being edited, by halving edges and by collapsing them. Both keep it conforming and
   every cell within its root. It lives for one adaptation, so the refiner has no history. */
#ifndef REFINERS_ANISOTROPIC_EDITOR_H
#define REFINERS_ANISOTROPIC_EDITOR_H

#include <glib.h>
#include <rothe/refiner.h>

typedef struct vertex {
  double position[3];
  int parents[2];
  int master;     /* see rothe_mesh */
  int carrier[4]; /* the vertices of the starting mesh that it is a mean of, padded with -1 */
  /* In a master, for all its images. */
  int children;
  int column, next_in_column; /* a member that names it, and the next in a ring; see columns.c */
  bool may_leave_column;      /* it is new, and halves a diagonal for the error across the body */
  GArray *star;               /* the cells that have it; null once it is gone */
} vertex;

typedef struct simplex {
  int corners[4];
  int origin; /* the old cell from which it has its root, mark and metric; -1 once it is gone */
  int first_overlap, overlap_count; /* in the editor's list; they include all that it overlaps */
} simplex;

typedef struct editor {
  const rothe_mesh *start, *old; /* both straight */
  const int *marks;
  const double (*metrics)[3][3]; /* or null, for lengths in the units of the starting mesh */
  double (*inverses)[3][3];      /* of the old cells' Jacobians */
  double *limits;                /* for each old cell: the length that edges may have at present */
  bool crosses_roots; /* a vertex inside may move through the faces of roots, within its column */
  int corners;
  GArray *vertices, *cells, *overlaps;
  GHashTable *columns_between; /* a midpoint of two columns, by their names */
} editor;

/* The arrays of a draft. */
typedef struct draft_storage {
  rothe_array *parents, *cells, *levels, *roots, *overlap_start, *overlaps;
} draft_storage;

static inline vertex *vertex_at(const editor *self, int index) {
  return &g_array_index(self->vertices, vertex, index);
}

static inline simplex *cell_at(const editor *self, int index) {
  return &g_array_index(self->cells, simplex, index);
}

static inline int master_of(const editor *self, int index) {
  return vertex_at(self, index)->master;
}

static inline GArray *star_of(const editor *self, int index) {
  return vertex_at(self, master_of(self, index))->star;
}

static inline int column_of(const editor *self, int index) {
  return vertex_at(self, master_of(self, index))->column;
}

static inline bool stands_alone(const editor *self, int index) {
  return vertex_at(self, master_of(self, index))->next_in_column == master_of(self, index);
}

/* The masters in the column of a vertex, those that are gone included. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared */
#define FOR_COLUMN(self, member, index)                                                            \
  for (int member = master_of(self, index), member##_begun = 0;                                    \
       !member##_begun || member != master_of(self, index);                                        \
       member = vertex_at(self, member)->next_in_column, member##_begun = 1)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int *ints(const GArray *array) { return (int *)array->data; }

/* The corner of a cell that is a vertex or one of its periodic images, or -1. */
static inline int corner_of(const editor *self, const simplex *cell, int index) {
  for (int corner = 0; corner < self->corners; corner++)
    if (master_of(self, cell->corners[corner]) == master_of(self, index))
      return corner;
  return -1;
}

/* `columns` are those of find_columns, or null. */
editor editor_open(const rothe_mesh *start, const int *columns, const rothe_mesh *old,
                   const int *marks, const double (*metrics)[3][3]);
void editor_close(editor *self);

/* Adds the midpoint of two vertices, as an image of `master` unless that is -1. Vertices may move.
 */
int editor_add_vertex(editor *self, int a, int b, int master);
/* Cells may move. */
void editor_add_cell(editor *self, simplex cell);
void editor_set_corner(const editor *self, int cell, int corner, int index);
void editor_remove_cell(const editor *self, int cell);

bool has_in_carrier(const vertex *point, int root_vertex);

/* The length of the line between two vertices, in the metric of a cell, over its limit. */
double edge_length(const editor *self, const simplex *cell, int a, int b);
/* The same in space, in the units of the starting mesh. */
double distance(const editor *self, int a, int b);
/* Returns its length, and writes its vertices. */
double longest_edge(const editor *self, const simplex *cell, int ends[2]);

/* The determinant of the edges from the first corner. */
double signed_volume(const editor *self, const int *corners);
/* How often the volume of its root was halved, rounded. */
int level_of(const editor *self, const simplex *cell);
/* False only if the cell and the old cell have no inner point in common. */
bool may_overlap(const editor *self, const simplex *cell, int old);

/* In columns.c. Writes the column of each vertex of a starting mesh. Returns whether that is
   straight and one cell thick, so that the faces inside a stack of roots mean nothing. */
bool find_columns(const rothe_mesh *start, int *columns);
/* Whether the cells around this very image of a vertex enclose it, and are of one region. */
bool is_inside_region(const editor *self, int index);
void restore_columns(const editor *self, const int *columns);
/* For a new master. */
void place_in_column(const editor *self, int index);
GHashTable *column_table_new(void);

/* In split.c. Halves edges, the longest first, until none is too long. */
void split_long_edges(editor *self);
/* Halves the longest edges of the marked cells, and the longer ones next to those. */
void split_marked_cells(editor *self);

/* In collapse.c. Removes those of the vertices from `first` on that the metric can do without. Old
   ones go only where all marks are negative. */
void collapse_short_edges(editor *self, int first);
/* Undoes the halvings that the marks allow to undo. */
void merge_marked_cells(editor *self);

/* In draft.c. */
void editor_write_draft(const editor *self, const draft_storage *storage, rothe_draft *draft);

#endif
