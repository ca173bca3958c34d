/* The interpreter of register programs. */
#include "expr/program.h"
#include "expr/scalar.h"
#include <math.h>

/* glibc announces its vector maths (libmvec) only under -ffast-math, which would lose NaNs. */
#if defined(ROTHE_HAVE_LIBMVEC) && !defined(__clang__)
#define IN_LIBMVEC __attribute__((simd("notinbranch")))
IN_LIBMVEC double pow(double, double);
IN_LIBMVEC double exp(double), log(double), sin(double), cos(double), tan(double), sinh(double),
    cosh(double), tanh(double), atan(double), erf(double), erfc(double);
#endif

static void run_by_lane(const instruction *step, int rows, double *memory) {
  const expr *node = step->result.node;
  const expr_callback *callback = node->payload;
  double arguments[EXPR_MAX_OPERANDS] = {0};
  for (int row = 0; row < rows; row++)
    for (int lane = 0; lane < LANES; lane++) {
      for (int i = 0; i < node->count; i++)
        arguments[i] = memory[step->operands[i].offset + row * step->operands[i].step + lane];
      memory[step->result.offset + row * LANES + lane] =
          node->op == OP_CALL ? callback->call(callback->data, node->count, arguments)
                              : scalar_apply(node->op, arguments, node->payload);
    }
}

#define VECTOR_CASE(name, formula)                                                                 \
  case name:                                                                                       \
    for (int row = 0; row < rows; row++, out += LANES, x += x_step, y += y_step, z += z_step)      \
      FOR_LANES (lane) {                                                                           \
        G_GNUC_UNUSED const double a = x[lane], b = y[lane], c = z[lane];                          \
        out[lane] = (formula);                                                                     \
      }                                                                                            \
    break;

VECTORIZED void program_run(const program *code, double *memory) { // NOLINT(*-function-size)
  for (int n = 0; n < code->instruction_count; n++) {
    const instruction *step = &code->instructions[n];
    const int rows = step->result.step ? code->points : 1;
    const int last = MAX(step->result.node->count - 1, 0);
    const program_register *operands = step->operands;
    if (step->result.node->op > OP_WHERE) {
      run_by_lane(step, rows, memory);
      continue;
    }
    const double *x = memory + operands[0].offset, *y = memory + operands[MIN(1, last)].offset,
                 *z = memory + operands[last].offset;
    const size_t x_step = operands[0].step, y_step = operands[MIN(1, last)].step,
                 z_step = operands[last].step;
    double *out = memory + step->result.offset;
    switch (step->result.node->op) {
      ARITHMETIC_OPERATIONS(VECTOR_CASE)
      LIBRARY_OPERATIONS(VECTOR_CASE)
    default:
      break;
    }
  }
}
