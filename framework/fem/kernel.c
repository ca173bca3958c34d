#include "fem/kernel.h"

#include "algebra/threads.h"
#include <omp.h>
#include <string.h>

int field_index(const GQuark *names, GQuark name) {
  for (int field = 0; names[field]; field++)
    if (names[field] == name)
      return field;
  return -1;
}

kernel_input solution_input(const space *functions, double time, const double *fields,
                            const double *rates) {
  return (kernel_input){functions, time, fields, rates, 0, functions->view.functions};
}

static tabulation tabulate(const element *basis, const rothe_quadrature *rule, int slots) {
  const int n = basis->count;
  tabulation table = {.points = rule->count, .functions = n, .weights = rule->weights};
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

/* Inputs that read the same coefficients follow each other, so those are gathered once. */
static int source_key(variable v) {
  return (int)(v.kind == VAR_AFFINE_MAP ? VAR_POSITION : v.kind) + 16 * (int)v.index;
}

static int by_source(const void *a, const void *b) {
  return source_key(((const program_register *)a)->node->variable) -
         source_key(((const program_register *)b)->node->variable);
}

kernel *kernel_new(const element *basis, const rothe_quadrature *rule, const GQuark *names,
                   const GPtrArray *outputs, size_t scratch_rows, bool curved) {
  kernel *self = g_new0(kernel, 1);
  self->code = program_compile((int)outputs->len, (const expr *const *)outputs->pdata, rule->count);
  qsort(self->code->inputs, self->code->input_count, sizeof(program_register), by_source);
  self->input_source = g_new(int, self->code->input_count + 1);
  for (int i = 0; i < self->code->input_count; i++) {
    const variable v = self->code->inputs[i].node->variable;
    self->input_source[i] = v.kind >= VAR_FIELD ? field_index(names, v.index) : (int)v.index;
  }
  self->table = tabulate(basis, rule, curved ? SLOTS : FIRST_SLOTS);
  self->scratch_rows = MAX(scratch_rows, (size_t)basis->count);
  self->thread_count = self->code->single_threaded ? 1 : omp_get_max_threads();
  self->batches = g_new0(batch, self->thread_count);
  return self;
}

void kernel_free(kernel *self) {
  if (!self)
    return;
  for (int s = 0; s < SLOTS; s++)
    g_free(self->table.values[s]);
  for (int s = 0; s < FIRST_SLOTS; s++)
    g_free(self->table.weighted[s]);
  for (int thread = 0; thread < self->thread_count; thread++) {
    lanes_free(self->batches[thread].memory);
    lanes_free(self->batches[thread].scratch);
  }
  g_free(self->batches);
  g_free(self->input_source);
  program_free(self->code);
  g_free(self);
}

static void gather_corners(const rothe_mesh *view, const batch *cells, int axis) {
  for (int lane = 0; lane < LANES; lane++) {
    const int *corners = mesh_corners(view, cells->cells[lane]);
    for (int corner = 0; corner < view->corners; corner++)
      cells->scratch[corner * LANES + lane] = mesh_point(view, corners[corner])[axis];
  }
}

static void gather_coefficients(const kernel_input *input, const double *entries,
                                const batch *cells, int field) {
  const int fields = input->functions->view.fields;
  for (int lane = 0; lane < LANES; lane++) {
    const int *dofs = space_cell_dofs(input->functions, cells->cells[lane]);
    for (int i = input->first; i < input->last; i++)
      cells->scratch[i * LANES + lane] = entries ? entries[dofs[i] * fields + field] : 0;
  }
}

static double cell_constant(const kernel_input *input, variable_kind kind, int cell) {
  if (kind == VAR_CELL_PART)
    return input->functions->grid->cell_part[cell];
  return kind == VAR_DIAMETER ? input->functions->diameters[cell] : input->time;
}

static void load_input(const kernel *self, const kernel_input *input, const batch *cells, int i) {
  const program_register *target = &self->code->inputs[i];
  const variable v = target->node->variable;
  const bool geometry = v.kind == VAR_POSITION || v.kind == VAR_AFFINE_MAP;
  const bool gathered = i > 0 && by_source(target - 1, target) == 0;
  double *out = cells->memory + target->offset;
  if (!geometry && v.kind < VAR_FIELD) {
    for (int lane = 0; lane < LANES; lane++)
      out[lane] = cell_constant(input, v.kind, cells->cells[lane]);
    return;
  }
  kernel_input range = *input;
  if (v.kind == VAR_SURPLUS) {
    range.first = input->functions->view.functions;
    range.last = input->functions->view.enriched_functions;
  }
  input = &range;
  if (!gathered && geometry)
    gather_corners(input->functions->view.mesh, cells, self->input_source[i]);
  else if (!gathered)
    gather_coefficients(input, v.kind == VAR_RATE ? input->rates : input->fields, cells,
                        self->input_source[i]);
  const int first = geometry ? 0 : input->first;
  const int last = geometry ? input->functions->view.mesh->corners : input->last;
  const strided_matrix basis = {self->table.values[v.slot] + first,
                                target->step ? self->table.points : 1, last - first,
                                self->table.functions, 1};
  lanes_multiply(basis, (lane_rows){cells->scratch + first * LANES, LANES}, false, out);
}

typedef struct visit {
  kernel *self;
  const kernel_input *input;
  batch_consumer *consume;
  void *data;
} visit;

/* Visits list[first..last), or the cells first..last if there is no list. */
static void visit_range(const visit *job, int thread, const int *list, int first, int last) {
  kernel *self = job->self;
  if (!self->batches[thread].memory) {
    self->batches[thread].memory = program_memory(self->code);
    self->batches[thread].scratch = lanes_new(self->scratch_rows);
  }
  batch cells = self->batches[thread]; /* a copy, so that threads write to no common cache line */
  for (; first < last; first += LANES) {
    cells.count = MIN(LANES, last - first);
    for (int lane = 0; lane < LANES; lane++) {
      const int at = first + MIN(lane, cells.count - 1);
      cells.cells[lane] = list ? list[at] : at;
    }
    for (int i = 0; i < self->code->input_count; i++)
      load_input(self, job->input, &cells, i);
    program_run(self->code, cells.memory);
    job->consume(self, &cells, job->data);
  }
}

static void visit_chunk(const visit *job, int thread, int position) {
  const space *functions = job->input->functions;
  const int first = functions->chunks[position] * CHUNK_CELLS;
  visit_range(job, thread, NULL, first, MIN(first + CHUNK_CELLS, functions->view.mesh->cell_count));
}

void kernel_sweep(kernel *self, const kernel_input *input, double cost, batch_consumer *consume,
                  void *data) {
  const visit job = {self, input, consume, data};
  const space *functions = input->functions;
  const int *start = functions->colour_start;
  cost += (double)self->table.points *
          (self->code->input_count * self->table.functions + 4 * self->code->instruction_count);
  /* Vector lanes make these operations about four times as cheap as scalar ones. */
  if (self->thread_count == 1 || !worth_threads(cost / 4 * functions->view.mesh->cell_count)) {
    for (int position = 0; position < start[functions->colour_count]; position++)
      visit_chunk(&job, 0, position);
    return;
  }
#pragma omp parallel num_threads(self->thread_count)
  for (int colour = 0; colour < functions->colour_count; colour++) {
#pragma omp for schedule(static)
    for (int position = start[colour]; position < start[colour + 1]; position++)
      visit_chunk(&job, omp_get_thread_num(), position);
  }
}

void kernel_visit(kernel *self, const kernel_input *input, int count, const int *cells,
                  batch_consumer *consume, void *data) {
  visit_range(&(visit){self, input, consume, data}, 0, cells, 0, count);
}
