/* Chooses, checks and opens what a run needs, before its first step. */
#include "base/failure.h"
#include "host/kinds.h"
#include "host/registry.h"
#include "mesh/edit.h"
#include "solve/adaptation.h"
#include "solve/global.h"
#include "solve/recorder.h"
#include <math.h>

/* The plugin of a kind that the user named, if it exists. */
static const rothe_plugin *named_plugin(const run *self, rothe_kind kind) {
  const char *name = settings_get(self->host->values, kind_names[kind]);
  const rothe_plugin *plugin = NULL;
  return name && registry_find(kind, name, &plugin) == ROTHE_OK ? plugin : NULL;
}

static bool transports_error(const run *self) {
  const rothe_estimator *estimator = (const rothe_estimator *)named_plugin(self, ROTHE_ESTIMATOR);
  return estimator && estimator->transport;
}

static rothe_status prepare_mesh(run *self, const problem *stated, const mesh **prepared) {
  g_autoptr(mesh) grid = NULL;
  if (self->role.leader) {
    *prepared = mesh_ref(self->role.leader->weak->grid);
    return ROTHE_OK;
  }
  const rothe_mesh *view = &stated->grid->view;
  if (transports_error(self) && view->dimension == 1 && stated->periodic->len == 0)
    return mesh_uniform(stated->grid,
                        self->role.cells ? self->role.cells
                                         : MAX(view->cell_count + view->cell_count % 2, 4),
                        prepared);
  if (view->shape == ROTHE_TENSOR && self->chosen.adapt) {
    const bool solid = view->dimension == 3;
    host_notice(self->host,
                "the %s are split into %s so that the mesh can adapt; adapt = false keeps them",
                solid ? "hexahedra" : "quadrilaterals", solid ? "tetrahedra" : "triangles");
    ROTHE_TRY(mesh_split(stated->grid, (const mesh **)&grid));
  } else {
    grid = (mesh *)mesh_ref(stated->grid);
  }
  if (stated->periodic->len > 0)
    return mesh_join(grid, names_of(stated->periodic), prepared);
  *prepared = g_steal_pointer(&grid);
  return ROTHE_OK;
}

static rothe_status choose_degree(run *self, const rothe_mesh *view) {
  static const int highest[2][4] = {[ROTHE_SIMPLEX] = {0, 8, 8, 5}, [ROTHE_TENSOR] = {0, 8, 8, 2}};
  const int limit = highest[view->shape][view->dimension];
  bool linear = self->chosen.lumping;
  for (int kind = 0; kind < ROTHE_OUTPUT; kind++)
    linear |= named_plugin(self, kind) && named_plugin(self, kind)->refuses & ROTHE_HIGH_DEGREE;
  if (self->chosen.degree == 0)
    self->chosen.degree = linear ? 1 : default_degree(&self->chosen, view);
  if (self->role.leader) {
    self->chosen.degree = self->role.leader->chosen.degree + self->role.extra_degree;
    return ROTHE_OK;
  }
  if (self->chosen.degree > limit)
    return fail_at("degree", "the degree on these cells is at most %d, not %d", limit,
                   self->chosen.degree);
  return ROTHE_OK;
}

static void build_model(run *self, const problem *stated, const mesh *grid, unsigned brought) {
  model_unref(self->weak);
  self->weak = model_new(stated, grid,
                         (model_options){.degree = self->chosen.degree,
                                         .supg = self->chosen.stabilization,
                                         .supg_delta = self->chosen.supg_delta,
                                         .lumping = self->chosen.lumping,
                                         .linear_part = brought & ROTHE_LINEAR_PART});
  self->host->traits = self->weak->traits | brought | (team_size() > 1 ? ROTHE_DISTRIBUTED : 0);
}

static bool is_used(const run *self, rothe_kind kind) {
  if (kind == ROTHE_ESTIMATOR && settings_get(self->host->values, "estimator"))
    return true; /* on a fixed mesh it only reports */
  if (self->role.leader && kind >= ROTHE_ESTIMATOR && kind <= ROTHE_REFINER)
    return false;
  return self->adapts || kind < ROTHE_ESTIMATOR || kind > ROTHE_TRANSFER;
}

/* The user's choice, or else the first default that fits, which goes into the settings. */
static rothe_status choose_plugin(run *self, settings *values, rothe_kind kind,
                                  const rothe_plugin **plugin) {
  const char *named = settings_get(values, kind_names[kind]);
  if (named)
    return host_find(self->host, kind, named, plugin);
  for (const char *const *name = default_plugins(kind, self->weak); *name && is_used(self, kind);
       name++) {
    settings_set(values, kind_names[kind], *name);
    ROTHE_TRY(registry_find(kind, *name, plugin));
    if (!(plugin_refusals(*plugin) & self->host->traits))
      return host_find(self->host, kind, *name, plugin);
  }
  return ROTHE_OK;
}

