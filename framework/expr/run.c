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

#define FUSED_OPERATIONS(X)                                                                        \
  X(OP_PRODUCT_PLUS, (a) * (b) + c)                                                                \
  X(OP_PLUS_PRODUCT, a + (b) * (c))                                                                \
  X(OP_PRODUCT_PLUS_PRODUCT, (a) * (b) + (c) * (d))                                                \
  X(OP_PRODUCT_MINUS, (a) * (b)-c)                                                                 \
  X(OP_MINUS_PRODUCT, a - (b) * (c))                                                               \
  X(OP_PRODUCT_MINUS_PRODUCT, (a) * (b) - (c) * (d))

#define VECTOR_CASE(name, formula)                                                                 \
  case name:                                                                                       \
    for (int row = 0; row < rows;                                                                  \
         row++, out += LANES, x += x_step, y += y_step, z += z_step, w += w_step)                  \
      FOR_LANES (lane) {                                                                           \
        G_GNUC_UNUSED const double a = x[lane], b = y[lane], c = z[lane], d = w[lane];             \
        out[lane] = (formula);                                                                     \
      }                                                                                            \
    break;

WIDELY_VECTORIZED void program_run(const program *code, double *memory) { // NOLINT(*-function-size)
  for (int n = 0; n < code->instruction_count; n++) {
    const instruction *step = &code->instructions[n];
    const int rows = step->result.step ? code->points : 1;
    const program_register *operands = step->operands;
    if (step->op == OP_TABLE || step->op == OP_SLOPE || step->op == OP_PRIMITIVE ||
        step->op == OP_DATUM || step->op == OP_DELTA || step->op == OP_CALL ||
        step->op == OP_REGIONS) {
      run_by_lane(step, rows, memory);
      continue;
    }
    const double *x = memory + operands[0].offset, *y = memory + operands[1].offset,
                 *z = memory + operands[2].offset, *w = memory + operands[3].offset;
    const size_t x_step = operands[0].step, y_step = operands[1].step, z_step = operands[2].step,
                 w_step = operands[3].step;
    double *out = memory + step->result.offset;
    switch (step->op) {
      ARITHMETIC_OPERATIONS(VECTOR_CASE)
      LIBRARY_OPERATIONS(VECTOR_CASE)
      FUSED_OPERATIONS(VECTOR_CASE)
      VECTOR_CASE(OP_SETTING, *(const double *)step->result.node->payload)
    default:
      break;
    }
  }
}
