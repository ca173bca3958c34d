#include "system/sampling.h"

#include "fem/point_terms.h"
#include "fem/quadrature.h"
#include "mesh/entities.h"
#include "system/system.h"
#include <math.h>
#include <string.h>

struct term_sampler {
  const model *weak;   /* without stabilisation */
  GHashTable *kernels; /* by kernel_key */
  unsigned long space; /* the serial of the one that the faces belong to */
  rothe_faces faces;
};

static term_sampler *sampler_of(system_core *core) {
  if (core->sampler)
    return core->sampler;
  const model *weak = core->discrete->weak;
  model_options plain = weak->options;
  plain.supg = false;
  core->sampler = g_new(term_sampler, 1);
  *core->sampler = (term_sampler){
      .weak = weak->options.supg ? model_new(weak->stated, weak->grid, plain) : model_ref(weak),
      .kernels = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)kernel_free),
      .faces.size = sizeof(rothe_faces)};
  return core->sampler;
}

static void release_faces(rothe_faces *faces) {
  g_free((void *)faces->across);
  g_free((void *)faces->dirichlet);
}

void term_sampler_free(term_sampler *self) {
  if (!self)
    return;
  release_faces(&self->faces);
  g_hash_table_unref(self->kernels);
  model_unref(self->weak);
  g_free(self);
}

/* The masters of the corners of a side, in the order of the cell. Returns how many. */
static int side_masters(const rothe_mesh *view, int cell, int side, int masters[4]) {
  return select_vertices(mesh_corners(view, cell),
                         shape_side_corners(view->shape, view->dimension, side),
                         view->vertex_master, masters);
}

static int *match_faces(const rothe_mesh *view, int sides) {
  const int count = view->cell_count * sides;
  g_autoptr(entity_table) table = entity_table_new(view->vertex_count);
  g_autofree int *first_seen = g_new(int, count);
  int *across = g_new(int, count);
  for (int face = 0; face < count; face++) {
    int masters[4];
    const int known = entity_count(table);
    const int corners = side_masters(view, face / sides, face % sides, masters);
    const int entity = entity_find(table, corners, masters, true);
    across[face] = entity < known ? first_seen[entity] : -1;
    if (entity < known)
      across[first_seen[entity]] = face;
    else
      first_seen[entity] = face;
  }
  return across;
}

const rothe_faces *rothe_system_faces(rothe_system *system) {
  term_sampler *self = sampler_of(system->core);
  const space *functions = system->core->discrete->functions;
  if (self->faces.across && self->space == functions->serial)
    return &self->faces;
  const mesh *grid = functions->grid;
  const model *weak = self->weak;
  const int sides = shape_sides(grid->view.shape, grid->view.dimension);
  const int *across = match_faces(&grid->view, sides);
  bool *dirichlet = g_new0(bool, (size_t)grid->view.cell_count *sides * weak->fields);
  for (const boundary_face *at = grid->faces; at < grid->faces + grid->face_count; at++)
    for (int f = 0, face = at->cell * sides + at->side; across[face] < 0 && f < weak->fields; f++)
      dirichlet[face * weak->fields + f] = weak->dirichlet[f * weak->parts + at->part].value;
  release_faces(&self->faces);
  self->faces = (rothe_faces){sizeof self->faces, sides, across, dirichlet};
  self->space = functions->serial;
  return &self->faces;
}

/* One term, in the cells or on one of their sides. */
typedef struct sweep {
  term_sampler *sampler;
  kernel_input input;
  term_place place;
  int degree;
  int places_per_cell;
  double *out;
} sweep;

static kernel *compile(const sweep *job, const rothe_quadrature *rule) {
  const space *functions = job->input.functions;
  const model *weak = job->sampler->weak;
  g_autoptr(GPtrArray) outputs = g_ptr_array_new();
  for (int f = 0; f < weak->fields; f++)
    g_ptr_array_add(outputs, (void *)point_term(weak, functions->grid, job->place, f));
  return kernel_new(functions->basis, rule, weak->names, outputs, 0, true);
}

static void *kernel_key(const sweep *job) {
  const gsize byte = 256; /* holds a term, a side and a degree */
  const gsize part = job->place.part + 1;
  return GSIZE_TO_POINTER(((part * byte + job->place.term) * byte + job->place.side + 1) * byte +
                          job->degree);
}

