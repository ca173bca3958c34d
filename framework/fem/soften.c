/* A switch that holds a field at its threshold has no classical solution: the state slides along it
   (Filippov 1988), and steps that keep to one side or the other chatter. A ramp in its place has
   the sliding solution as its limit, and implicit steps of any length can follow that.

   A root has no derivative at zero, and no value just below, where the errors of a solution take
   it. So it becomes a straight line near zero, and like all fractional powers an odd function,
   which draws an undershoot back.

   The width w of the ramp or the line is what the argument changes by when each field moves by its
   blur. A run sets that once it knows the sizes of the fields; until then w is zero. */
#include "fem/soften.h"

#include "expr/bounds.h"
#include "expr/calculus.h"
#include <math.h>

/* A smaller width counts as zero, since its powers would overflow. */
static const double least_width = 1e-100;
/* An argument is truly negative if the fields must move by this part of their size to mend it. */
static const double allowed_dip = 0.05;

static const expr *constant(double value) { return expr_constant(value); }
static const expr *less(const expr *a, const expr *b) { return expr_binary(OP_LESS, a, b); }

/* What e changes by when each field moves by one member of its field_scale. */
static const expr *change_of(const model *weak, const expr *e, size_t member) {
  const expr *sum = constant(0);
  for (int f = 0; weak->names[f]; f++) {
    const expr *amount = model_scale(weak, f, member);
    for (int slot = 0; slot < (e->uses & USES_GRADIENT ? FIRST_SLOTS : 1); slot++) {
      const expr *slope =
          expr_unary(OP_ABS, expr_partial(e, model_symbol(weak, VAR_FIELD, f, slot)));
      const expr *term = expr_multiply(slope, amount);
      sum = expr_add(
          sum, slot == 0 ? term
                         : expr_divide(term, model_scale(weak, f, offsetof(field_scale, length))));
    }
  }
  return expr_unary(OP_FINITE, sum);
}

const expr *blur_width(const model *weak, const expr *e) {
  return change_of(weak, e, offsetof(field_scale, blur));
}

/* A threshold far below the size of its field still has to be told from zero. */
static const expr *width_beside(const model *weak, const expr *width, const expr *threshold) {
  if (threshold->uses & USES_FIELD || expr_is(threshold, 0) || expr_is(width, 0))
    return width;
  const expr *most = expr_multiply(model_scale(weak, 0, offsetof(field_scale, threshold_share)),
                                   expr_unary(OP_ABS, threshold));
  return expr_where(less(constant(0), most), expr_binary(OP_MIN, width, most), width);
}

/* a < b. The ramp lies where that holds, so a field that rests at the threshold stays off. */
static const expr *soft_less(const model *weak, const expr *a, const expr *b) {
  const expr *gap = expr_subtract(b, a);
  const expr *width = width_beside(weak, width_beside(weak, blur_width(weak, gap), a), b);
  const expr *ramp = expr_divide(gap, expr_binary(OP_MAX, width, constant(least_width)));
  return expr_where(less(constant(0), gap), expr_where(less(gap, width), ramp, constant(1)),
                    constant(0));
}

static const expr *soft_less_equal(const model *weak, const expr *a, const expr *b) {
  return expr_subtract(constant(1), soft_less(weak, b, a));
}

/* Of a fractional power with a positive constant exponent; otherwise 0. */
static double fractional_exponent(const expr *node) {
  if (node->op == OP_SQRT)
    return 0.5;
  const double exponent =
      node->op == OP_POWER && node->operands[1]->op == OP_CONSTANT ? node->operands[1]->value : 0;
  return exponent > 0 && exponent != rint(exponent) ? exponent : 0;
}

static const expr *soft_power(const model *weak, const expr *base, double exponent) {
  const expr *size = expr_unary(OP_ABS, base);
  const expr *sign = expr_where(less(base, constant(0)), constant(-1), constant(1));
  const expr *odd = expr_multiply(sign, expr_binary(OP_POWER, size, constant(exponent)));
  if (exponent > 1)
    return odd;
  const expr *width = blur_width(weak, base);
  const expr *line = expr_multiply(base, expr_binary(OP_POWER, width, constant(exponent - 1)));
  return expr_where(less(expr_binary(OP_MAX, width, constant(least_width)), size), odd,
                    expr_where(less(constant(least_width), width), line, constant(0)));
}

