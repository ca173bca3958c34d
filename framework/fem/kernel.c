#include "fem/kernel.h"

#include "expr/optimize.h"
#include <rothe/threads.h>
#include <string.h>

/* Beyond this, reading the steady values from memory would cost as much as computing them. */
enum { MOST_KEPT_BYTES = 8 << 20 };

static size_t rows_of(const kernel *self, const program_register *value) {
  return value->step ? self->table.points : 1;
}

static void compile_steady(kernel *self, const GQuark *names, const GPtrArray *parts) {
  steady_part *steady = &self->steady;
  g_autofree const expr **read = g_new(const expr *, parts->len + 1);
  int count = 0;
  steady->targets = g_new(size_t, parts->len + 1);
  for (int i = 0; i < self->varying.code->input_count; i++) {
    const program_register *input = &self->varying.code->inputs[i];
    if (!(input->node->uses & (1U << VAR_STEADY | 1U << VAR_STEADY_AT_POINTS)))
      continue;
    read[count] = parts->pdata[input->node->variable.index];
    steady->targets[count++] = input->offset;
    steady->rows += rows_of(self, input);
  }
  steady->values = evaluator_new(names, count, read, self->table.points);
}

kernel *kernel_new(const element *basis, const rothe_quadrature *rule, const GQuark *names,
                   const GPtrArray *outputs, size_t scratch_rows, bool curved) {
  kernel *self = g_new0(kernel, 1);
  const int count = (int)outputs->len;
  g_autofree const expr **roots = g_memdup2(outputs->pdata, count * sizeof(void *));
  expr_collect(count, roots);
  g_autoptr(GPtrArray) parts = expr_extract_steady(count, roots);
  expr_fuse(count, roots);
  self->table = tabulate(basis, rule, curved);
  self->varying = evaluator_new(names, count, roots, rule->count);
  compile_steady(self, names, parts);
  self->scratch_rows = MAX(scratch_rows, (size_t)basis->count);
  self->thread_count = rothe_threads();
  self->batches = g_new0(batch, self->thread_count);
  return self;
}

void kernel_free(kernel *self) {
  if (!self)
    return;
  tabulation_clear(&self->table);
  for (int thread = 0; thread < self->thread_count; thread++) {
    lanes_free(self->batches[thread].memory);
    lanes_free(self->batches[thread].steady_memory);
    lanes_free(self->batches[thread].scratch);
  }
  g_free(self->batches);
  evaluator_clear(&self->varying);
  evaluator_clear(&self->steady.values);
  g_free(self->steady.targets);
  lanes_free(self->steady.kept);
  g_free(self);
}

/* `kept` is null, or the batch's place for the steady values, which are there if `known`. */
static void load_steady(const kernel *self, const kernel_input *input, const batch *cells,
                        double *kept, bool known) {
  const evaluator *values = &self->steady.values;
  if (!known) {
    evaluator_load(values, &self->table, input, cells->cells, cells->scratch, cells->steady_memory);
    program_run(values->code, cells->steady_memory);
  }
  for (int k = 0; k < values->code->output_count; k++) {
    const size_t rows = rows_of(self, &values->code->outputs[k]);
    const double *value = known ? kept : program_output(values->code, cells->steady_memory, k).data;
    lanes_copy(rows, value, cells->memory + self->steady.targets[k]);
    if (kept && !known)
      lanes_copy(rows, value, kept);
    kept = kept ? kept + rows * LANES : NULL;
  }
}

/* The values are stored in the second sweep, since many spaces see only one. */
static void note_sweep(steady_part *steady, const space *functions) {
  const size_t rows = steady->rows * (functions->schedule.cell_count / LANES + 1);
  if (steady->space != functions->serial) {
    g_clear_pointer(&steady->kept, lanes_free);
    steady->space = functions->serial;
    steady->sweeps = 0;
  }
  steady->sweeps += steady->sweeps < 3;
  if (steady->sweeps == 2 && rows * sizeof(double[LANES]) <= MOST_KEPT_BYTES)
    steady->kept = lanes_new(rows);
}

typedef struct visit {
  kernel *self;
  const kernel_input *input;
  batch_consumer *consume;
  void *data;
  const int *tasks; /* where their chunks start; null for all chunks in their order */
  given_values given;
  const bool *parts;
} visit;