static kernel *kernel_for(const sweep *job) {
  const rothe_mesh *view = job->input.functions->view.mesh;
  kernel *known = g_hash_table_lookup(job->sampler->kernels, kernel_key(job));
  if (!known) {
    known = compile(job, side_rule(view->shape, view->dimension, job->degree, job->place.side));
    g_hash_table_insert(job->sampler->kernels, kernel_key(job), known);
  }
  return known;
}

/* Neighbours agree on the first corner of a face, and on all others unless it is a quadrilateral.
   That one's points are listed with the axis towards the lower vertex first. */
static bool is_transposed(const rothe_mesh *view, int cell, int side) {
  int masters[4];
  return side >= 0 && view->corners == MESH_MAX_CORNERS &&
         side_masters(view, cell, side, masters) == 4 && masters[1] > masters[2];
}

static void store(const kernel *self, const batch *cells, void *data) {
  const sweep *job = data;
  const rothe_space *view = &job->input.functions->view;
  const int points = self->table.points, per_axis = (int)lround(sqrt(points));
  const double *weights = job->place.term == ROTHE_WEIGHT ? self->table.weights : NULL;
  for (int lane = 0; lane < cells->count; lane++) {
    const int cell = cells->cells[lane];
    const bool transposed = is_transposed(view->mesh, cell, job->place.side);
    const size_t place = (size_t)cell * job->places_per_cell + MAX(job->place.side, 0);
    for (int f = 0; f < view->fields; f++) {
      const lane_rows values = kernel_output(self, cells, f);
      double *out = job->out + (place * view->fields + f) * points;
      for (int q = 0; q < points; q++)
        out[transposed ? q % per_axis * per_axis + q / per_axis : q] =
            values.data[q * values.step + lane] * (weights ? weights[q] : 1);
    }
  }
}

static void sample_all(sweep *job, kernel *values) {
  kernel_sweep(values, &job->input,
               (consumer){.take = store, .data = job, .cost = values->table.points});
}

/* Faces of one part that are the same side of their cells share a kernel. */
static void sample_boundary(sweep *job, const rothe_faces *faces) {
  const mesh *grid = job->input.functions->grid;
  const int groups = (int)grid->face_parts->len * faces->sides;
  g_autofree GArray **cells = g_new0(GArray *, groups);
  for (const boundary_face *at = grid->faces; at < grid->faces + grid->face_count; at++) {
    GArray **group = &cells[at->part * faces->sides + at->side];
    if (faces->across[at->cell * faces->sides + at->side] >= 0)
      continue;
    *group = *group ? *group : g_array_new(FALSE, FALSE, sizeof(int));
    g_array_append_vals(*group, &at->cell, 1);
  }
  for (int group = 0; group < groups; group++) {
    g_autoptr(GArray) list = cells[group];
    job->place.part = group / faces->sides;
    job->place.side = group % faces->sides;
    if (list)
      kernel_visit(kernel_for(job), &job->input, (int)list->len, (const int *)list->data, store,
                   job);
  }
}

int rothe_sample(rothe_system *system, const rothe_sampling *sampling, rothe_term term,
                 rothe_array *out) {
  discretization *discrete = system->core->discrete;
  const rothe_mesh *view = discrete->functions->view.mesh;
  const bool on_faces = sampling->on_faces, own_rule = sampling->rule && !on_faces;
  sweep job = {.sampler = sampler_of(system->core),
               .input = solution_input(
                   discrete->functions, discretization_time(discrete, sampling->time),
                   sampling->u->entries, sampling->rate ? sampling->rate->entries : NULL),
               .place = {.term = MIN((unsigned)term, UNKNOWN_TERM), .side = -1, .part = -1},
               .degree = CLAMP(sampling->degree, 0, 2 * MAX_GAUSS_POINTS - 1),
               .places_per_cell = on_faces ? shape_sides(view->shape, view->dimension) : 1};
  const int points =
      (own_rule ? sampling->rule
                : side_rule(view->shape, view->dimension, job.degree, on_faces ? 0 : -1))
          ->count;
  const size_t count =
      (size_t)view->cell_count * job.places_per_cell * discrete->weak->fields * points;
  job.out = rothe_array_resize(out, count);
  if (own_rule) {
    g_autoptr(kernel) values = compile(&job, sampling->rule);
    sample_all(&job, values);
  } else if (!on_faces) {
    sample_all(&job, kernel_for(&job));
  } else if (term == ROTHE_BOUNDARY_DATA) {
    clear_entries(job.out, count);
    sample_boundary(&job, rothe_system_faces(system));
  } else {
    for (job.place.side = 0; job.place.side < job.places_per_cell; job.place.side++)
      sample_all(&job, kernel_for(&job));
  }
  return points;
}