static rothe_status choose_plugins(run *self, settings *values) {
  const rothe_plugin *plugins[ROTHE_OUTPUT] = {0};
  unsigned brought = 0;
  for (int kind = 0; kind < ROTHE_OUTPUT; kind++) {
    ROTHE_TRY(choose_plugin(self, values, kind, &plugins[kind]));
    brought |= plugins[kind] && is_used(self, kind) ? plugins[kind]->brings : 0;
  }
  self->host->traits |= brought;
  if (brought & ROTHE_LINEAR_PART) {
    g_autoptr(mesh) grid = (mesh *)mesh_ref(self->weak->grid);
    const problem *stated = problem_ref(self->weak->stated);
    build_model(self, stated, grid, brought);
    problem_unref(stated);
  }
  for (int kind = 0; kind < ROTHE_OUTPUT; kind++)
    if (plugins[kind] && is_used(self, kind))
      ROTHE_TRY(host_check_fit(self->host, plugins[kind]));
  return ROTHE_OK;
}

static rothe_status open_plugins(run *self) {
  rothe_instance *instances[] = {&self->integrator, &self->controller, &self->estimator,
                                 &self->marker,     &self->refiner,    &self->transfer};
  for (int kind = 0; kind <= ROTHE_TRANSFER; kind++)
    if (is_used(self, kind))
      ROTHE_TRY(host_open(self->host, kind, settings_get(self->host->values, kind_names[kind]),
                          instances[kind]));
  return ROTHE_OK;
}

static rothe_status build_system(run *self) {
  const rothe_estimator *estimator = self->estimator.descriptor;
  const rothe_mesh *view = &self->weak->grid->view;
  self->enriched = estimator && estimator->enriched;
  if ((self->enriched || self->chosen.control != CONTROL_LOCAL) && view->shape == ROTHE_TENSOR &&
      view->dimension == 3 && self->chosen.degree > 1)
    return fail_at(self->enriched ? "estimator" : "control",
                   "estimating the error needs the next degree, which hexahedra of degree 2 do not "
                   "have; use tetrahedra");
  tolerance_init(&self->bounds, &self->chosen, self->weak->fields);
  self->bounds.factor = self->role.time_factor;
  ROTHE_TRY(system_core_init(&self->core, self->host, self->weak, self->enriched, &self->bounds,
                             &self->counts));
  self->inner = system_innermost(&self->core);
  self->system = &self->inner;
  if (estimator && estimator->wrapper) {
    self->wrapped =
        (rothe_system){estimator->wrapper, self->estimator.self, &self->inner, &self->core};
    self->system = &self->wrapped;
  }
  return ROTHE_OK;
}

rothe_status run_open(run *self, const problem *stated, settings *values, const solve_hooks *hooks,
                      run_role role) {
  *self = (run){.role = role,
                .hooks = hooks,
                .host = host_new(values),
                .time = stated->start,
                .solution = vector_new(0),
                .next = vector_new(0),
                .work = {vector_new(0), vector_new(0)},

                .stats = {.runs = role.number,
                          .observed_order = role.observed_order,
                          .estimated_error = NAN,
                          .estimated_time_error = NAN,
                          .estimated_space_error = NAN}};
  self->host->notice = hooks->notice;
  self->host->notice_data = hooks->data;
  ROTHE_TRY(method_read(values, &self->chosen));
  self->adapts = self->chosen.adapt && !transports_error(self);
  g_autoptr(mesh) grid = NULL;
  ROTHE_TRY(prepare_mesh(self, stated, (const mesh **)&grid));
  ROTHE_TRY(choose_degree(self, &grid->view));
  build_model(self, stated, grid, 0);
  ROTHE_TRY(choose_plugins(self, values));
  ROTHE_TRY(open_plugins(self));
  ROTHE_TRY(build_system(self));
  if (role.leader)
    return ROTHE_OK;
  self->times = events_find(self->weak, self->chosen.step == 0);
  if (self->times.incomplete)
    host_notice(self->host, "the data switch too often to find every time; max_step keeps a step "
                            "from passing over one");
  if (self->estimator.self && !transports_error(self))
    self->meshes = adaptation_new(self);
  if (self->chosen.control != CONTROL_LOCAL)
    ROTHE_TRY((transports_error(self) ? transport_new : followers_new)(self, &self->global));
  return self->chosen.directory ? recorder_new(self, &self->files) : ROTHE_OK;
}

void run_clear(run *self) {
  if (self->global.self)
    self->global.operations->free(self->global.self);
  recorder_free(self->files);
  adaptation_free(self->meshes);
  form_free(self->moments);
  system_core_clear(&self->core);
  tolerance_clear(&self->bounds);
  host_free(self->host);
  model_unref(self->weak);
  rothe_vector *vectors[] = {self->solution, self->next, self->work[0], self->work[1]};
  for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++)
    vector_free(vectors[i]);
  events_clear(&self->times);
  form_free(self->signs[0]);
  form_free(self->signs[1]);
}

void run_set_mesh(run *self, const mesh *grid) {
  g_autoptr(space) functions =
      (space *)space_new(grid, self->weak->fields, self->chosen.degree, self->enriched);
  discretization_set_space(self->core.discrete, functions);
  const int size = space_enriched_unknowns(run_local_space(self));
  host_resize_vectors(self->host, size);
  rothe_vector *vectors[] = {self->solution, self->next, self->work[0], self->work[1]};
  for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++)
    vector_reset(vectors[i], size);
  self->stats.dofs = space_unknowns(functions);
  self->stats.meshes++;
  self->new_mesh = true;
}
