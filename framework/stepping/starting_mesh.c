#include "stepping/starting_mesh.h"

#include "cut/fitting.h"
#include "fem/domains.h"
#include "fem/layer_width.h"
#include "host/kinds.h"
#include "host/registry.h"
#include "mesh/edit.h"
#include "mesh/sketch.h"
#include "mesh/thin_body.h"
#include "stepping/anisotropy.h"
#include "stepping/character.h"
#include <rothe/estimator.h>

/* The terms whose jumps the mesh should follow. A face on a jump of the diffusion or the flux gives
   back the order of the elements. The others cost less of it, and only a vertex is worth that. */
static GPtrArray *terms_to_fit(const problem *stated) {
  GPtrArray *terms = g_ptr_array_new();
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    for (int k = 0; k < 12; k++)
      g_ptr_array_add(terms, (void *)(k < 9 ? eq->diffusion[k / 3][k % 3] : eq->flux[k % 3]));
    const expr *const others[] = {eq->capacity, eq->source, eq->velocity[0]};
    for (size_t k = 0; stated->grid->view.dimension == 1 && k < G_N_ELEMENTS(others); k++)
      g_ptr_array_add(terms, (void *)others[k]);
  }
  for (guint k = 0; k < terms->len; k++) /* problem_check has seen the binding succeed */
    (void)problem_bind(stated, terms->pdata[k], (const expr **)&terms->pdata[k]);
  return terms;
}

static void replace(const mesh **grid, const mesh *next) {
  mesh_unref(*grid);
  *grid = next;
}

static rothe_status split_tensor_cells(plugin_host *host, const mesh **grid) {
  const bool solid = (*grid)->view.dimension == 3;
  const mesh *split = NULL;
  host_notice(host, "the %s are split into %s so that the mesh can adapt; adapt = false keeps them",
              solid ? "hexahedra" : "quadrilaterals", solid ? "tetrahedra" : "triangles");
  ROTHE_TRY(mesh_split(*grid, &split));
  replace(grid, split);
  return ROTHE_OK;
}

static const mesh *fit_initial_kinks(const problem *stated, const mesh *grid) {
  g_autoptr(GPtrArray) data = g_ptr_array_new();
  for (guint f = 0; f < stated->equations->len; f++) {
    const expr *initial = NULL; /* problem_check has seen the binding succeed */
    (void)problem_bind(stated, g_array_index(stated->equations, equation, f).initial, &initial);
    g_ptr_array_add(data, (void *)initial);
  }
  return mesh_on_kinks(grid, data);
}

/* A jump that meets two periodic sides in different places leaves them without a match. */
static rothe_status fit_and_join(const problem *stated, const method *chosen, const mesh **grid) {
  const bool fits = chosen->fit && chosen->adapt;
  g_autoptr(GPtrArray) terms = fits ? terms_to_fit(stated) : g_ptr_array_new();
  g_autoptr(mesh) fitted = (mesh *)mesh_fitted(*grid, terms);
  if (fits && chosen->defaults >= 3)
    replace((const mesh **)&fitted, fit_initial_kinks(stated, fitted));
  const mesh *joined = NULL;
  if (fitted == *grid || problem_mesh(stated, fitted, &joined) != ROTHE_OK)
    ROTHE_TRY(problem_mesh(stated, *grid, &joined));
  replace(grid, joined);
  return ROTHE_OK;
}

/* Leaves a mesh that nobody else refers to. */
static rothe_status suit_axes(const double units[3], const mesh **grid) {
  const mesh *suited = NULL;
  g_autoptr(sketch) draft = mesh_is_default(*grid) ? NULL : sketch_of(*grid);
  ROTHE_TRY(draft ? sketch_finish(draft, &suited) : mesh_default_in_units(*grid, units, &suited));
  replace(grid, suited);
  return ROTHE_OK;
}

/* Null if the user has named none, or one that does not exist, which is reported later. */
static const void *named_plugin(const plugin_host *host, rothe_kind kind) {
  const char *name = settings_get(host->values, kind_names[kind]);
  const rothe_plugin *named = NULL;
  return name && registry_find(kind, name, &named) == ROTHE_OK ? named : NULL;
}

/* The estimators without a surplus misjudge stretched cells, and may never be content with them. */
bool may_stretch(const method *chosen, const plugin_host *host) {
  const rothe_refiner *refiner = named_plugin(host, ROTHE_REFINER);
  const rothe_estimator *estimator = named_plugin(host, ROTHE_ESTIMATOR);
  return chosen->defaults >= 3 && !chosen->adapts_degree && (!refiner || refiner->stretch) &&
         (!estimator || (estimator->enriched && estimator->wrapper));
}

/* One cell across a thin body is enough to begin with, but periodic sides need three. */
static rothe_status suit_thin_body(const problem *stated, const mesh **grid) {
  const mesh *suited = NULL;
  ROTHE_TRY(mesh_for_thin_body(*grid, stated->periodic->len > 0 ? 3 : 1, &suited));
  replace(grid, suited);
  return ROTHE_OK;
}

rothe_status starting_mesh(const problem *stated, const method *chosen, plugin_host *host,
                           const mesh **result) {
  g_autoptr(mesh) own = (mesh *)mesh_ref(stated->grid);
  const mesh **grid = (const mesh **)&own;
  double units[3] = {1, 1, 1};
  const bool scaled = chosen->fit && !own->under && find_axis_units(stated, units);
  if (scaled)
    ROTHE_TRY(suit_axes(units, grid));
  else if (chosen->fit && chosen->adapt && may_stretch(chosen, host))
    ROTHE_TRY(suit_thin_body(stated, grid));
  if (own->view.shape == ROTHE_TENSOR && chosen->adapt)
    ROTHE_TRY(split_tensor_cells(host, grid));
  ROTHE_TRY(fit_and_join(stated, chosen, grid));
  for (int axis = 0; scaled && axis < 3; axis++)
    own->view.units[axis] = units[axis];
  *result = g_steal_pointer(&own);
  return ROTHE_OK;
}

/* Where a layer is thinner than the domain by this factor, cells that are stretched along it save
   more unknowns than their more frequent and dearer changes cost. */
static const double thin_layer = 50;

/* The viscosity that captures a shock goes by the cell's diameter, so only a smaller diameter makes
   a shock narrower. */
bool stretching_pays(const problem *stated, const rothe_mesh *view, int degree) {
  if (is_thin_body(view))
    return true;
  if (view->dimension == 1 || degree < LEAST_DEGREE_TO_STRETCH ||
      (has_pure_transport(stated) && has_varying_transport(stated)))
    return false;
  double range[3][2], size = 0;
  mesh_extent(view, range);
  for (int axis = 0; axis < view->dimension; axis++)
    size = MAX(size, range[axis][1] - range[axis][0]);
  return thin_layer * least_layer_width(stated) < size;
}
