/* Expression graphs. Nodes are immutable, simplified as they are built, and interned for the life
   of the process, so equal expressions are equal pointers and nobody frees one. */
#ifndef EXPR_EXPR_H
#define EXPR_EXPR_H

#include <glib.h>
#include <stdbool.h>

enum { EXPR_MAX_DEPTH = 10000, EXPR_MAX_OPERANDS = 16 };

typedef enum operation {
  OP_CONSTANT,
  OP_VARIABLE,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_POWER,
  OP_MIN,
  OP_MAX,
  OP_LESS,
  OP_LESS_EQUAL,
  OP_NEGATE,
  OP_SQUARE,
  OP_EXP,
  OP_LOG,
  OP_SQRT,
  OP_ABS,
  OP_SIN,
  OP_COS,
  OP_TAN,
  OP_SINH,
  OP_COSH,
  OP_TANH,
  OP_ATAN,
  OP_ERF,
  OP_ERFC,
  OP_FINITE, /* its operand, or 0 where that is not finite */
  OP_WHERE,
  OP_TABLE,   /* piecewise linear in an expr_table */
  OP_SLOPE,   /* the derivative of that */
  OP_CALL,    /* an expr_callback */
  OP_REGIONS, /* one operand for each name of an interned list, separated by newlines */
  /* These come only from expr_fuse. */
  OP_PRODUCT_PLUS,
  OP_PLUS_PRODUCT,
  OP_PRODUCT_PLUS_PRODUCT,
  OP_PRODUCT_MINUS,
  OP_MINUS_PRODUCT,
  OP_PRODUCT_MINUS_PRODUCT,
  OP_EXPLICIT,  /* its operand, marked by rothe.explicit; binding to a mesh removes the mark */
  OP_PRIMITIVE, /* the integral of an expr_primitive, up to its operand */
  OP_INTEGRAL,  /* for these three, see functional.h */
  OP_AT,
  OP_INFLOW,
  OP_SETTING, /* the double at the payload; its operand, a field, only keeps it from being cached */
  OP_SIDE,    /* its operand, as seen from the region that the payload names; see fem/sides.h */
  OP_DATUM,   /* see datum.h */
  OP_DELTA    /* see delta.h */
} operation;

typedef enum variable_kind {
  VAR_TIME,
  VAR_POSITION,   /* index: the axis */
  VAR_AFFINE_MAP, /* a first derivative of the position that is constant in each cell */
  VAR_CELL_PART,  /* the number of the cell's part of the mesh */
  VAR_DIAMETER,   /* of the cell */
  VAR_FIELD,      /* index: the quark of the field's name, here and below */
  VAR_RATE,       /* the time derivative of a field */
  VAR_TEST,
  VAR_TRIAL,
  VAR_SURPLUS, /* the estimator's e of a field */
  VAR_STEADY,  /* see expr_extract_steady */
  VAR_STEADY_AT_POINTS,
  VAR_GIVEN, /* at the points, by the caller of a kernel */
  VAR_NORMAL /* index: the axis; it points out of the cell, and exists on faces only */
} variable_kind;

/* Whether the index of such a variable is the name of a field. */
static inline bool names_field(variable_kind kind) {
  return kind == VAR_FIELD || kind == VAR_RATE || kind == VAR_TEST || kind == VAR_TRIAL ||
         kind == VAR_SURPLUS;
}

/* A slot names a derivative: 0 is the value, 1 + a is d/dx_a, and the second ones follow. */
enum { FIRST_SLOTS = 4, SLOTS = 10 };

typedef struct variable {
  variable_kind kind;
  unsigned index;
  int slot;
} variable;

/* What an expression holds anywhere below it. */
enum {
  USES_TIME = 1 << VAR_TIME,
  USES_POSITION = 1 << VAR_POSITION,
  USES_FIELD = 1 << VAR_FIELD,
  USES_RATE = 1 << VAR_RATE,
  USES_TEST = 1 << VAR_TEST,
  USES_TRIAL = 1 << VAR_TRIAL,
  USES_SURPLUS = 1 << VAR_SURPLUS,
  USES_GIVEN = 1 << VAR_GIVEN,
  USES_NORMAL = 1 << VAR_NORMAL,
  USES_GRADIENT = 1 << 16,
  USES_CURVATURE = 1 << 17, /* second derivatives */
  USES_CALL = 1 << 18,
  USES_REGIONS = 1 << 19,
  USES_JUMP = 1 << 20,
  USES_KINK = 1 << 21,
  USES_EXPLICIT = 1 << 22,
  USES_FUNCTIONAL = 1 << 23,
  USES_DELTA = 1 << 29,
  USES_SIDE = 1 << 27,
  VARIES_IN_CELL =
      USES_POSITION | USES_FIELD | USES_RATE | USES_SURPLUS | USES_GIVEN | 1 << VAR_STEADY_AT_POINTS
};

typedef struct expr_table {
  int count;
  const double *xs, *ys; /* xs ascend; a repeated x is a jump */
} expr_table;

enum { PRIMITIVE_TERMS = 10 };

/* A Chebyshev series between each two points of a table. */
typedef struct expr_primitive {
  const struct expr *integrand; /* in the position x */
  expr_table pieces;
  const double (*terms)[PRIMITIVE_TERMS];
} expr_primitive;

typedef struct expr_callback {
  double (*call)(void *data, int count, const double *arguments);
  void *data;
  /* Optional, as a pair: whether the last call gives the same value again; and forgetting that
   * call. */
  bool (*repeats)(void *data);
  void (*forget)(void *data);
} expr_callback;

typedef struct expr {
  operation op;
  unsigned uses;
  int depth, count;
  unsigned serial;
  double value;
  variable variable;
  const void *payload; /* never freed */
  const struct expr *const *operands;
} expr;

const expr *expr_constant(double value);
const expr *expr_variable(variable_kind kind, unsigned index, int slot);
const expr *expr_build(operation op, int count, const expr *const *operands, const void *payload);
const expr *expr_unary(operation op, const expr *a);
const expr *expr_binary(operation op, const expr *a, const expr *b);
const expr *expr_where(const expr *condition, const expr *a, const expr *b);

const expr *expr_add(const expr *a, const expr *b);
const expr *expr_subtract(const expr *a, const expr *b);
const expr *expr_multiply(const expr *a, const expr *b);
const expr *expr_divide(const expr *a, const expr *b);
const expr *expr_scale(double factor, const expr *a);

bool expr_is(const expr *e, double value);

/* A copy of the points that is never freed. */
const expr_table *expr_table_new(int count, const double *xs, const double *ys);

/* The slot of d/dx_axis of the value or first derivative in `slot`. */
int slot_derivative(int slot, int axis);
/* The axes of a second derivative's slot. */
void slot_axes(int slot, int axes[2]);

#endif
