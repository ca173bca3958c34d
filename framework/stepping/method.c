#include "stepping/method.h"

#include "base/failure.h"
#include "expr/calculus.h"
#include "fem/soften.h"
#include "fem/storage.h"
#include "host/kinds.h"
#include "host/registry.h"
#include "mesh/layers.h"
#include "ranks/team.h"
#include "stepping/character.h"
#include <math.h>
#include <string.h>

#define AT(member) offsetof(method, member)

const rothe_option method_options[] = {
    {"degree", ROTHE_TEXT, AT(degree_text), NULL,
     .help = "of the elements: 1 to 8, or adaptive to let each cell choose"},
    {"tolerance", ROTHE_NUMBER, AT(tolerance), "1e-4",
     "relative to each field's largest L2 norm so far", .least = 1e-14, .most = 1},
    {"tolerance.absolute", ROTHE_NUMBER, AT(absolute), NULL, "a in the bound a + r |u|",
     .most = INFINITY},
    {"tolerance.relative", ROTHE_NUMBER, AT(relative), NULL, "r in the bound a + r |u|", .most = 1},
    {"control", ROTHE_CHOICE, AT(control), "local", "which error meets the tolerance",
     .choices = "local estimate global"},
    {"adapt", ROTHE_BOOLEAN, AT(adapt), "true", .help = "adapt the mesh"},
    {"fit", ROTHE_BOOLEAN, AT(fit), "true",
     .help = "suit the starting mesh to the jumps of the data and to the units of the axes"},
    {"adapt_every", ROTHE_INTEGER, AT(adapt_every), "1",
     "steps from one estimate of the error in space to the next, for very short steps", .least = 1,
     .most = 1e6},
    {"look_ahead", ROTHE_NUMBER, AT(look_ahead), "1",
     "scales how far the mesh is refined ahead of growing errors; 0 also coarsens after every step",
     .most = 100},
    {"space_share", ROTHE_NUMBER, AT(space_share), "1",
     "the tolerance for the mesh over that for the step", .least = 1e-6, .most = 1e6},
    {"lumping", ROTHE_BOOLEAN, AT(lumping), "false", .help = "a diagonal mass matrix, at degree 1"},
    {"weigh_growth", ROTHE_BOOLEAN, AT(weigh_growth), "true",
     .help = "refine more where a reaction will magnify the error"},
    {"stabilization", ROTHE_CHOICE, AT(stabilization), NULL,
     "of transport; supg where a field is carried with next to no diffusion, otherwise none",
     .choices = "none supg"},
    {"stabilization.delta", ROTHE_NUMBER, AT(supg_delta), NULL,
     "SUPG's delta over the cell diameter, in place of the Peclet rule", .least = 1e-300,
     .most = INFINITY},
    {"step", ROTHE_NUMBER, AT(step), NULL, "a fixed time step", .least = 1e-300, .most = INFINITY},
    {"first_step", ROTHE_NUMBER, AT(first_step), NULL, "the first step to try", .least = 1e-300,
     .most = INFINITY},
    {"max_step", ROTHE_NUMBER, AT(max_step), "inf", "the longest step", .least = 1e-300,
     .most = INFINITY},
    {"max_dofs", ROTHE_INTEGER, AT(max_dofs), "2000000",
     "the run fails if adaptation needs more unknowns", .least = 1, .most = 2e8},
    {"max_steps", ROTHE_NUMBER, AT(max_steps), "1e8",
     "the run fails if it keeps a pace at which it needs more steps", .least = 1, .most = INFINITY},
    {"defaults", ROTHE_INTEGER, AT(defaults), G_STRINGIFY(DEFAULTS_REVISION),
     "the revision of the defaults; a resumed run keeps its own", .least = 1,
     .most = DEFAULTS_REVISION},
    {"output", ROTHE_TEXT, AT(output), NULL, .help = "none, or the folder"},
    {"output.directory", ROTHE_TEXT, AT(directory), NULL, .help = "the folder"},
    {"output.times", ROTHE_TEXT, AT(times), NULL, .help = "of the frames, separated by commas"},
    {"output.frames", ROTHE_INTEGER, AT(frames), "20",
     "without times: the most frames after the first", .least = 1, .most = 1e6},
    {"output.formats", ROTHE_TEXT, AT(formats), "vtu,csv,report", .help = "the output plugins"},
    {"output.checkpoint", ROTHE_NUMBER, AT(checkpoint), "5",
     "seconds between checkpoints; 0 saves after every step", .most = INFINITY},
    {"output.overwrite", ROTHE_BOOLEAN, AT(overwrite), "false",
     .help = "replace the results of another problem"},
    {0}};

/* Each tolerance below one of these repays one more degree; docs/methods.md has the measurements.
 */
static const double degree_thresholds[] = {3e-3, 5e-5, 5e-7};

/* A mesh that would have more unknowns than this is so fine that it needs no high degree. */
static const double most_at_high_degree = 5e4, most_at_degree_two = 5e5;

/* Tetrahedra of degree 4 take half the time of those of degree 3 below this relative tolerance, if
   the mesh starts with so few cells that it will be refined anyway. An absolute tolerance does not
   tell how many digits are wanted. */
