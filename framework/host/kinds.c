#include "host/kinds.h"

#include <glib.h>
#include <rothe/controller.h>
#include <rothe/estimator.h>
#include <rothe/integrator.h>
#include <rothe/marker.h>
#include <rothe/output.h>
#include <rothe/preconditioner.h>
#include <rothe/refiner.h>
#include <rothe/solver.h>
#include <rothe/transfer.h>
#include <string.h>

const char *const kind_names[KIND_COUNT + 1] = {
    [ROTHE_INTEGRATOR] = "integrator", [ROTHE_CONTROLLER] = "controller",
    [ROTHE_ESTIMATOR] = "estimator",   [ROTHE_MARKER] = "marker",
    [ROTHE_REFINER] = "refiner",       [ROTHE_TRANSFER] = "transfer",
    [ROTHE_SOLVER] = "solver",         [ROTHE_PRECONDITIONER] = "preconditioner",
    [ROTHE_OUTPUT] = "output",         [KIND_COUNT] = NULL};

typedef struct required_operation {
  const char *name;
  size_t offset;
} required_operation;

#define REQUIRED(type, operation)                                                                  \
  { #operation, offsetof(type, operation) }

static const struct {
  size_t size;
  required_operation required[2];
} kinds[KIND_COUNT] = {
    [ROTHE_INTEGRATOR] = {sizeof(rothe_integrator), {REQUIRED(rothe_integrator, attempt)}},
    [ROTHE_CONTROLLER] = {sizeof(rothe_controller), {REQUIRED(rothe_controller, propose)}},
    [ROTHE_ESTIMATOR] = {sizeof(rothe_estimator), {REQUIRED(rothe_estimator, estimate)}},
    [ROTHE_MARKER] = {sizeof(rothe_marker), {REQUIRED(rothe_marker, mark)}},
    [ROTHE_REFINER] = {sizeof(rothe_refiner),
                       {REQUIRED(rothe_refiner, start), REQUIRED(rothe_refiner, adapt)}},
    [ROTHE_TRANSFER] = {sizeof(rothe_transfer), {REQUIRED(rothe_transfer, transfer)}},
    [ROTHE_SOLVER] = {sizeof(rothe_solver),
                      {REQUIRED(rothe_solver, prepare), REQUIRED(rothe_solver, solve)}},
    [ROTHE_PRECONDITIONER] = {sizeof(rothe_preconditioner),
                              {REQUIRED(rothe_preconditioner, prepare),
                               REQUIRED(rothe_preconditioner, apply)}},
    [ROTHE_OUTPUT] = {sizeof(rothe_output), {{0}}}};

static const struct {
  unsigned trait;
  const char *words;
} trait_words[] = {
    {ROTHE_NONLINEAR, "nonlinear problems"},
    {ROTHE_VARYING_OPERATOR, "coefficients that vary in time"},
    {ROTHE_VARYING_DATA, "data that vary in time"},
    {ROTHE_VARYING_MASS, "a mass matrix that varies with time or with the fields"},
    {ROTHE_SINGULAR_MASS, "equations with capacity 0, ratios or boundary values that hold fields"},
    {ROTHE_UNSYMMETRIC, "unsymmetric systems"},
    {ROTHE_COMPLEX_SHIFTS, "the complex shifts of this integrator"},
    {ROTHE_LINEAR_PART, "an integrator that treats only the linear part implicitly"},
    {ROTHE_1D, "1D meshes"},
    {ROTHE_2D, "2D meshes"},
    {ROTHE_3D, "3D meshes"},
    {ROTHE_SEVERAL_FIELDS, "several fields"},
    {ROTHE_PERIODIC, "periodic boundaries"},
    {ROTHE_HIGH_DEGREE, "degrees above 1"},
    {ROTHE_TENSOR_CELLS, "quadrilaterals and hexahedra"},
    {ROTHE_NO_DIFFUSION, "equations without diffusion"},
    {ROTHE_LOCAL_REFINEMENT, "locally refined meshes"},
    {ROTHE_DISTRIBUTED, "runs on several MPI ranks"},
    {ROTHE_PARTIAL_FIELDS, "fields that live in regions or on boundaries"},
    {ROTHE_JUMPS, "fields that jump at interfaces"},
    {ROTHE_MIXED_DEGREES, "an adaptive degree"}};

size_t kind_descriptor_size(rothe_kind kind) { return kinds[kind].size; }

const char *missing_operation(const rothe_plugin *plugin) {
  if (plugin->kind == ROTHE_ESTIMATOR && ((const rothe_estimator *)plugin)->transport)
    return NULL;
  for (int i = 0; i < 2 && kinds[plugin->kind].required[i].name; i++) {
    const required_operation *required = &kinds[plugin->kind].required[i];
    void (*operation)(void) = NULL;
    memcpy(&operation, (const char *)plugin + required->offset, sizeof operation);
    if (!operation)
      return required->name;
  }
  return NULL;
}

/* The kinds that see only a rank's part of the mesh must say that they can. */
static bool distributes(const rothe_plugin *plugin) {
  switch (plugin->kind) {
  case ROTHE_ESTIMATOR:
    return ((const rothe_estimator *)plugin)->distributes;
  case ROTHE_SOLVER:
    return ((const rothe_solver *)plugin)->distributes;
  case ROTHE_PRECONDITIONER:
    return ((const rothe_preconditioner *)plugin)->distributes;
  default:
    return true;
  }
}

/* What a plugin of revision 0 has never heard of, and would get wrong. */
static unsigned unknown_traits(const rothe_plugin *plugin) {
  const bool sees_space = plugin->kind != ROTHE_CONTROLLER && plugin->kind != ROTHE_MARKER &&
                          plugin->kind != ROTHE_REFINER;
  const bool sees_uniform = plugin->kind == ROTHE_TRANSFER || plugin->kind == ROTHE_OUTPUT;
  return plugin->sdk_revision == 0 && sees_space
             ? ROTHE_PARTIAL_FIELDS | ROTHE_JUMPS | (sees_uniform ? 0 : ROTHE_MIXED_DEGREES)
             : 0;
}

/* Degrees are chosen by the surplus, so an estimator must advance that. The directions in which to
   stretch a cell are only found for one degree. */
static unsigned needs_one_degree(const rothe_plugin *plugin) {
  const rothe_estimator *estimator = (const rothe_estimator *)plugin;
  if (plugin->kind == ROTHE_ESTIMATOR && !(estimator->enriched && estimator->wrapper))
    return ROTHE_MIXED_DEGREES;
  return plugin->kind == ROTHE_REFINER && ((const rothe_refiner *)plugin)->stretch
             ? ROTHE_MIXED_DEGREES
             : 0;
}

unsigned plugin_refusals(const rothe_plugin *plugin) {
  if (plugin->kind != ROTHE_INTEGRATOR)
    return plugin->refuses | unknown_traits(plugin) | needs_one_degree(plugin) |
           (distributes(plugin) ? 0 : ROTHE_DISTRIBUTED);
  const unsigned opt_in = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS;
  return plugin->refuses | (opt_in & ~((const rothe_integrator *)plugin)->handles);
}

char *describe_traits(unsigned traits) {
  GString *words = g_string_new(NULL);
  for (size_t k = 0; k < G_N_ELEMENTS(trait_words); k++)
    if (traits & trait_words[k].trait)
      g_string_append_printf(words, "%s%s", words->len ? " or " : "", trait_words[k].words);
  return g_string_free(words, FALSE);
}
