#include "fem/contact_integral.h"

#include "cut/separation.h"
#include "expr/calculus.h"
#include "fem/copies.h"
#include "fem/mixed_space.h"
#include "fem/pullback.h"
#include "fem/quadrature.h"
#include "fem/rough_datum.h"
#include "fem/sides.h"
#include <string.h>

enum { OWN, BEYOND };

/* Of the integrals of rough data. Each side finds them for itself, so they agree only to this. */
static const double data_accuracy = 1e-10;

/* How two cells meet: in which of their sides, and which corner beyond each own corner is. */
typedef struct meeting {
  int sides[2], corners[MESH_MAX_CORNERS];
} meeting;

/* The faces whose cells meet alike. */
typedef struct contact_group {
  meeting how;
  rothe_quadrature rule; /* beyond */
  kernel *kernels[2];
  int given_count; /* outputs of the kernel beyond */
  datum_plan plan;
  GPtrArray *data; /* the rough ones; their values take the place of the first outputs */
  GArray *terms;
  int on_side[2][ROTHE_MAX_FUNCTIONS], on_side_count[2]; /* the functions that do not vanish */
  GArray *cells[2];
  double *given;    /* [face][output][point] */
  GPtrArray *lists; /* into that, for each face and output */
} contact_group;

/* The test and trial functions beyond get a name for each field and reference derivative, after the
   names of the fields, so that pulling back to the own cell leaves them alone. */
struct contact_integral {
  const expr *e;
  int part, degree;
  const GQuark *fields;
  GQuark *names;
  int own_names;
  unsigned long space; /* the serial of the one whose faces are listed */
  GPtrArray *groups;
};

static void group_free(void *data) {
  contact_group *group = data;
  for (int side = OWN; side <= BEYOND; side++) {
    kernel_free(group->kernels[side]);
    g_array_unref(group->cells[side]);
  }
  g_free((void *)group->rule.points);
  g_ptr_array_unref(group->data);
  g_array_unref(group->terms);
  g_free(group->given);
  g_ptr_array_unref(group->lists);
  g_free(group);
}

contact_integral *contact_integral_new(const GQuark *names, const expr *e, int part, int degree) {
  if (!reads_beyond(e))
    return NULL;
  int count = 0;
  while (names[count])
    count++;
  contact_integral *self = g_new(contact_integral, 1);
  *self = (contact_integral){.e = e,
                             .part = part,
                             .degree = degree,
                             .fields = names,
                             .names = g_new0(GQuark, count * (1 + FIRST_SLOTS) + 1),
                             .own_names = count,
                             .groups = g_ptr_array_new_with_free_func(group_free)};
  memcpy(self->names, names, count * sizeof *names);
  for (int k = 0; k < count * FIRST_SLOTS; k++) {
    g_autofree char *name = g_strdup_printf("\nfunction %d", k);
    self->names[count + k] = g_quark_from_string(name);
  }
  return self;
}

void contact_integral_free(contact_integral *self) {
  if (!self)
    return;
  g_ptr_array_unref(self->groups);
  g_free(self->names);
  g_free(self);
}

typedef struct handover {
  const contact_integral *self;
  const mesh *grid;
  GPtrArray *outputs; /* of the kernel beyond */
} handover;

static const expr *handed_over(const handover *job, const expr *output) {
  guint index = job->outputs->len;
  if (output->op == OP_CONSTANT)
    return output;
  if (!g_ptr_array_find(job->outputs, output, &index))
    g_ptr_array_add(job->outputs, (void *)output);
  return expr_variable(VAR_GIVEN, index, 0);
}

static const expr *hand_over(const expr *node, const void *data) {
  const handover *job = data;
  const expr *here = variable_here(node);
  if (!here)
    return node;
  const expr *pulled = pull_back(job->grid, here), *sum = expr_constant(0);
  const variable v = here->variable;
  if (v.kind != VAR_TEST && v.kind != VAR_TRIAL)
    return handed_over(job, pulled);
  const GQuark *names = job->self->names + job->self->own_names +
                        FIRST_SLOTS * field_index(job->self->names, v.index);
  for (int slot = 0; slot < FIRST_SLOTS; slot++) {
    const expr *factor = expr_partial(pulled, expr_variable(v.kind, v.index, slot));
    sum = expr_add(sum,
                   expr_multiply(handed_over(job, factor), expr_variable(v.kind, names[slot], 0)));
  }
  return sum;
}