static void load_given(const visit *job, int first, const batch *cells) {
  const program *code = job->self->varying.code;
  for (const program_register *input = code->inputs; input < code->inputs + code->input_count;
       input++)
    for (int lane = 0; input->node->variable.kind == VAR_GIVEN && lane < LANES; lane++) {
      const size_t place = first + MIN(lane, cells->count - 1);
      const double *values =
          job->given.at_points[place * job->given.count + input->node->variable.index];
      for (int point = 0; point < code->points; point++)
        cells->memory[input->offset + point * LANES + lane] = values[point];
    }
}

static bool is_wanted(const visit *job, const int *list, int first, int count) {
  bool any = !job->parts;
  for (int k = first; !any && k < first + count; k++)
    any = job->parts[job->input->functions->grid->cell_part[list ? list[k] : k]];
  return any;
}

/* Visits list[first..last), or the cells first..last if there is no list. */
static void visit_range(const visit *job, int thread, const int *list, int first, int last) {
  kernel *self = job->self;
  if (!self->batches[thread].memory) {
    self->batches[thread].memory = program_memory(self->varying.code);
    self->batches[thread].steady_memory = program_memory(self->steady.values.code);
    self->batches[thread].scratch = lanes_new(self->scratch_rows);
  }
  batch cells = self->batches[thread]; /* a copy, so that threads write to no common cache line */
  for (; first < last; first += LANES) {
    cells.count = MIN(LANES, last - first);
    if (!is_wanted(job, list, first, cells.count))
      continue;
    for (int lane = 0; lane < LANES; lane++) {
      const int at = first + MIN(lane, cells.count - 1);
      cells.cells[lane] = list ? list[at] : at;
    }
    const bool swept = list == job->input->functions->schedule.cells;
    double *kept =
        !swept || !self->steady.kept ? NULL : self->steady.kept + first * self->steady.rows;
    load_steady(self, job->input, &cells, kept, kept && self->steady.sweeps > 2);
    evaluator_load(&self->varying, &self->table, job->input, cells.cells, cells.scratch,
                   cells.memory);
    if (job->given.count > 0)
      load_given(job, first, &cells);
    program_run(self->varying.code, cells.memory);
    job->consume(self, &cells, job->data);
  }
}

static void visit_chunks(void *data, int first, int last, int thread) {
  const visit *job = data;
  const cell_schedule *order = &job->input->functions->schedule;
  const int end = job->tasks ? job->tasks[last] : last;
  for (int k = job->tasks ? job->tasks[first] : first; k < end; k++) {
    const int place = (job->tasks ? order->chunks[k] : k) * order->chunk_cells;
    visit_range(job, thread, order->cells, place,
                MIN(place + order->chunk_cells, order->cell_count));
  }
}

void kernel_sweep(kernel *self, const kernel_input *input, consumer consume) {
  const space *functions = input->functions;
  const cell_schedule *order = &functions->schedule;
  const int *start = order->colour_start;
  const double own_cost =
      (double)self->table.points *
      (self->varying.count * self->table.functions + 4 * self->varying.code->instruction_count);
  /* Vector lanes make these operations about twice as cheap as scalar ones, with the gathering. */
  const double cost = self->varying.code->single_threaded || rothe_threads() > self->thread_count
                          ? 0
                          : (consume.cost + own_cost) / 2 * order->chunk_cells;
  visit job = {self, input, consume.take, consume.data, NULL, {0}, consume.parts};
  note_sweep(&self->steady, functions);
  if (!consume.shares_functions)
    rothe_parallel(order->task_start[start[order->colour_count]], cost, visit_chunks, &job);
  for (int colour = 0; consume.shares_functions && colour < order->colour_count; colour++) {
    const int count = start[colour + 1] - start[colour];
    job.tasks = order->task_start + start[colour];
    rothe_parallel(count, cost * (job.tasks[count] - job.tasks[0]) / count, visit_chunks, &job);
  }
}

void kernel_visit_given(kernel *self, const kernel_input *input, int count, const int *cells,
                        given_values given, consumer consume) {
  visit_range(&(visit){self, input, consume.take, consume.data, NULL, given, NULL}, 0, cells, 0,
              count);
}

void kernel_visit(kernel *self, const kernel_input *input, int count, const int *cells,
                  batch_consumer *consume, void *data) {
  kernel_visit_given(self, input, count, cells, (given_values){0},
                     (consumer){.take = consume, .data = data});
}