static bool repays_quartic_tetrahedra(const method *chosen, const rothe_mesh *view) {
  static const double loosest = 1e-3, most_cells = 1000;
  const double relative = chosen->tolerance + chosen->relative;
  return chosen->defaults >= 3 && chosen->adapt && relative > 0 && relative < loosest &&
         view->cell_count <= most_cells;
}

int default_degree(const method *chosen, const rothe_mesh *view) {
  const double wanted = chosen->tolerance + chosen->relative > 0
                            ? chosen->tolerance + chosen->relative
                            : chosen->absolute;
  int steps = 0;
  for (size_t k = 0; k < G_N_ELEMENTS(degree_thresholds); k++)
    steps += wanted < degree_thresholds[k];
  const int by_dimension[] = {
      0, MAX(3 + steps, 4), 3 + steps,
      view->shape == ROTHE_TENSOR ? 2 : 3 + (steps > 1 || repays_quartic_tetrahedra(chosen, view))};
  const double per_cell = view->shape == ROTHE_SIMPLEX ? 1 / tgamma(view->dimension + 1) : 1;
  int degree = by_dimension[view->dimension];
  while (degree > 1 && per_cell * view->cell_count * pow(degree, view->dimension) >
                           (degree > 2 ? most_at_high_degree : most_at_degree_two))
    degree--;
  return degree;
}

/* A Rosenbrock method factorises in every step of a nonlinear problem, which only pays in 1D. And
   its one linearisation fails where a diffusion that depends on the fields vanishes. */
static bool wants_newton(const model *weak) {
  return weak->traits & ROTHE_NONLINEAR &&
         (model_is_quasilinear(weak) || !(weak->traits & ROTHE_1D));
}

const char *const *default_plugins(rothe_kind kind, const model *weak) {
  static const char *const reusing[] = {"bdf", NULL};
  static const char *const defaults[KIND_COUNT][3] = {
      [ROTHE_INTEGRATOR] = {"rodas4p", "bdf"}, [ROTHE_CONTROLLER] = {"standard"},
      [ROTHE_ESTIMATOR] = {"hierarchical"},    [ROTHE_MARKER] = {"bulk"},
      [ROTHE_REFINER] = {"bisection"},         [ROTHE_TRANSFER] = {"enriched"},
      [ROTHE_SOLVER] = {"auto", "petsc"}};
  return kind == ROTHE_INTEGRATOR && wants_newton(weak) ? reusing : defaults[kind];
}

static void set_default(settings *values, const char *key, const char *value) {
  if (!settings_get(values, key))
    settings_set(values, key, value);
}

/* The traits that the plugins which the user has named cannot serve. */
static unsigned refused_traits(const settings *values) {
  unsigned refused = 0;
  for (int kind = 0; kind < KIND_COUNT; kind++) {
    const char *name = kind == ROTHE_OUTPUT ? NULL : settings_get(values, kind_names[kind]);
    const rothe_plugin *plugin = NULL;
    if (name && registry_find(kind, name, &plugin) == ROTHE_OK)
      refused |= plugin_refusals(plugin);
  }
  return refused;
}

static bool has_varying_capacity(const problem *stated) {
  unsigned uses = 0;
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    uses |= (eq->storage ? expr_in_time(eq->storage) : eq->capacity)->uses;
  }
  return uses & (USES_TIME | USES_FIELD) || mesh_moves(stated->grid);
}

static bool has_phase_change(const problem *stated) {
  for (guint f = 0; f < stated->equations->len; f++) {
    const equation *eq = &g_array_index(stated->equations, equation, f);
    const expr *field = expr_variable(VAR_FIELD, g_quark_from_string(eq->name), 0);
    if (may_peak_in(eq->storage ? expr_partial(eq->storage, field) : eq->capacity, field))
      return true;
  }
  return false;
}

static bool may_raise_degree(const settings *values) {
  return g_strcmp0(settings_get(values, "lumping"), "true") != 0 &&
         !(refused_traits(values) & ROTHE_HIGH_DEGREE);
}

/* One linearisation a step cannot find the narrow ramp of a switch or a root; Newton's method can.
   Without damping, the higher orders of BDF are unstable, and the errors of the lower ones add up.
   dG is stable, and takes the mass matrix of SUPG however it varies. It needs complex solves, which
   only the direct solvers of one rank are good at. */
static void suit_hard_problem(const problem *stated, settings *values) {
  if (stated->grid->view.dimension > 1 && has_phase_change(stated) && may_raise_degree(values))
    set_default(values, "degree",
                "2"); /* more gains nothing at a kink, and has more points to melt */
  const bool transport = has_pure_transport(stated), waves = has_waves(stated);
  const bool ramps = can_rest_on_ramp(stated);
  if (!transport && !waves && ramps)
    set_default(values, "integrator", "bdf");
  if (ramps && g_strcmp0(settings_get(values, "integrator"), "bdf") == 0)
    set_default(values, "integrator.line_search", "true");
  if (!transport && !waves)
    return;
  const unsigned refused = refused_traits(values);
  const bool lumps = g_strcmp0(settings_get(values, "lumping"), "true") == 0;
  if (transport && !lumps && !(refused & ROTHE_VARYING_MASS && has_varying_transport(stated)))
    set_default(values, "stabilization", "supg");
  if (!transport && !has_varying_capacity(stated) && !settings_get(values, "stabilization"))
    set_default(values, "integrator", "rodas4p");
  if (!(refused & ROTHE_COMPLEX_SHIFTS) && !settings_get(values, "solver") &&
      !settings_get(values, "preconditioner") && team_size() == 1)
    set_default(values, "integrator", "dg");
}

