#include "system/parts.h"

#include "system/bordered.h"
#include <string.h>

/* A wrapper serves the whole and its parts, and tells their matrices apart by their versions. No
   run linearises so often that it reaches the next range. */
static const unsigned long version_range = 1UL << 48;

typedef struct system_parts {
  system_core cores[PART_COUNT]; /* the implicit one first */
  system_stack stacks[PART_COUNT];
  rothe_system explicit_part; /* around its stack */
} system_parts;

static rothe_status create_part(system_core *whole, int part) {
  const discretization *discrete = whole->discrete;
  model_options options = discrete->weak->options;
  options.terms = part == 0 ? IMPLICIT_TERMS : EXPLICIT_TERMS;
  const model *weak = model_new(discrete->weak->stated, discrete->weak->grid, options);
  system_core *core = &whole->parts->cores[part];
  whole->host->traits |= weak->traits & ROTHE_UNSYMMETRIC; /* a solver may refuse just the part */
  const rothe_status status =
      system_core_init(core, whole->host, weak, whole->enriched, whole->tolerances, whole->counts);
  model_unref(weak);
  if (settings_get(whole->host->values, "estimator"))
    core->watched_whole = whole->discrete;
  core->discrete->clock = discrete->clock;
  core->discrete->version = (part + 1) * version_range;
  return status;
}

static void parts_free(system_parts *parts) {
  for (int part = 0; part < PART_COUNT; part++)
    system_core_clear(&parts->cores[part]);
  g_free(parts);
}

rothe_status parts_prepare(system_core *whole) {
  const bool missing = !whole->parts;
  if (missing)
    whole->parts = g_new0(system_parts, 1);
  whole->free_parts = parts_free;
  for (int part = 0; missing && part < PART_COUNT; part++)
    ROTHE_TRY(create_part(whole, part));
  const space *functions = whole->discrete->own_part->whole;
  for (int part = 0; part < PART_COUNT; part++) {
    discretization *discrete = part_discretization(whole, part);
    if (!discrete->own_part || discrete->own_part->whole != functions)
      discretization_set_space(discrete, functions);
    memcpy(discrete->window, whole->discrete->window, sizeof discrete->window);
  }
  return ROTHE_OK;
}

discretization *part_discretization(const system_core *whole, int part) {
  return whole->parts->cores[part].discrete;
}

/* The algebraic equations belong to the implicit part alone. */
static void clear_algebraic_rows(const rothe_system *system, rothe_vector *out) {
  const discretization *discrete = system->core->discrete;
  const int fields = discrete->weak->fields;
  ties_clear_rows(discrete->ties, out->entries);
  for (int k = 0; k < discrete->dirichlet->count; k++)
    out->entries[discrete->dirichlet->rows[k]] = 0;
  for (int f = 0; f < fields; f++)
    for (int row = f; expr_is(discrete->weak->equations[f].capacity, 0) && row < out->count;
         row += fields)
      out->entries[row] = 0;
  for (int k = 0, row = out->count - discrete->weak->scalars; row < out->count; k++, row++)
    out->entries[row] = discrete->weak->rows[k].algebraic ? 0 : out->entries[row];
  subdomain_update(discrete->own_part, out->entries);
}

static rothe_status explicit_residual(void *self G_GNUC_UNUSED, rothe_system *inner, double time,
                                      const rothe_vector *u, const rothe_vector *rate,
                                      rothe_vector *out) {
  ROTHE_TRY(rothe_residual(inner, time, u, rate, out));
  clear_algebraic_rows(inner, out);
  return ROTHE_OK;
}

static rothe_status explicit_time_derivative(void *self G_GNUC_UNUSED, rothe_system *inner,
                                             double time, const rothe_vector *u,
                                             rothe_vector *out) {
  ROTHE_TRY(rothe_time_derivative(inner, time, u, out));
  clear_algebraic_rows(inner, out);
  return ROTHE_OK;
}

static void explicit_jacobian(void *self G_GNUC_UNUSED, rothe_system *inner, const rothe_vector *x,
                              rothe_vector *out) {
  rothe_apply_jacobian(inner, x, out);
  clear_algebraic_rows(inner, out);
}

rothe_status rothe_split(rothe_system *system, rothe_system **implicit_part,
                         rothe_system **explicit_part) {
  static const rothe_wrapper explicit_operations = {.size = sizeof explicit_operations,
                                                    .residual = explicit_residual,
                                                    .time_derivative = explicit_time_derivative,
                                                    .apply_jacobian = explicit_jacobian};
  if (system->core->discrete->weak->options.terms != ALL_TERMS)
    return rothe_fail(ROTHE_FAILED, "a part of the system cannot be split again");
  ROTHE_TRY(parts_prepare(system->core));
  system_parts *parts = system->core->parts;
  const rothe_system *wrapped = system->operations == &bordered_operations ? system->inner : system;
  for (int part = 0; part < PART_COUNT; part++) {
    system_stack_init(&parts->stacks[part], &parts->cores[part],
                      wrapped->inner ? wrapped->operations : NULL, wrapped->self);
    system_stack_set_factor(&parts->stacks[part], system->factor);
    shifted_next_attempt(parts->cores[part].solver);
  }
  /* A wrapper advances its unknowns with the frozen J, which nobody else would renew in this part.
   */
  discretization *explicit_terms = parts->cores[1].discrete;
  if (wrapped->inner && explicit_terms->weak->traits & (ROTHE_NONLINEAR | ROTHE_VARYING_OPERATOR))
    explicit_terms->linearized = false;
  parts->explicit_part = (rothe_system){.operations = &explicit_operations,
                                        .inner = parts->stacks[1].top,
                                        .core = &parts->cores[1],
                                        .factor = system->factor,
                                        .advances_surplus = system->advances_surplus};
  *implicit_part = parts->stacks[0].top;
  *explicit_part = &parts->explicit_part;
  return ROTHE_OK;
}
