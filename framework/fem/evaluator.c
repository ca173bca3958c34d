#include "fem/evaluator.h"

#include "fem/bulge_loader.h"
#include "fem/mixed_space.h"
#include <string.h>

typedef struct source {
  variable_kind kind;
  int index, slot; /* the index is an axis or a field */
  program_register target;
  bool gathered; /* the source before it reads the same coefficients */
} source;

int field_index(const GQuark *names, GQuark name) {
  for (int field = 0; names[field]; field++)
    if (names[field] == name)
      return field;
  return -1;
}

kernel_input solution_input(const space *functions, double time, const double *fields,
                            const double *rates) {
  const int count = space_enriched_unknowns(functions);
  return (kernel_input){.functions = functions,
                        .time = time,
                        .fields = fields,
                        .rates = rates,
                        .last = functions->view.functions,
                        .scalars = fields ? fields + count : NULL,
                        .scalar_rates = rates ? rates + count : NULL};
}

double input_scalar(const kernel_input *input, variable_kind kind, int position, int slot) {
  const double *values = kind == VAR_RATE ? input->scalar_rates : input->scalars;
  return values && slot == 0 && kind != VAR_SURPLUS
             ? values[position - input->functions->view.fields]
             : 0;
}

tabulation tabulate(const element *basis, const rothe_quadrature *rule, bool curved) {
  const int n = basis->count, slots = curved ? SLOTS : FIRST_SLOTS;
  tabulation table = {.points = rule->count,
                      .functions = n,
                      .references = g_memdup2(rule->points, rule->count * sizeof *rule->points),
                      .weights = rule->weights};
  double values[ROTHE_MAX_FUNCTIONS * SLOTS];
  for (int s = 0; s < slots; s++)
    table.values[s] = g_new(double, (size_t)n * rule->count);
  for (int s = 0; s < FIRST_SLOTS; s++)
    table.weighted[s] = g_new(double, (size_t)n * rule->count);
  for (int point = 0; point < rule->count; point++) {
    element_evaluate(basis, rule->points[point], slots, values);
    for (int i = 0; i < n; i++) {
      for (int s = 0; s < slots; s++)
        table.values[s][point * n + i] = values[i * slots + s];
      for (int s = 0; s < FIRST_SLOTS; s++)
        table.weighted[s][i * rule->count + point] = rule->weights[point] * values[i * slots + s];
    }
  }
  return table;
}

void tabulation_clear(tabulation *table) {
  g_free((void *)table->references);
  for (int s = 0; s < SLOTS; s++)
    g_free(table->values[s]);
  for (int s = 0; s < FIRST_SLOTS; s++)
    g_free(table->weighted[s]);
}

static int by_coefficients(const void *first, const void *second) {
  const source *a = first, *b = second;
  return a->kind != b->kind ? (int)a->kind - (int)b->kind : a->index - b->index;
}

evaluator evaluator_new(const GQuark *names, int count, const expr *const *outputs, int points) {
  evaluator self = {.code = program_compile(count, outputs, points)};
  self.sources = g_new(source, self.code->input_count + 1);
  for (int i = 0; i < self.code->input_count; i++) {
    const variable v = self.code->inputs[i].node->variable;
    if (v.kind != VAR_STEADY && v.kind != VAR_STEADY_AT_POINTS && v.kind != VAR_GIVEN &&
        v.kind != VAR_NORMAL)
      self.sources[self.count++] =
          (source){.kind = v.kind == VAR_AFFINE_MAP ? VAR_POSITION : v.kind,
                   .index = names_field(v.kind) ? field_index(names, v.index) : (int)v.index,
                   .slot = v.slot,
                   .target = self.code->inputs[i]};
  }
  qsort(self.sources, self.count, sizeof(source), by_coefficients);
  for (int i = 1; i < self.count; i++)
    self.sources[i].gathered = by_coefficients(&self.sources[i - 1], &self.sources[i]) == 0;
  return self;
}

void evaluator_clear(evaluator *self) {
  program_free(self->code);
  g_free(self->sources);
}

