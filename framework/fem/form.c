#include "fem/form.h"

#include "expr/calculus.h"
#include "fem/contact_integral.h"
#include "fem/cut_integral.h"
#include "fem/mixed_space.h"
#include "fem/point_integral.h"
#include "fem/sides.h"

enum { MAX_SIDES = 6 };

static const double default_accuracy = 1e-10;

/* The cells, or the faces of one part of the boundary that are the same side of their cells. */
typedef struct group {
  const expr *terms;
  int side;                                     /* -1 for cells */
  GArray *cells;                                /* that have those faces; null for all cells */
  form_integral *plain;                         /* all compiled on first use */
  form_integral *tiers[ELEMENT_MAX_DEGREE + 1]; /* in its place, for cells of mixed degrees */
  bool compiled;
  cut_integral *cut;
  bool *parts; /* of the cells that it is for; null for all */
} group;

struct form {
  const GQuark *names;
  int degree;
  resolution wanted;
  group inside;
  point_integral *points; /* or null */
  GArray *by_fields; /* groups of cells in which the same fields live; null until they are needed */
  contact_integral **contacts; /* for each part of the faces, in place of its groups; or null */
  int face_group_count;        /* 0 if there is nothing to integrate over faces */
  group *face_groups;          /* [part][side] */
};

form *form_new(const GQuark *names, const mesh *grid, integrand terms, int degree) {
  form *self = g_new(form, 1);
  *self = (form){.names = names,
                 .degree = degree,
                 .wanted = {.accuracy = default_accuracy},
                 .inside = {.terms = terms.cells, .side = -1}};
  self->points = point_integral_new(names, &self->inside.terms);
  for (guint part = 0; terms.faces && part < grid->face_parts->len; part++)
    if (!expr_is(terms.faces[part], 0))
      self->face_group_count = (int)grid->face_parts->len * MAX_SIDES;
  self->face_groups = g_new(group, self->face_group_count);
  self->contacts = g_new(contact_integral *, self->face_group_count / MAX_SIDES);
  for (int part = 0; terms.faces && part < self->face_group_count / MAX_SIDES; part++)
    self->contacts[part] = contact_integral_new(names, terms.faces[part], part, degree);
  for (int k = 0; terms.faces && k < self->face_group_count; k++)
    self->face_groups[k] = (group){
        .terms = self->contacts[k / MAX_SIDES] ? expr_constant(0) : terms.faces[k / MAX_SIDES],
        .side = k % MAX_SIDES,
        .cells = g_array_new(FALSE, FALSE, sizeof(int))};
  return self;
}

static void group_clear(group *self) {
  g_clear_pointer(&self->cells, g_array_unref);
  form_integral_free(self->plain);
  for (int tier = 0; tier <= ELEMENT_MAX_DEGREE; tier++)
    form_integral_free(self->tiers[tier]);
  cut_integral_free(self->cut);
  g_free(self->parts);
}

void form_free(form *self) {
  if (!self)
    return;
  group_clear(&self->inside);
  point_integral_free(self->points);
  for (int k = 0; k < self->face_group_count; k++)
    group_clear(&self->face_groups[k]);
  for (int part = 0; part < self->face_group_count / MAX_SIDES; part++)
    contact_integral_free(self->contacts[part]);
  for (guint k = 0; self->by_fields && k < self->by_fields->len; k++)
    group_clear(&g_array_index(self->by_fields, group, k));
  g_clear_pointer(&self->by_fields, g_array_unref);
  g_free(self->contacts);
  g_free(self->face_groups);
  g_free(self);
}

form *form_resolving(form *self, resolution wanted) {
  self->wanted = wanted;
  self->wanted.accuracy = wanted.accuracy > 0 ? wanted.accuracy : default_accuracy;
  return self;
}

static assembly with_plain_part(const form *self, group *some, assembly job) {
  if (!some->plain)
    some->plain =
        form_integral_new(self->names, job.functions, some->terms, some->side, self->degree);
  job.part = some->plain;
  return job;
}

/* Adds the cells that rough data cut, and returns the job for the others. */
static assembly add_cut_cells(const form *self, group *some, const kernel_input *input,
                              batch_consumer *consume, assembly job) {
  if (!some->compiled) {
    some->compiled = true;
    some->cut = cut_integral_new(self->names, job.functions, some->terms, some->side, self->degree,
                                 self->wanted, consume != add_to_cells);
  }
  job.skipped = some->cut ? cut_integral_add(some->cut, input, some->cells, consume, job) : NULL;
  return job;
}

