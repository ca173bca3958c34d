#include "fem/scalar_program.h"

struct scalar_program {
  const GQuark *names;
  program *code;
  double *memory;
};

scalar_program *scalar_program_new(const GQuark *names, int count, const expr *const *outputs) {
  scalar_program *self = g_new(scalar_program, 1);
  *self = (scalar_program){names, program_compile(count, outputs, 1), NULL};
  self->memory = program_memory(self->code);
  return self;
}

void scalar_program_free(scalar_program *self) {
  if (!self)
    return;
  lanes_free(self->memory);
  program_free(self->code);
  g_free(self);
}

void scalar_program_run(scalar_program *self, const kernel_input *input, double *values) {
  const program *code = self->code;
  for (int i = 0; i < code->input_count; i++) {
    const variable v = code->inputs[i].node->variable;
    const double value =
        v.kind == VAR_TIME ? input->time
                           : input_scalar(input, v.kind, field_index(self->names, v.index), v.slot);
    for (int lane = 0; lane < LANES; lane++)
      self->memory[code->inputs[i].offset + lane] = value;
  }
  program_run(code, self->memory);
  for (int k = 0; k < code->output_count; k++)
    values[k] = program_output(code, self->memory, k).data[0];
}