/* Row i of `out` gets values[stride * lists[cell][i]] for each cell, where a list has `length`
   items. Whole vectors are stored, since a vector load would wait for scalar stores. */
VECTORIZED static void gather(const double *values, size_t stride, const int *lists, size_t length,
                              const int cells[LANES], int first, int last, double *out) {
  for (int half = 0; half < 2; half++, cells += LANES / 2) {
    const int *a = lists + cells[0] * length, *b = lists + cells[1] * length,
              *c = lists + cells[2] * length, *d = lists + cells[3] * length;
    for (int i = first; i < last; i++)
      ((half_row *)out)[2 * i + half] = (half_row){values[a[i] * stride], values[b[i] * stride],
                                                   values[c[i] * stride], values[d[i] * stride]};
  }
}

static void load_constant(const source *wanted, const kernel_input *input, const int cells[LANES],
                          double *out) {
  const space *functions = input->functions;
  for (int lane = 0; lane < LANES; lane++)
    out[lane] = wanted->kind == VAR_TIME        ? input->time
                : wanted->kind == VAR_CELL_PART ? functions->grid->cell_part[cells[lane]]
                                                : functions->diameters[cells[lane]];
}

static void expand(const source *wanted, const tabulation *table, int first, int last,
                   const double *coefficients, double *out) {
  const strided_matrix basis = {table->values[wanted->slot] + first,
                                wanted->target.step ? table->points : 1, last - first,
                                table->functions, 1};
  lanes_multiply(&basis, (lane_rows){coefficients + first * LANES, LANES}, false, out);
}

static void load_position(const source *wanted, const tabulation *table, const rothe_mesh *view,
                          const int cells[LANES], double *scratch, double *out) {
  if (!wanted->gathered)
    gather(view->coordinates + wanted->index, 3, view->cells, view->corners, cells, 0,
           view->corners, scratch);
  expand(wanted, table, 0, view->corners, scratch, out);
}

static void load_field(const source *wanted, const tabulation *table, const kernel_input *input,
                       const int cells[LANES], double *scratch, double *out) {
  const rothe_space *view = &input->functions->view;
  const double *entries = wanted->kind == VAR_RATE ? input->rates : input->fields;
  int first = wanted->kind == VAR_SURPLUS ? view->functions : input->first;
  const int last = wanted->kind == VAR_SURPLUS ? view->enriched_functions : input->last;
  const int *lists = space_lists_for(input->functions, &first, last);
  if (entries && !wanted->gathered)
    gather(entries + wanted->index, view->fields, lists, input->functions->stride, cells, first,
           last, scratch);
  expand(wanted, table, first, entries ? last : first, scratch, out);
}

static void load_scalar(const source *wanted, const tabulation *table, const kernel_input *input,
                        double *out) {
  const double value = input_scalar(input, wanted->kind, wanted->index, wanted->slot);
  for (int at = 0; at < table->points * LANES; at++)
    out[at] = value;
}

void evaluator_load(const evaluator *self, const tabulation *table, const kernel_input *input,
                    const int cells[LANES], double *scratch, double *memory) {
  const mesh *unbent = mesh_unbent(input->functions->grid);
  position_rows positions[3 * SLOTS];
  int position_count = 0;
  for (const source *wanted = self->sources; wanted < self->sources + self->count; wanted++) {
    double *out = memory + wanted->target.offset;
    if (wanted->kind == VAR_POSITION && unbent->curves)
      positions[position_count++] = (position_rows){wanted->index, wanted->slot, out};
    if (names_field(wanted->kind) && wanted->index >= input->functions->view.fields)
      load_scalar(wanted, table, input, out);
    else if (names_field(wanted->kind))
      load_field(wanted, table, input, cells, scratch, out);
    else if (wanted->kind == VAR_POSITION)
      load_position(wanted, table, unbent->view.straight, cells, scratch, out);
    else
      load_constant(wanted, input, cells, out);
  }
  if (position_count > 0)
    load_bulges(unbent, cells, table->points, table->references, position_count, positions);
}
