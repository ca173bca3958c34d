#include "expr/sampler.h"

#include "expr/program.h"

struct sampler {
  program *code;
  double *memory;
};

sampler *sampler_new(const expr *e) {
  sampler *self = g_new(sampler, 1);
  self->code = program_compile(1, &e, 1);
  self->memory = program_memory(self->code);
  return self;
}

void sampler_free(sampler *self) {
  if (!self)
    return;
  lanes_free(self->memory);
  program_free(self->code);
  g_free(self);
}

static double input_at(variable v, double time, const sample_point *point) {
  if (v.kind == VAR_POSITION)
    return point->position[v.index];
  return v.kind == VAR_TIME ? time : point->part;
}

void sampler_run(sampler *self, double time, int count, const sample_point *points,
                 double *values) {
  const program *code = self->code;
  for (int first = 0; first < count; first += LANES) {
    const int used = MIN(LANES, count - first);
    for (int i = 0; i < code->input_count; i++)
      for (int lane = 0; lane < LANES; lane++)
        self->memory[code->inputs[i].offset + lane] =
            input_at(code->inputs[i].node->variable, time, &points[first + MIN(lane, used - 1)]);
    program_run(code, self->memory);
    for (int lane = 0; lane < used; lane++)
      values[first + lane] = program_output(code, self->memory, 0).data[lane];
  }
}
