/* Expressions compiled to a register program that runs over rows of LANES numbers.

   A value that varies within a cell takes one row for each point; any other takes a single row.
   The caller writes the inputs into the program's memory, runs it, and reads the outputs there. */
#ifndef EXPR_PROGRAM_H
#define EXPR_PROGRAM_H

#include "algebra/simd.h"
#include "expr/expr.h"

typedef struct program_register {
  const expr *node;
  size_t offset; /* into the memory */
  size_t step;   /* between points: LANES, or 0 for a single row */
} program_register;

typedef struct instruction {
  operation op;
  program_register result;
  const program_register *operands; /* at least four may be read */
} instruction;

typedef struct program {
  int points;
  size_t memory_rows;
  bool single_threaded; /* it calls back into the user's code */
  int input_count, constant_count, instruction_count, output_count;
  program_register *inputs, *constants, *outputs, *operands;
  instruction *instructions;
} program;

/* The outputs must be free of regions and of test and trial functions. */
program *program_compile(int count, const expr *const *outputs, int points);
void program_free(program *code);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(program, program_free)

/* Memory for one thread, with the constants in place. Free it with lanes_free. */
double *program_memory(const program *code);

void program_run(const program *code, double *memory);

static inline lane_rows program_output(const program *code, const double *memory, int output) {
  return (lane_rows){memory + code->outputs[output].offset, code->outputs[output].step};
}

#endif