static void integrate_faces(form *self, const kernel_input *input, batch_consumer *consume,
                            assembly job) {
  const mesh *grid = input->functions->grid;
  for (const boundary_face *face = grid->faces; face < grid->faces + grid->face_count; face++) {
    group *some = &self->face_groups[face->part * MAX_SIDES + face->side];
    if (!expr_is(some->terms, 0))
      g_array_append_val(some->cells, face->cell);
  }
  for (group *some = self->face_groups; some < self->face_groups + self->face_group_count; some++) {
    if (some->cells->len == 0)
      continue;
    assembly rest = with_plain_part(self, some, add_cut_cells(self, some, input, consume, job));
    kernel_visit(rest.part->evaluate, input, (int)some->cells->len, (const int *)some->cells->data,
                 consume, &rest);
    g_array_set_size(some->cells, 0);
  }
  for (int part = 0; part < self->face_group_count / MAX_SIDES; part++)
    if (self->contacts[part])
      contact_integral_add(self->contacts[part], input, job, consume == add_to_cells);
}

/* A term costs about `term_cost` multiply-adds at each point. */
static void sweep(const kernel_input *input, batch_consumer *consume, assembly job) {
  const int count = job.functions->basis->count;
  const int term_cost = consume == add_to_cells ? 1 : job.shape ? count * count / 2 : count;
  const double cost = (double)term_cost * job.part->term_count * job.part->evaluate->table.points;
  kernel_sweep(job.part->evaluate, input,
               (consumer){consume, &job, cost, consume != add_to_cells, job.parts});
}

/* The rule loses the two degrees that a product of two functions does with each tier. */
static void sweep_tier(const form *self, group *some, int tier, kernel_input input,
                       batch_consumer *consume, assembly job) {
  const rothe_space *view = &input.functions->view;
  const space seen = space_tier(input.functions, tier);
  const int lost = 2 * (view->enriched_degree - seen.view.enriched_degree);
  if (!some->tiers[tier])
    some->tiers[tier] = form_integral_new(self->names, &seen, some->terms, -1,
                                          MAX(self->degree - lost, MIN(self->degree, 2 * tier)));
  input.first = MIN(input.first, seen.view.functions);
  input.last = input.last > view->functions ? seen.view.enriched_functions
                                            : MIN(input.last, seen.view.functions);
  input.functions = job.functions = &seen;
  job.part = some->tiers[tier];
  sweep(&input, consume, job);
}

static void integrate_cells(const form *self, group *some, const kernel_input *input,
                            batch_consumer *consume, assembly job) {
  const mixture *mixed = input->functions->mixed;
  if (expr_is(some->terms, 0))
    return;
  job.parts = some->parts;
  const assembly rest = add_cut_cells(self, some, input, consume, job);
  if (!mixed)
    sweep(input, consume, with_plain_part(self, some, rest));
  for (int tier = 1; mixed && tier <= input->functions->view.degree; tier++)
    if (mixed->tiers[tier].cell_count > 0)
      sweep_tier(self, some, tier, *input, consume, rest);
}

/* In a group of one part, by_region has only one branch left. */
static void settle_part(group *some, int part_count) {
  int count = 0, last = 0;
  for (int part = 0; part < part_count; part++) {
    count += some->parts[part];
    last = some->parts[part] ? part : last;
  }
  if (count == 1)
    some->terms = expr_fix(some->terms, VAR_CELL_PART, last);
}

/* So a field costs nothing in the cells where it does not live. */
static GArray *group_by_fields(const domains *where, const expr *terms, bool tested) {
  GArray *groups = g_array_new(FALSE, FALSE, sizeof(group));
  for (int part = 0; part < where->cell_parts; part++) {
    if (!where->used[part])
      continue;
    const expr *left = without_absent(where, part, tested, terms);
    guint k = 0;
    while (k < groups->len && g_array_index(groups, group, k).terms != left)
      k++;
    if (k == groups->len)
      g_array_append_vals(
          groups, &((group){.terms = left, .side = -1, .parts = g_new0(bool, where->cell_parts)}),
          1);
    g_array_index(groups, group, k).parts[part] = true;
  }
  for (guint k = 0; k < groups->len; k++)
    settle_part(&g_array_index(groups, group, k), where->cell_parts);
  return groups;
}

static void integrate(form *self, const kernel_input *input, batch_consumer *consume,
                      assembly job) {
  const domains *where = input->functions->where;
  if (where && where->partial && !self->by_fields)
    self->by_fields = group_by_fields(where, self->inside.terms, consume != add_to_cells);
  for (guint k = 0; self->by_fields && k < self->by_fields->len; k++)
    integrate_cells(self, &g_array_index(self->by_fields, group, k), input, consume, job);
  if (!self->by_fields)
    integrate_cells(self, &self->inside, input, consume, job);
  point_integral_add(self->points, input, consume, job);
  if (self->face_group_count > 0)
    integrate_faces(self, input, consume, job);
}

void form_vector(form *self, const kernel_input *input, double *out) {
  integrate(self, input, add_to_vector, (assembly){.functions = input->functions, .out = out});
}

void form_matrix(form *self, const kernel_input *input, const pattern *shape, double *values) {
  integrate(self, input, add_to_matrix,
            (assembly){.functions = input->functions, .shape = shape, .out = values});
}

void form_cellwise(form *self, const kernel_input *input, double *out) {
  integrate(self, input, add_to_cells, (assembly){.functions = input->functions, .out = out});
}