static bool jumps_at(const expr_table *table, int k) {
  return k > 0 && table->xs[k] == table->xs[k - 1] && table->ys[k] != table->ys[k - 1];
}

/* Each jump of the table is taken out, and put back as a ramp. */
static const expr *soft_table(const model *weak, const expr *node, const expr *argument) {
  const expr_table *table = node->payload;
  const expr *sum = expr_build(OP_TABLE, 1, &argument, table);
  for (int k = 0; k < table->count; k++) {
    if (!jumps_at(table, k))
      continue;
    const expr *at = constant(table->xs[k]);
    const expr *mend = expr_subtract(less(argument, at), soft_less(weak, argument, at));
    sum = expr_add(sum, expr_scale(table->ys[k] - table->ys[k - 1], mend));
  }
  return sum;
}

/* Whether e is made of comparisons as `and`, `or` and `not` would be, so that it is a whole number.
 */
static bool is_logical(const expr *e) {
  switch (e->op) {
  case OP_LESS:
  case OP_LESS_EQUAL:
    return true;
  case OP_CONSTANT:
    return e->value == rint(e->value);
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_MULTIPLY:
  case OP_MIN:
  case OP_MAX:
    return is_logical(e->operands[0]) && is_logical(e->operands[1]);
  case OP_NEGATE:
  case OP_SQUARE:
  case OP_ABS:
    return is_logical(e->operands[0]);
  default:
    return false;
  }
}

/* A branch may be there to guard against what is not finite, even on the ramp. */
static const expr *soft_where(const expr *node, const expr *const *images) {
  const expr *test = node->operands[0], *a = images[1], *b = images[2];
  if (images[0] == test || !is_logical(test))
    return expr_where(test, a, b);
  const expr *share = expr_unary(OP_ABS, images[0]), *one = constant(1);
  const expr *blend = expr_add(expr_multiply(share, expr_unary(OP_FINITE, a)),
                               expr_multiply(expr_subtract(one, share), expr_unary(OP_FINITE, b)));
  return expr_where(share, expr_where(less(share, one), blend, a), b);
}

static const expr *soften_node(const expr *node, const expr *const *images, const void *data) {
  const model *weak = data;
  if (node->count == 0 || !(node->uses & USES_FIELD))
    return node;
  if (fractional_exponent(node) > 0 && !(expr_least_value(node->operands[0]) > 0))
    return soft_power(weak, images[0], fractional_exponent(node));
  switch (node->op) {
  case OP_LESS:
    return soft_less(weak, images[0], images[1]);
  case OP_LESS_EQUAL:
    return soft_less_equal(weak, images[0], images[1]);
  case OP_TABLE:
    return soft_table(weak, node, images[0]);
  case OP_WHERE:
    return soft_where(node, images);
  default:
    return expr_build(node->op, node->count, images, node->payload);
  }
}

const expr *soften(const model *weak, const expr *e) {
  return e->uses & USES_FIELD ? expr_map(e, soften_node, weak) : e;
}

void soften_equation(const model *weak, equation *eq) {
  eq->source = soften(weak, eq->source);
  for (int a = 0; a < 3; a++) {
    eq->flux[a] = soften(weak, eq->flux[a]);
    eq->velocity[a] = soften(weak, eq->velocity[a]);
    for (int b = 0; b < 3; b++)
      eq->diffusion[a][b] = soften(weak, eq->diffusion[a][b]);
  }
}

static bool may_take_negative_root(const expr *node) {
  return node->uses & USES_FIELD && fractional_exponent(node) > 0 &&
         !(expr_least_value(node->operands[0]) >= 0);
}

static const expr *is_truly_negative(const model *weak, const expr *e) {
  return less(e, expr_scale(-allowed_dip, change_of(weak, e, offsetof(field_scale, size))));
}

