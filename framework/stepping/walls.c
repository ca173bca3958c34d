#include "stepping/walls.h"

#include "expr/calculus.h"
#include "fem/face_terms.h"
#include "fem/sides.h"
#include "stepping/explain.h"

/* A pile has formed if the flux into the wall is denser than the flux is on average, and if at that
   rate the wall would have held back this share of the field since the start. The first leaves out
   a flux along the wall, and the second one that is mere rounding. */
static const double held_share = 0.05;

/* A look costs about as much as a residual. */
enum { STEPS_BETWEEN_LOOKS = 16, LOOKS_IN_TIME_SPAN = 20 };

typedef enum measure { PRESSURE, AREA, FLUX, VOLUME, AMOUNT, MEASURES } measure;

struct wall_watch {
  const stepper *steps;
  form *forms[MEASURES];
  bool *watched; /* for each field */
  double last_look;
};

static bool is_wall(const model *weak, int field, int part) {
  return takes_conditions(weak, field, part) &&
         !condition_on(&weak->equations[field], weak->grid->face_parts->pdata[part]);
}

static bool is_carried(const model *weak, int field) {
  const expr *flux = outward(weak, weak->equations[field].flux);
  return !lives_on_boundary(weak->where, field) &&
         !expr_is(expr_partial(flux, model_symbol(weak, VAR_FIELD, field, 0)), 0);
}

static form *on_walls(const wall_watch *self, measure wanted, int degree) {
  const model *weak = stepper_model(self->steps);
  const expr **faces = face_terms_new(weak), *zero = expr_constant(0);
  for (int at = 0; at < weak->fields * weak->parts; at++) {
    const int f = at / weak->parts, part = at % weak->parts;
    if (!self->watched[f] || !is_wall(weak, f, part))
      continue;
    const expr *e = wanted == AREA
                        ? expr_constant(1)
                        : expr_binary(OP_MAX, outward(weak, weak->equations[f].flux), zero);
    e = weak->where ? sides_resolved(weak->where, on_faces(weak->where, part), e) : e;
    faces[part] = expr_add(faces[part], expr_multiply(expr_multiply(weak->weight, e),
                                                      model_symbol(weak, VAR_TEST, f, 0)));
  }
  return form_new(weak->names, weak->grid, (integrand){zero, faces}, degree);
}

static form *in_domain(const wall_watch *self, measure wanted, int degree) {
  const model *weak = stepper_model(self->steps);
  g_autofree const expr **terms = g_new(const expr *, weak->fields);
  for (int f = 0; f < weak->fields; f++) {
    const equation *eq = &weak->equations[f];
    const expr *square = expr_constant(0);
    for (int a = 0; a < 3; a++)
      square = expr_add(square, expr_unary(OP_SQUARE, eq->flux[a]));
    const expr *stored = expr_multiply(eq->capacity, model_symbol(weak, VAR_FIELD, f, 0));
    terms[f] = expr_scale(self->watched[f], wanted == FLUX     ? expr_unary(OP_SQRT, square)
                                            : wanted == AMOUNT ? expr_unary(OP_ABS, stored)
                                                               : expr_constant(1));
  }
  return form_new(weak->names, weak->grid, model_tested(weak, terms), degree);
}

wall_watch *wall_watch_new(const stepper *steps) {
  const model *weak = stepper_model(steps);
  wall_watch *self = g_new(wall_watch, 1);
  *self = (wall_watch){
      .steps = steps, .watched = g_new0(bool, weak->fields), .last_look = weak->stated->start};
  bool any = false;
  for (int f = 0; f < weak->fields; f++)
    for (int part = is_carried(weak, f) ? weak->parts : 0; part-- > 0;)
      any |= self->watched[f] |= is_wall(weak, f, part);
  if (!any) {
    wall_watch_free(self);
    return NULL;
  }
  for (measure k = 0; k < MEASURES; k++)
    self->forms[k] = (k <= AREA ? on_walls : in_domain)(self, k, weak->options.degree + 1);
  return self;
}

void wall_watch_free(wall_watch *self) {
  if (!self)
    return;
  for (measure k = 0; k < MEASURES; k++)
    form_free(self->forms[k]);
  g_free(self->watched);
  g_free(self);
}

static void tell(wall_watch *self, int field, int cell) {
  const model *weak = stepper_model(self->steps);
  g_autofree char *place = describe_cell(self->steps, cell);
  self->watched[field] = false;
  host_notice(stepper_setup(self->steps)->host,
              "the flux of %s runs into a boundary that has no condition, and piles up near %s; "
              "{ open = g } lets it out there, and { inflow = 0 } says that the wall is meant",
              weak->equations[field].name, place);
}

static void judge(wall_watch *self, int field, double *const values[MEASURES]) {
  const model *weak = stepper_model(self->steps);
  const double elapsed = stepper_time(self->steps) - weak->stated->start;
  double sums[MEASURES] = {0}, densest = 0;
  int worst = 0;
  for (int cell = 0; cell < stepper_space(self->steps)->view.mesh->cell_count; cell++) {
    const size_t at = (size_t)cell * weak->fields + field;
    for (measure k = 0; k < MEASURES; k++)
      sums[k] += values[k][at];
    if (values[PRESSURE][at] > densest * values[AREA][at]) {
      densest = values[PRESSURE][at] / values[AREA][at];
      worst = cell;
    }
  }
  if (densest * sums[VOLUME] > sums[FLUX] && sums[PRESSURE] * elapsed > held_share * sums[AMOUNT])
    tell(self, field, worst);
}

void wall_watch_step(wall_watch *self) {
  if (!self)
    return;
  const model *weak = stepper_model(self->steps);
  const double time = stepper_time(self->steps), span = weak->stated->end - weak->stated->start;
  bool any = false;
  for (int f = 0; f < weak->fields; f++)
    any |= self->watched[f];
  if (!any || (stepper_statistics(self->steps).steps % STEPS_BETWEEN_LOOKS != 0 &&
               time < MIN(self->last_look + span / LOOKS_IN_TIME_SPAN, weak->stated->end)))
    return;
  double *values[MEASURES];
  self->last_look = time;
  for (measure k = 0; k < MEASURES; k++)
    values[k] = integrals_by_cell(self->steps, self->forms[k], time);
  for (int f = 0; f < weak->fields; f++)
    if (self->watched[f])
      judge(self, f, values);
  for (measure k = 0; k < MEASURES; k++)
    g_free(values[k]);
}