/* Where such a jump passes, the J of a step's start is far from that at its end. */
static bool has_travelling_jump(const problem *stated) {
  return has_moving_diffusion_jump(stated) || find_source_switches(stated) == ONLY_IGNITIONS;
}

void method_suit_problem(const problem *stated, int revision, settings *values) {
  g_autofree char *former = g_strdup_printf("%d", revision);
  if (revision < DEFAULTS_REVISION)
    settings_set(values, "defaults", former);
  if (revision < 2)
    set_default(values, "fit", "false");
  else
    suit_hard_problem(stated, values);
  if (revision >= 3 && has_travelling_jump(stated))
    set_default(values, "integrator", "bdf");
}

void method_suit_integrator(const method *chosen, settings *values) {
  if (chosen->defaults < 3 && g_strcmp0(settings_get(values, "integrator"), "bdf") == 0)
    set_default(values, "integrator.accelerate", "false");
}

/* The valid words after `prefix`, which is empty or ends with a dot. */
static GPtrArray *keys_under(const char *prefix) {
  GPtrArray *keys = g_ptr_array_new();
  for (int kind = 0; !*prefix && kind < KIND_COUNT; kind++)
    if (kind != ROTHE_OUTPUT)
      g_ptr_array_add(keys, (void *)kind_names[kind]);
  for (const rothe_option *option = method_options; option->name; option++)
    if (g_str_has_prefix(option->name, prefix) && !strchr(option->name + strlen(prefix), '.'))
      g_ptr_array_add(keys, (void *)(option->name + strlen(prefix)));
  if (!*prefix)
    g_ptr_array_add(keys, "on_step");
  if (!*prefix)
    g_ptr_array_add(keys, "goals");
  return keys;
}

static rothe_status check_key(const char *key) {
  g_auto(GStrv) words = g_strsplit(key, ".", 3);
  g_autoptr(GPtrArray) heads = keys_under("");
  if (!words[0] || !g_strv_contains(names_of(heads), words[0]))
    return fail_unknown("method key", words[0] ? words[0] : "", names_of(heads));
  if (strcmp(words[0], "goals") == 0) /* their names are checked against the problem */
    return words[1] ? ROTHE_OK : fail_at("goals", "goals must be a table of tolerances by name");
  const bool output = strcmp(words[0], "output") == 0;
  if (!words[1] || (output ? words[2] != NULL : g_strv_contains(kind_names, words[0])))
    return ROTHE_OK; /* the plugin's options are checked when it is found */
  g_autofree char *prefix = g_strconcat(words[0], ".", NULL);
  g_autofree char *what = g_strconcat(words[0], " key", NULL);
  g_autoptr(GPtrArray) tails = keys_under(prefix);
  const char *tail = key + strlen(prefix);
  return g_strv_contains(names_of(tails), tail) ? ROTHE_OK
                                                : fail_unknown(what, tail, names_of(tails));
}

static rothe_status read_degree(const settings *values, method *chosen) {
  static const rothe_option as_number[] = {
      {"degree", ROTHE_INTEGER, AT(degree), .least = 1, .most = 8}, {0}};
  chosen->adapts_degree = g_strcmp0(chosen->degree_text, "adaptive") == 0;
  if (chosen->adapts_degree || options_fill(as_number, values, "", chosen) == ROTHE_OK)
    return ROTHE_OK;
  return fail_at("degree", "degree must be an integer from 1 to 8 or \"adaptive\", not '%s'",
                 chosen->degree_text);
}

rothe_status method_read(const settings *values, method *chosen) {
  g_autofree const char **keys =
      (const char **)g_hash_table_get_keys_as_array((settings *)values, NULL);
  for (const char **key = keys; *key; key++)
    ROTHE_TRY(check_key(*key));
  *chosen = (method){0};
  ROTHE_TRY(options_fill(method_options, values, "", chosen));
  ROTHE_TRY(read_degree(values, chosen));
  if (settings_get(values, "tolerance.absolute") || settings_get(values, "tolerance.relative"))
    chosen->tolerance = 0;
  if (chosen->tolerance + chosen->absolute + chosen->relative == 0)
    return fail_at("tolerance", "the absolute and the relative tolerance cannot both be 0");
  if (chosen->lumping && chosen->degree > 1)
    return fail_at("lumping", "lumping needs degree 1, not %d", chosen->degree);
  if (chosen->output)
    chosen->directory = strcmp(chosen->output, "none") == 0 ? NULL : chosen->output;
  return ROTHE_OK;
}