/* The corners' hats take a point of the face from one cell to the other. */
static rothe_quadrature rule_beyond(const element *basis, const meeting *how,
                                    const rothe_quadrature *own) {
  double(*points)[3] = g_malloc0_n(own->count, sizeof *points), hats[ROTHE_MAX_FUNCTIONS];
  for (int point = 0; point < own->count; point++) {
    element_evaluate(basis, own->points[point], 1, hats);
    for (int corner = 0; corner < MESH_MAX_CORNERS; corner++) {
      double reference[3];
      if (how->corners[corner] < 0)
        continue;
      shape_corner(basis->shape, how->corners[corner], reference);
      for (int axis = 0; axis < 3; axis++)
        points[point][axis] += hats[corner] * reference[axis];
    }
  }
  return (rothe_quadrature){own->count, (const double(*)[3])points, own->weights};
}

/* Takes the rough data out of each factor of the test and trial functions; see cut_integral.h. */
static const expr *separated(const expr *e, GPtrArray *data) {
  if (!(e->uses & (USES_TEST | USES_TRIAL)))
    return separate_rough_data(e, (resolution){0}, data);
  g_autoptr(GPtrArray) functions = expr_variables(e, e->uses & USES_TEST ? VAR_TEST : VAR_TRIAL);
  const expr *sum = expr_constant(0);
  for (guint k = 0; k < functions->len; k++)
    sum = expr_add(sum, expr_multiply(functions->pdata[k],
                                      separated(expr_partial(e, functions->pdata[k]), data)));
  return sum;
}

static void release_datum(void *self) { datum_free(self); }

/* Sets the group's data and its plan, and returns the integrand that goes with them. Data that
   cannot be told from the fields get the plain rule. */
static const expr *plan_data(const contact_integral *self, const space *functions,
                             contact_group *group) {
  g_autoptr(GPtrArray) data = g_ptr_array_new();
  const expr *e = functions->basis->dimension > 1 ? separated(self->e, data) : self->e;
  const int moments = MIN(2 * functions->basis->degree, MAX_GAUSS_POINTS - 1);
  bool usable = data->len > 0;
  for (guint k = 0; k < data->len; k++)
    usable &= !(((const expr *)data->pdata[k])->uses &
                (USES_FIELD | USES_RATE | USES_SURPLUS | USES_NORMAL));
  group->plan = (datum_plan){{.accuracy = data_accuracy},
                             group->how.sides[OWN],
                             self->degree,
                             moments,
                             usable ? MAX(self->degree, 2 * moments) : self->degree};
  group->data = g_ptr_array_new_with_free_func(release_datum);
  for (guint k = 0; usable && k < data->len; k++)
    g_ptr_array_add(group->data, datum_new(self->fields, functions, data->pdata[k], &group->plan));
  return usable ? e : self->e;
}

static contact_group *group_new(const contact_integral *self, const space *functions,
                                const meeting *how) {
  const mesh *grid = functions->grid;
  const element *basis = functions->basis;
  contact_group *group = g_new(contact_group, 1);
  *group = (contact_group){.how = *how, .lists = g_ptr_array_new()};
  const expr *e = plan_data(self, functions, group);
  const rothe_quadrature *rule =
      side_rule(basis->shape, basis->dimension, group->plan.rule_degree, how->sides[OWN]);
  g_autoptr(GPtrArray) given = g_ptr_array_new();
  g_autoptr(GPtrArray) factors = g_ptr_array_new();
  for (guint k = 0; k < group->data->len; k++)
    g_ptr_array_add(given, (void *)expr_constant(0));
  e = expr_rewrite(e, hand_over, &(handover){self, grid, given});
  e = expr_multiply(measure_ratio(grid, how->sides[OWN]), pull_back_side(grid, e, how->sides[OWN]));
  group->rule = rule_beyond(basis, how, rule);
  group->given_count = (int)given->len;
  group->terms = split_terms(self->names, e);
  for (guint k = 0; k < group->terms->len; k++) {
    const expr *factor = g_array_index(group->terms, term, k).factor;
    g_ptr_array_add(factors,
                    (void *)(e->uses & USES_TRIAL ? expr_unary(OP_FINITE, factor) : factor));
  }
  const bool curved = self->e->uses & USES_CURVATURE;
  group->kernels[OWN] = kernel_new(basis, rule, self->fields, factors, rule->count, curved);
  group->kernels[BEYOND] = kernel_new(basis, &group->rule, self->fields, given, 0, curved);
  for (int side = OWN; side <= BEYOND; side++) {
    group->cells[side] = g_array_new(FALSE, FALSE, sizeof(int));
    group->on_side_count[side] = side_functions(basis, how->sides[side], group->on_side[side]);
  }
  return group;
}

