#include "fem/form.h"

#include "fem/form_integral.h"
#include "fem/pullback.h"
#include "fem/quadrature.h"

enum { MAX_SIDES = 6 };

/* The faces of one part that are the same side of their cells. */
typedef struct face_group {
  form_integral *compiled;
  int count, cells[LANES]; /* waiting for a full batch */
} face_group;

struct form {
  const GQuark *names;
  int degree;
  const expr *cell_terms;
  form_integral *cell_integral;
  int part_count; /* 0 if there is nothing to integrate over faces */
  const expr **face_terms;
  face_group *groups; /* [part][side] */
};

form *form_new(const GQuark *names, const mesh *grid, integrand terms, int degree) {
  form *self = g_new(form, 1);
  *self = (form){.names = names, .degree = degree, .cell_terms = terms.cells};
  for (guint part = 0; terms.faces && part < grid->face_parts->len; part++)
    if (!expr_is(terms.faces[part], 0))
      self->part_count = (int)grid->face_parts->len;
  self->face_terms = g_memdup2(terms.faces, self->part_count * sizeof(void *));
  self->groups = g_new0(face_group, (size_t)self->part_count * MAX_SIDES);
  return self;
}

void form_free(form *self) {
  if (!self)
    return;
  form_integral_free(self->cell_integral);
  for (int group = 0; group < self->part_count * MAX_SIDES; group++)
    form_integral_free(self->groups[group].compiled);
  g_free(self->groups);
  g_free(self->face_terms);
  g_free(self);
}

static form_integral *compile(const form *self, const space *functions, const expr *e, int side) {
  const mesh *grid = functions->grid;
  return form_integral_new(self->names, functions,
                           side_rule(grid->view.shape, grid->view.dimension, self->degree, side),
                           expr_multiply(measure_ratio(grid, side), pull_back(grid, e)));
}

static void flush_group(form *self, int index, const kernel_input *input, batch_consumer *consume,
                        assembly job) {
  face_group *group = &self->groups[index];
  if (group->count == 0)
    return;
  if (!group->compiled)
    group->compiled =
        compile(self, job.functions, self->face_terms[index / MAX_SIDES], index % MAX_SIDES);
  job.part = group->compiled;
  kernel_visit(job.part->evaluate, input, group->count, group->cells, consume, &job);
  group->count = 0;
}

static void integrate_faces(form *self, const kernel_input *input, batch_consumer *consume,
                            assembly job) {
  const mesh *grid = input->functions->grid;
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    if (expr_is(self->face_terms[face->part], 0))
      continue;
    face_group *group = &self->groups[face->part * MAX_SIDES + face->side];
    group->cells[group->count++] = face->cell;
    if (group->count == LANES)
      flush_group(self, (int)(group - self->groups), input, consume, job);
  }
  for (int index = 0; index < self->part_count * MAX_SIDES; index++)
    flush_group(self, index, input, consume, job);
}

/* A term costs about `term_cost` multiply-adds at each point. */
static void integrate(form *self, const kernel_input *input, batch_consumer *consume, int term_cost,
                      assembly job) {
  if (!expr_is(self->cell_terms, 0)) {
    if (!self->cell_integral)
      self->cell_integral = compile(self, job.functions, self->cell_terms, -1);
    job.part = self->cell_integral;
    const double cost = (double)term_cost * job.part->term_count * job.part->evaluate->table.points;
    kernel_sweep(job.part->evaluate, input,
                 (consumer){consume, &job, cost, consume != add_to_cells});
  }
  if (self->part_count > 0)
    integrate_faces(self, input, consume, job);
}

void form_vector(form *self, const kernel_input *input, double *out) {
  integrate(self, input, add_to_vector, input->functions->basis->count,
            (assembly){.functions = input->functions, .out = out});
}

void form_matrix(form *self, const kernel_input *input, const pattern *shape, double *values) {
  const int count = input->functions->basis->count;
  integrate(self, input, add_to_matrix, count * count / 2,
            (assembly){.functions = input->functions, .shape = shape, .out = values});
}

void form_cellwise(form *self, const kernel_input *input, double *out) {
  integrate(self, input, add_to_cells, 1, (assembly){.functions = input->functions, .out = out});
}