static const expr *negative_root_in(const expr *node, const expr *const *images, const void *data) {
  const model *weak = data;
  const expr *found = constant(0);
  if (node->op == OP_WHERE)
    return expr_where(node->operands[0], images[1], images[2]);
  for (int i = 0; i < node->count; i++)
    found = expr_is(found, 0)       ? images[i]
            : expr_is(images[i], 0) ? found
                                    : expr_binary(OP_MAX, found, images[i]);
  return may_take_negative_root(node)
             ? expr_binary(OP_MAX, found, is_truly_negative(weak, node->operands[0]))
             : found;
}

const expr *takes_negative_root(const model *weak, const expr *e) {
  return expr_map(e, negative_root_in, weak);
}

static const expr *root_of(const expr *node, const expr *base) {
  const expr *operands[] = {base, node->operands[node->count - 1]};
  return expr_build(node->op, node->count, operands, node->payload);
}

static const expr *mirror_root(const expr *node, const void *data G_GNUC_UNUSED) {
  return may_take_negative_root(node) ? root_of(node, expr_unary(OP_ABS, node->operands[0])) : node;
}

const expr *mirror_roots(const expr *e) { return expr_rewrite(e, mirror_root, NULL); }

static const expr *clip_root(const expr *node, const void *weak) {
  if (!may_take_negative_root(node))
    return node;
  const expr *base = node->operands[0];
  return root_of(node, expr_where(is_truly_negative(weak, base), base,
                                  expr_binary(OP_MAX, base, constant(0))));
}

const expr *clip_roots(const model *weak, const expr *e) {
  return e->uses & USES_FIELD ? expr_rewrite(e, clip_root, weak) : e;
}

bool is_switch_or_root(const expr *node) {
  if (!(node->uses & USES_FIELD))
    return false;
  for (int k = 0; node->op == OP_TABLE && k < ((const expr_table *)node->payload)->count; k++)
    if (jumps_at(node->payload, k))
      return true;
  const double exponent = fractional_exponent(node);
  return node->op == OP_LESS || node->op == OP_LESS_EQUAL ||
         (exponent > 0 && exponent < 1 && !(expr_least_value(node->operands[0]) > 0));
}

/* e with each field that the gap is linear in at the value where it vanishes, and the others at a
   value that lies within most fractions. */
static const expr *at_threshold(const problem *stated, const expr *e, const expr *gap) {
  for (guint f = 0; f < stated->equations->len; f++) {
    const GQuark name = g_quark_from_string(g_array_index(stated->equations, equation, f).name);
    const expr *field = expr_variable(VAR_FIELD, name, 0);
    const expr *rest = expr_replace(gap, field, constant(0)), *slope = expr_partial(gap, field);
    if (rest->op == OP_CONSTANT && slope->op == OP_CONSTANT && slope->value != 0)
      e = expr_replace(e, field, constant(-rest->value / slope->value));
  }
  return expr_fix(e, VAR_FIELD, 0.5);
}

/* It is judged at one value of the fields, since it only chooses between methods. */
bool ignites(const problem *stated, const expr *node) {
  if ((node->op != OP_LESS && node->op != OP_LESS_EQUAL) || !(node->uses & USES_FIELD))
    return false;
  const expr *gap = expr_subtract(node->operands[1], node->operands[0]), *drive = constant(0);
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    const expr *field = expr_variable(VAR_FIELD, g_quark_from_string(eq->name), 0);
    const expr *jump = expr_subtract(expr_replace(eq->source, node, constant(1)),
                                     expr_replace(eq->source, node, constant(0)));
    drive = expr_add(drive, expr_multiply(expr_partial(gap, field), jump));
  }
  return expr_least_value(at_threshold(stated, drive, gap)) > 0;
}

source_switches find_source_switches(const problem *stated) {
  source_switches found = NO_SWITCH;
  for (guint f = 0; f < stated->equations->len; f++) {
    const expr *source = g_array_index(stated->equations, equation, f).source;
    g_autoptr(GPtrArray) nodes = expr_nodes(source->uses & USES_JUMP ? 1 : 0, &source);
    for (guint n = 0; n < nodes->len; n++) {
      const expr *node = nodes->pdata[n];
      if (is_switch_or_root(node) && fractional_exponent(node) == 0)
        found = MAX(found, ignites(stated, node) ? ONLY_IGNITIONS : HOLDING_SWITCH);
    }
  }
  return found;
}
