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
    "integrator", "controller", "estimator",      "marker", "refiner",
    "transfer",   "solver",     "preconditioner", "output", NULL};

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
    {sizeof(rothe_integrator), {REQUIRED(rothe_integrator, attempt)}},
    {sizeof(rothe_controller), {REQUIRED(rothe_controller, propose)}},
    {sizeof(rothe_estimator), {REQUIRED(rothe_estimator, estimate)}},
    {sizeof(rothe_marker), {REQUIRED(rothe_marker, mark)}},
    {sizeof(rothe_refiner), {REQUIRED(rothe_refiner, start), REQUIRED(rothe_refiner, adapt)}},
    {sizeof(rothe_transfer), {REQUIRED(rothe_transfer, transfer)}},
    {sizeof(rothe_solver), {REQUIRED(rothe_solver, prepare), REQUIRED(rothe_solver, solve)}},
    {sizeof(rothe_preconditioner),
     {REQUIRED(rothe_preconditioner, prepare), REQUIRED(rothe_preconditioner, apply)}},
    {sizeof(rothe_output), {{0}}}};

/* In the order of enum rothe_trait. */
static const char *const trait_words[] = {
    "nonlinear problems",
    "coefficients that vary in time",
    "data that vary in time",
    "a mass matrix that varies with time or with the fields",
    "equations with capacity 0",
    "unsymmetric systems",
    "the complex shifts of this integrator",
    "an integrator that treats only the linear part implicitly",
    "1D meshes",
    "2D meshes",
    "3D meshes",
    "several fields",
    "periodic boundaries",
    "degrees above 1",
    "quadrilaterals and hexahedra",
    "equations without diffusion",
    "locally refined meshes",
    "runs on several MPI ranks"};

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

unsigned plugin_refusals(const rothe_plugin *plugin) {
  if (plugin->kind != ROTHE_INTEGRATOR)
    return plugin->refuses | (distributes(plugin) ? 0 : ROTHE_DISTRIBUTED);
  const unsigned opt_in = ROTHE_VARYING_MASS | ROTHE_SINGULAR_MASS;
  return plugin->refuses | (opt_in & ~((const rothe_integrator *)plugin)->handles);
}

char *describe_traits(unsigned traits) {
  GString *words = g_string_new(NULL);
  for (size_t bit = 0; bit < G_N_ELEMENTS(trait_words); bit++)
    if (traits >> bit & 1)
      g_string_append_printf(words, "%s%s", words->len ? " or " : "", trait_words[bit]);
  return g_string_free(words, FALSE);
}