static meeting meeting_of(const rothe_mesh *view, const boundary_face *own,
                          const boundary_face *beyond) {
  const unsigned on_side = shape_side_corners(view->shape, view->dimension, own->side);
  meeting how = {{own->side, beyond->side}, {-1, -1, -1, -1, -1, -1, -1, -1}};
  for (int corner = 0; corner < view->corners; corner++)
    for (int other = 0; on_side >> corner & 1 && other < view->corners; other++)
      if (view->vertex_master[mesh_corners(view, own->cell)[corner]] ==
          view->vertex_master[mesh_corners(view, beyond->cell)[other]])
        how.corners[corner] = other;
  return how;
}

static contact_group *group_of(contact_integral *self, const space *functions, meeting how) {
  for (guint k = 0; k < self->groups->len; k++)
    if (memcmp(&((contact_group *)self->groups->pdata[k])->how, &how, sizeof how) == 0)
      return self->groups->pdata[k];
  g_ptr_array_add(self->groups, group_new(self, functions, &how));
  return self->groups->pdata[self->groups->len - 1];
}

static void make_room(contact_group *group) {
  const size_t lists = (size_t)group->cells[OWN]->len * group->given_count;
  group->given = g_renew(double, group->given, lists * group->rule.count);
  g_ptr_array_set_size(group->lists, (int)lists);
  for (size_t k = 0; k < lists; k++)
    group->lists->pdata[k] = group->given + k * group->rule.count;
}

/* At the rim of a subdomain the cell beyond may be missing. The rows there are incomplete anyway.
 */
static void list_faces(contact_integral *self, const space *functions) {
  const mesh *grid = functions->grid;
  for (guint k = 0; k < 2 * self->groups->len; k++)
    g_array_set_size(((contact_group *)self->groups->pdata[k / 2])->cells[k % 2], 0);
  for (int face = 0; face < grid->face_count; face++) {
    if (grid->faces[face].part != self->part || functions->opposite[face] < 0)
      continue;
    const boundary_face *own = &grid->faces[face],
                        *beyond = &grid->faces[functions->opposite[face]];
    contact_group *group = group_of(self, functions, meeting_of(&grid->view, own, beyond));
    g_array_append_val(group->cells[OWN], own->cell);
    g_array_append_val(group->cells[BEYOND], beyond->cell);
  }
  for (guint k = 0; k < self->groups->len; k++)
    make_room(self->groups->pdata[k]);
  self->space = functions->serial;
}

typedef struct progress {
  const contact_integral *self;
  const contact_group *group;
  assembly job;
  bool cellwise;
  int done; /* faces of the group */
} progress;

static void keep_given(const kernel *evaluate, const batch *cells, void *data) {
  progress *now = data;
  const int count = now->group->given_count;
  for (int k = 0; k < count; k++) {
    const lane_rows output = kernel_output(evaluate, cells, k);
    for (int lane = 0; lane < cells->count; lane++)
      for (int point = 0; point < evaluate->table.points; point++)
        ((double *)now->group->lists->pdata[(now->done + lane) * count + k])[point] =
            output.data[point * output.step + lane];
  }
  now->done += cells->count;
}

static void give_data(const contact_group *group, const kernel_input *input) {
  const GArray *cells = group->cells[OWN];
  for (guint k = 0; cells->len > 0 && k < group->data->len; k++) {
    datum_survey(group->data->pdata[k], input, cells);
    for (guint face = 0; face < cells->len; face++)
      memcpy(group->lists->pdata[face * group->given_count + k],
             datum_values(group->data->pdata[k], input, g_array_index(cells, int, face)),
             group->rule.count * sizeof(double));
  }
}

