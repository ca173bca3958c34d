/* Writes the inputs of a program for a batch of cells: geometry and fields at the points. */
#ifndef FEM_EVALUATOR_H
#define FEM_EVALUATOR_H

#include "expr/program.h"
#include "fem/space.h"

/* A basis at the points of a rule. */
typedef struct tabulation {
  int points, functions;
  const double (*references)[3];
  const double *weights;
  double *values[SLOTS];         /* [point][function] */
  double *weighted[FIRST_SLOTS]; /* [function][point], times the weight */
} tabulation;

/* Second derivatives are only tabulated if `curved`. */
tabulation tabulate(const element *basis, const rothe_quadrature *rule, bool curved);
void tabulation_clear(tabulation *table);

/* What the variables of an expression stand for. */
typedef struct kernel_input {
  const space *functions;
  double time;
  const double *fields, *rates;         /* coefficients; null rates are zero */
  int first, last;                      /* the functions of a cell that are summed */
  const double *scalars, *scalar_rates; /* null ones are zero */
} kernel_input;

/* The input for u, without its surplus. */
kernel_input solution_input(const space *functions, double time, const double *fields,
                            const double *rates);

/* The value or rate of the scalar at this position in the names, which follows the fields. */
double input_scalar(const kernel_input *input, variable_kind kind, int position, int slot);

/* The position of a field in `names`, or -1. */
int field_index(const GQuark *names, GQuark name);

/* A program, with what its inputs need. Steady ones are left to the caller. */
typedef struct evaluator {
  program *code;
  int count;
  struct source *sources;
} evaluator;

/* `names` holds the quark of each field and ends with 0. */
evaluator evaluator_new(const GQuark *names, int count, const expr *const *outputs, int points);
void evaluator_clear(evaluator *self);

/* `scratch` has a row for each basis function. */
void evaluator_load(const evaluator *self, const tabulation *table, const kernel_input *input,
                    const int cells[LANES], double *scratch, double *memory);

#endif
