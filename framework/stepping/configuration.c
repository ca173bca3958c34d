#include "stepping/configuration.h"

#include "base/failure.h"
#include "fem/fronts.h"
#include "fem/scalar_model.h"
#include "host/registry.h"
#include "ranks/team.h"
#include "stepping/adaptive_degree.h"
#include "stepping/starting_mesh.h"
#include <rothe/estimator.h>

/* The kinds of which a run has one plugin, which the user may name. */
static const rothe_kind method_kinds[] = {ROTHE_INTEGRATOR, ROTHE_CONTROLLER,    ROTHE_ESTIMATOR,
                                          ROTHE_MARKER,     ROTHE_REFINER,       ROTHE_TRANSFER,
                                          ROTHE_SOLVER,     ROTHE_PRECONDITIONER};

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared */
#define FOR_METHOD_KINDS(kind)                                                                     \
  for (const rothe_kind *kind = method_kinds; (kind) < method_kinds + G_N_ELEMENTS(method_kinds);  \
       (kind)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static const char *chosen_name(const configuration *self, rothe_kind kind) {
  return settings_get(self->host->values, kind_names[kind]);
}

static bool needs_linear_elements(const configuration *self) {
  FOR_METHOD_KINDS(kind) {
    const char *name = chosen_name(self, *kind);
    const rothe_plugin *plugin = NULL;
    if (name && registry_find(*kind, name, &plugin) == ROTHE_OK &&
        plugin->refuses & ROTHE_HIGH_DEGREE)
      return true;
  }
  return self->chosen.lumping;
}

/* At a porous front on an interval, degree 4 is no more exact than 3, and now and then oscillates
   until the run fails. An estimate keeps it, since its bars would be three times as wide otherwise,
   and a tight tolerance keeps a higher one, since there may be no front. */
static int usual_degree(const method *chosen, const problem *stated, const rothe_mesh *view) {
  const int degree = default_degree(chosen, view);
  const bool may_lower = degree == 4 && view->dimension == 1 && chosen->defaults >= 3 &&
                         chosen->control == CONTROL_LOCAL;
  return may_lower && has_porous_front(stated) ? 3 : degree;
}

/* The limits leave room, within ROTHE_MAX_FUNCTIONS, for the degrees that estimates add. */
static rothe_status choose_degree(configuration *self, const problem *stated,
                                  const rothe_mesh *view) {
  static const int highest[2][4] = {[ROTHE_SIMPLEX] = {0, 8, 8, 5}, [ROTHE_TENSOR] = {0, 8, 8, 2}};
  const int limit = highest[view->shape][view->dimension];
  if (self->chosen.adapts_degree)
    return adaptive_degree_choose(&self->chosen, self->adapts, view);
  if (self->chosen.degree == 0)
    self->chosen.degree =
        needs_linear_elements(self) ? 1 : usual_degree(&self->chosen, stated, view);
  if (self->chosen.degree > limit)
    return fail_at("degree", "the degree on these cells is at most %d, not %d", limit,
                   self->chosen.degree);
  return ROTHE_OK;
}

/* Rough data are integrated to a tenth of the tolerance, within what rounding allows and what costs
   hardly more than less would. A reference run gains two digits, so that it sees the rest. */
static double data_accuracy(const method *chosen, bool is_reference) {
  static const double share = 0.1, finest = 1e-11, coarsest = 1e-4, reference_gain = 100;
  const double relative = chosen->tolerance + chosen->relative;
  const double accuracy = share * (relative > 0 ? relative : chosen->absolute);
  return CLAMP(accuracy, finest, coarsest) / (is_reference ? reference_gain : 1);
}

/* `brought` are the traits that the plugins add. */
static void build_model(configuration *self, configuration_request request, const mesh *grid,
                        unsigned brought) {
  const model *former = self->weak;
  self->weak =
      model_new(request.stated, grid,
                (model_options){.degree = self->chosen.degree,
                                .supg = self->chosen.stabilization,
                                .supg_delta = self->chosen.supg_delta,
                                .supg_by_diameter = self->chosen.defaults < 3,
                                .lumping = self->chosen.lumping,
                                .linear_part = brought & ROTHE_LINEAR_PART,
                                .data_accuracy = data_accuracy(&self->chosen, request.is_reference),
                                .is_reference = request.is_reference});
  model_unref(former);
  self->host->traits = self->weak->traits | brought | (team_size() > 1 ? ROTHE_DISTRIBUTED : 0) |
                       (self->chosen.adapts_degree ? ROTHE_MIXED_DEGREES : 0);
}

static bool is_used(const configuration *self, rothe_kind kind, bool is_led) {
  switch (kind) {
  case ROTHE_CONTROLLER:
    return !is_led;
  case ROTHE_ESTIMATOR: /* on a fixed mesh, one that was named only reports */
    return chosen_name(self, kind) || (self->adapts && !is_led);
  case ROTHE_MARKER:
  case ROTHE_REFINER:
    return self->adapts && !is_led;
  case ROTHE_TRANSFER:
    return self->adapts;
  default:
    return true;
  }
}

/* The first default that fits, which goes into the settings. */
static rothe_status choose_default(configuration *self, settings *values, rothe_kind kind) {
  if (kind == ROTHE_REFINER && may_stretch(&self->chosen, self->host) &&
      stretching_pays(self->weak->stated, &self->weak->grid->view, self->chosen.degree)) {
    settings_set(values, kind_names[kind], "anisotropic");
    return ROTHE_OK;
  }
  for (const char *const *name = default_plugins(kind, self->weak); *name; name++) {
    const rothe_plugin *plugin = NULL;
    settings_set(values, kind_names[kind], *name);
    ROTHE_TRY(registry_find(kind, *name, &plugin));
    if (!(plugin_refusals(plugin) & self->host->traits))
      break;
  }
  return ROTHE_OK;
}

/* A plugin that the user named has its options checked even if it is not used. */
static rothe_status choose_plugins(configuration *self, configuration_request request) {
  const rothe_plugin *used[KIND_COUNT] = {0};
  unsigned brought = 0;
  FOR_METHOD_KINDS(kind) {
    const rothe_plugin *plugin = NULL;
    if (!chosen_name(self, *kind) && is_used(self, *kind, request.is_led))
      ROTHE_TRY(choose_default(self, request.values, *kind));
    if (chosen_name(self, *kind))
      ROTHE_TRY(host_find(self->host, *kind, chosen_name(self, *kind), &plugin));
    used[*kind] = is_used(self, *kind, request.is_led) ? plugin : NULL;
    brought |= used[*kind] ? used[*kind]->brings : 0;
  }
  self->host->traits |= brought;
  if (brought & ROTHE_LINEAR_PART)
    build_model(self, request, self->weak->grid, brought);
  FOR_METHOD_KINDS(kind) {
    if (used[*kind])
      ROTHE_TRY(host_check_fit(self->host, used[*kind]));
  }
  return ROTHE_OK;
}

/* Solvers are opened for each matrix, and open their own preconditioners. */
static rothe_status open_plugins(configuration *self, bool is_led) {
  FOR_METHOD_KINDS(kind) {
    if (*kind != ROTHE_SOLVER && *kind != ROTHE_PRECONDITIONER && is_used(self, *kind, is_led))
      ROTHE_TRY(host_open(self->host, *kind, chosen_name(self, *kind), &self->plugins[*kind]));
  }
  return ROTHE_OK;
}

static rothe_status check_next_degree(const configuration *self) {
  const rothe_estimator *estimator = self->plugins[ROTHE_ESTIMATOR].descriptor;
  const rothe_mesh *view = &self->weak->grid->view;
  const bool enriched = estimator && estimator->enriched;
  if ((enriched || self->chosen.control != CONTROL_LOCAL) && view->shape == ROTHE_TENSOR &&
      view->dimension == 3 && self->chosen.degree > 1)
    return fail_at(enriched ? "estimator" : "control",
                   "estimating the error needs the next degree, which hexahedra of degree 2 do not "
                   "have; use tetrahedra");
  return ROTHE_OK;
}

static rothe_status check_scalars_fit(const configuration *self) {
  if (self->chosen.lumping && scalar_model_couples_rates(self->weak))
    return fail_at("lumping",
                   "lumping cannot serve a scalar whose rate is coupled to a field, as by an "
                   "inflow where a value is given or by a domain that moves; set lumping = false");
  return ROTHE_OK;
}

rothe_status configuration_open(configuration *self, configuration_request request) {
  *self = (configuration){.host = host_new(request.values)};
  self->host->audience = request.audience;
  ROTHE_TRY(method_read(request.values, &self->chosen));
  self->adapts = self->chosen.adapt && !request.keeps_mesh;
  g_autoptr(mesh) grid = request.grid ? (mesh *)mesh_ref(request.grid) : NULL;
  if (!grid)
    ROTHE_TRY(starting_mesh(request.stated, &self->chosen, self->host, (const mesh **)&grid));
  if (request.degree > 0)
    self->chosen.degree = request.degree;
  else
    ROTHE_TRY(choose_degree(self, request.stated, &grid->view));
  build_model(self, request, grid, 0);
  ROTHE_TRY(choose_plugins(self, request));
  method_suit_integrator(&self->chosen, request.values);
  ROTHE_TRY(open_plugins(self, request.is_led));
  ROTHE_TRY(check_scalars_fit(self));
  return check_next_degree(self);
}

void configuration_clear(configuration *self) {
  host_free(self->host);
  model_unref(self->weak);
}