/* The test or the trial functions of a term on one face. */
typedef struct function_set {
  const tabulation *table;
  const int *dofs;
  int field, slot, count;
  const int *list; /* null for all */
} function_set;

static function_set functions_of(const progress *now, int face, int name, int slot) {
  const int beyond = name - now->self->own_names, side = beyond < 0 ? OWN : BEYOND;
  const contact_group *group = now->group;
  function_set set = {
      .table = &group->kernels[side]->table,
      .dofs = space_test_dofs(now->job.functions, g_array_index(group->cells[side], int, face)),
      .field = beyond < 0 ? name : beyond / FIRST_SLOTS,
      .slot = beyond < 0 ? slot : beyond % FIRST_SLOTS};
  set.list = set.slot == 0 ? group->on_side[side] : NULL;
  set.count = set.list ? group->on_side_count[side] : set.table->functions;
  return set;
}

/* Adds to one row. `tested` is the factor at each point times the weight and the test function. */
static void add_row(const assembly *job, int row, const function_set *trials,
                    const double *tested) {
  const rothe_space *view = &job->functions->view;
  const tabulation *table = trials->table;
  for (int k = 0; k < trials->count; k++) {
    const int j = trials->list ? trials->list[k] : k;
    if (j >= view->functions && trials->dofs[j] != row / view->fields)
      continue;
    double sum = 0;
    for (int point = 0; point < table->points; point++)
      sum += tested[point] * table->values[trials->slot][point * table->functions + j];
    pattern_add(job->shape, row, trials->dofs[j] * view->fields + trials->field, sum, job->out);
  }
}

static void add_term(const progress *now, int face, const term *t, lane_rows factor,
                     double *tested) {
  const assembly *job = &now->job;
  const int fields = job->functions->view.fields, points = now->group->rule.count;
  const function_set tests = functions_of(now, face, t->test_field, t->test_slot);
  const function_set trials = functions_of(now, face, t->trial_field, t->trial_slot);
  if (job->shape && trials.field >= fields)
    return; /* an unknown without a position has no column here */
  for (int k = 0; k < (now->cellwise ? 1 : tests.count); k++) {
    const int i = tests.list ? tests.list[k] : k;
    const double *weights =
        now->cellwise ? tests.table->weights : tests.table->weighted[tests.slot] + i * points;
    const int place =
        now->cellwise ? g_array_index(now->group->cells[OWN], int, face) : tests.dofs[i];
    double sum = 0;
    for (int point = 0; point < points; point++)
      sum += tested[point] = weights[point] * factor.data[point * factor.step];
    if (job->shape)
      add_row(job, place * fields + tests.field, &trials, tested);
    else
      job->out[place * fields + tests.field] += sum;
  }
}

static void add_terms(const kernel *evaluate, const batch *cells, void *data) {
  progress *now = data;
  const GArray *terms = now->group->terms;
  for (guint k = 0; k < terms->len; k++) {
    const lane_rows factor = kernel_output(evaluate, cells, (int)k);
    for (int lane = 0; lane < cells->count; lane++)
      add_term(now, now->done + lane, &g_array_index(terms, term, k),
               (lane_rows){factor.data + lane, factor.step}, cells->scratch);
  }
  now->done += cells->count;
}

void contact_integral_add(contact_integral *self, const kernel_input *input, assembly job,
                          bool cellwise) {
  if (self->space != input->functions->serial)
    list_faces(self, input->functions);
  for (guint k = 0; k < self->groups->len; k++) {
    const contact_group *group = self->groups->pdata[k];
    const int count = (int)group->cells[OWN]->len;
    progress now = {self, group, job, cellwise, 0};
    if (group->given_count > 0)
      kernel_visit(group->kernels[BEYOND], input, count, (const int *)group->cells[BEYOND]->data,
                   keep_given, &now);
    give_data(group, input);
    now.done = 0;
    kernel_visit_given(
        group->kernels[OWN], input, count, (const int *)group->cells[OWN]->data,
        (given_values){(const double *const *)group->lists->pdata, group->given_count},
        (consumer){.take = add_terms, .data = &now});
  }
}
