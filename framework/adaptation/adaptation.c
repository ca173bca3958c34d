/* Changing the mesh costs about as much as a step, so it is refined for the errors that are
   expected some steps ahead, and then kept. See indicators.h for the unit of the errors. */
#include "adaptation/adaptation.h"

#include "adaptation/anchors.h"
#include "adaptation/degrees.h"
#include "adaptation/indicators.h"
#include "adaptation/remesh.h"
#include "base/invariant.h"
#include "stepping/character.h"
#include "stepping/explain.h"
#include "stepping/headway.h"
#include <math.h>
#include <rothe/marker.h>

/* A value for a mesh that serves one step, and one for a mesh that needs a reserve because it is to
   be kept. The setting look_ahead chooses between them. */
typedef struct by_lifetime {
  double one_step, kept;
} by_lifetime;

/* The sum of the indicators that refinement aims at. It is below 1, since the marker's forecast of
   what a halving gains is rough, and a miss costs another mesh. */
static const by_lifetime target_sum = {0.7, 0.4};
/* What coarsening may add to that sum if every cell reaches the limit of mark_coarsening, which few
   do. */
static const by_lifetime coarsening_room = {1.5, 0.1};

/* A new mesh is to last about this many steps. An indicator that grows is extrapolated that far,
   but by no more than a halving or two make up for, since a front moves on before it gets there. */
static const double steps_ahead = 3, most_foreseen_growth = 30;

/* The share of the cells that must be marked for coarsening to pay for a new mesh. Each mark
   removes about half a cell. */
static const double coarsening_worth = 0.25;

/* Cells are blocked by neighbours that are needed. Once the sum of the indicators has fallen by
   this factor, those may have become spare too. */
static const double unblocking_fall = 10;

/* Where degrees are adaptive, one new mesh aims at no more than this factor in the sum. Otherwise
   the cells that a singularity disturbs would be refined before it is. */
static const double most_gain = 100;

/* Growth by this factor, to this size, that does not reduce the error is worth a notice. */
static const double futile_growth = 16, many_unknowns = 3e4;

enum { MAX_SEARCHES = 6 }; /* for features, at one time; each finds one more in every cell */
enum { NOT_COUNTED = -1 };

struct adaptation {
  stepper *steps;
  const configuration *setup;
  mesh_observer observer;
  growth *magnified;
  trial_degrees *trials;
  anchor_set *anchors;
  const rothe_vector *estimated; /* the solution to which the indicators belong */
  degree_chooser *degrees;       /* null unless the degree is adaptive */
  double share_scale;            /* the mesh's tolerance over that of the steps */
  double share;                  /* that, times what the integrator left for the last estimate */

  /* For each cell. */
  GArray *indicators; /* from the last estimate */
  GArray *earlier;    /* of the stepper's solution; empty if not known */
  GArray *parents, *parent_halvings;
  bool refining; /* the mesh was made by adaptation_refine, and no step has been accepted on it */

  /* A refiner merges cells only together with their neighbours, so some that are marked stay. They
     are counted after a coarsening that did not pay, and do not count towards the next one. */
  struct {
    int cells;  /* or NOT_COUNTED */
    double sum; /* of all indicators when they were counted */
  } blocked;

  struct last_gain {
    double time, sum;
    int cells;
  } gained; /* when refining last halved the sum of the indicators */
};

static double *doubles(const GArray *array) { return (double *)array->data; }

static const rothe_mesh *current_mesh(const adaptation *self) {
  return stepper_space(self->steps)->view.mesh;
}

/* From 0 for a mesh that serves one step to 1 for one that is kept. */
static double keeping(const adaptation *self) { return MIN(self->setup->chosen.look_ahead, 1); }

static double for_this_run(const adaptation *self, by_lifetime values) {
  return (1 - keeping(self)) * values.one_step + keeping(self) * values.kept;
}

adaptation *adaptation_new(stepper *steps, double space_factor, mesh_observer observer) {
  const configuration *setup = stepper_setup(steps);
  const method *chosen = &setup->chosen;
  INVARIANT(setup->plugins[ROTHE_ESTIMATOR].self);
  /* What the mesh leaves in a field that follows the derivatives of another is noise that lasts.
     Steps that must be much more exact than the mesh would resolve it, at a far greater cost. */
  if (follows_derivatives(setup->weak->stated))
    space_factor = MIN(space_factor, stepper_factor(steps));
  adaptation *self = g_new(adaptation, 1);
  *self = (adaptation){.steps = steps,
                       .setup = setup,
                       .observer = observer,
                       .trials = trial_degrees_new(steps),
                       .magnified =
                           chosen->adapt && chosen->weigh_growth ? growth_new(setup->weak) : NULL,
                       .anchors = anchors_new(steps, space_factor),
                       .degrees = degrees_new(steps),
                       .share_scale = chosen->space_share * space_factor / stepper_factor(steps),
                       .indicators = g_array_new(FALSE, TRUE, sizeof(double)),
                       .earlier = g_array_new(FALSE, TRUE, sizeof(double)),
                       .parents = g_array_new(FALSE, TRUE, sizeof(double)),
                       .parent_halvings = g_array_new(FALSE, TRUE, sizeof(int))};
  return self;
}

void adaptation_free(adaptation *self) {
  if (!self)
    return;
  growth_free(self->magnified);
  trial_degrees_free(self->trials);
  anchors_free(self->anchors);
  degrees_free(self->degrees);
  g_array_unref(self->indicators);
  g_array_unref(self->earlier);
  g_array_unref(self->parents);
  g_array_unref(self->parent_halvings);
  g_free(self);
}

void adaptation_serialize(adaptation *self, archive *store) {
  archive_array(store, "earlier indicators", self->earlier);
  archive_array(store, "parent indicators", self->parents);
  archive_array(store, "parent halvings", self->parent_halvings);
  anchors_serialize(self->anchors, store);
  ARCHIVE_VALUE(store, "space share", self->share);
  ARCHIVE_VALUE(store, "stuck cells", self->blocked.cells);
  ARCHIVE_OPTIONAL(store, "stuck sum", self->blocked.sum);
  if (self->earlier->len != (guint)current_mesh(self)->cell_count)
    g_array_set_size(self->earlier, 0);
}

static double sum_of(const double *values, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += values[i];
  return sum;
}

static rothe_status indicate(adaptation *self, const rothe_vector *end, double length,
                             GArray *indicators) {
  return find_indicators(
      self->steps, (indicator_request){end, length, self->share, self->magnified, self->trials},
      indicators);
}

rothe_status adaptation_estimate(adaptation *self, const rothe_vector *end, double length,
                                 double share, double *error) {
  share *= self->share_scale;
  /* A smaller share must not look like an error that grows. */
  for (guint cell = 0; share != self->share && cell < self->earlier->len; cell++)
    doubles(self->earlier)[cell] *= pow(self->share / share, 2);
  self->share = share;
  self->estimated = end;
  ROTHE_TRY(indicate(self, end, length, self->indicators));
  if (self->degrees)
    degrees_survey(self->degrees, end);
  *error = sqrt(sum_of(doubles(self->indicators), current_mesh(self)->cell_count));
  TRACE(&self->setup->host->audience, "estimate",
        FIGURE("time", stepper_time(self->steps) + length), FIGURE("error", *error),
        FIGURE("cells", current_mesh(self)->cell_count));
  return ROTHE_OK;
}

/* While all fields grow towards their provisional scales, their errors grow with them, but only
   until the scales are reached and the tolerance grows too. */
static double growth_limit(const adaptation *self) {
  const tolerance *given = stepper_tolerance(self->steps);
  const int fields = stepper_model(self->steps)->fields;
  bool rising = self->setup->chosen.defaults >= 3 && given->absolute == 0;
  for (int f = 0; f < fields; f++)
    rising &= given->scales[f] < given->provisional[f];
  if (!rising)
    return most_foreseen_growth;
  g_autofree double *norms = g_new(double, given->fields);
  double room = 1;
  discretization_solution_norms(stepper_discretization(self->steps), self->estimated->entries,
                                norms);
  for (int f = 0; f < fields; f++)
    room = fmax(room, pow(given->provisional[f] / norms[f], 2));
  return MIN(room, most_foreseen_growth);
}

/* The indicators after `steps` more steps, if those that grew go on growing as they did. */
static double *foresee(const adaptation *self, double steps) {
  INVARIANT(self->indicators->len == (guint)current_mesh(self)->cell_count);
  INVARIANT(self->earlier->len == 0 || self->earlier->len == self->indicators->len);
  const double *now = doubles(self->indicators), *earlier = doubles(self->earlier);
  const double most = growth_limit(self);
  double *foreseen = g_memdup2(now, self->indicators->len * sizeof *now);
  for (guint cell = 0; cell < self->earlier->len; cell++)
    if (now[cell] > earlier[cell])
      foreseen[cell] *= MIN(pow(now[cell] / earlier[cell], steps), most);
  return foreseen;
}

/* The indicator up to which a cell may grow: an equal share of the room. */
static double spare_indicator(const adaptation *self) {
  return 2 * for_this_run(self, coarsening_room) / current_mesh(self)->cell_count;
}

static double recent_indicator(const adaptation *self, const double *indicators, int cell) {
  return MAX(indicators[cell], self->earlier->len ? doubles(self->earlier)[cell] : 0);
}

/* Marks the cells whose ancestors would stay below that share. Returns how many cells can be merged
   or lose a degree. */
static int mark_coarsening(const adaptation *self, const double *indicators, int *marks) {
  const rothe_mesh *view = current_mesh(self);
  const double limit = spare_indicator(self);
  const rothe_space *functions = &stepper_space(self->steps)->view;
  double rises[ELEMENT_MAX_DEGREE + 1]; /* from one of two cells to their parent, by degree */
  for (int degree = 1; degree <= functions->degree; degree++)
    rises[degree] = 2 / halving_reduction(degree, view->dimension);
  int count = 0;
  for (int cell = 0; cell < view->cell_count; cell++) {
    const double rise = rises[self->degrees ? functions->cell_degree[cell] : functions->degree];
    const double recent = recent_indicator(self, indicators, cell);
    double indicator = rise * recent;
    for (; marks[cell] <= 0 && -marks[cell] < MIN(view->cell_level[cell], view->dimension) &&
           indicator < limit;
         marks[cell]--)
      indicator *= rise;
    count +=
        marks[cell] < 0 || (self->degrees && degrees_can_lower(self->degrees, cell, recent, limit));
  }
  return count;
}

/* See rothe_marking. */
static double expected_reduction(const adaptation *self, const double *indicators) {
  return halving_reduction(self->degrees ? degrees_typical(self->degrees, indicators)
                                         : self->setup->chosen.degree,
                           current_mesh(self)->dimension);
}

static rothe_status mark_refinement(adaptation *self, const double *indicators, int *marks) {
  const rothe_instance marker = self->setup->plugins[ROTHE_MARKER];
  const rothe_mesh *view = current_mesh(self);
  const double sum = sum_of(indicators, view->cell_count);
  const double target = MAX(for_this_run(self, target_sum), self->degrees ? sum / most_gain : 0);
  if (sum <= target)
    return ROTHE_OK;
  g_array_set_size(self->parents, view->cell_count);
  g_array_set_size(self->parent_halvings, view->cell_count);
  const rothe_marking marking = {.size = sizeof marking,
                                 .mesh = view,
                                 .indicators = indicators,
                                 .target = target,
                                 .reduction = expected_reduction(self, indicators),
                                 .parent_indicators = doubles(self->parents),
                                 .parent_halvings = (const int *)self->parent_halvings->data};
  ROTHE_TRY(OPERATIONS(rothe_marker, marker)->mark(marker.self, &marking, marks));
  /* Markers count on the other cells staying coarse. If all follow the worst, go level by level. */
  for (int cell = 0; cell < view->cell_count; cell++)
    if (!(self->setup->host->traits & ROTHE_LOCAL_REFINEMENT))
      marks[cell] = MIN(marks[cell], 1);
  for (int cell = 0; cell < view->cell_count; cell++)
    if (marks[cell] > 0)
      return ROTHE_OK;
  return rothe_fail(ROTHE_FAILED, "the marker chose no cell, although the error is too large");
}

/* A refined cell remembers the indicator of the old one, and an unchanged cell what it knew. */
static void inherit_parents(adaptation *self, const rothe_mesh *old) {
  const rothe_mesh *view = current_mesh(self);
  g_autoptr(GArray) parents = g_array_set_size(g_array_copy(self->parents), old->cell_count);
  g_autoptr(GArray) halvings =
      g_array_set_size(g_array_copy(self->parent_halvings), old->cell_count);
  g_array_set_size(self->parents, view->cell_count);
  g_array_set_size(self->parent_halvings, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    const int twin = view->cell_twin[cell], holder = view->overlaps[view->overlap_start[cell]];
    const int deeper = MAX(view->cell_level[cell] - old->cell_level[holder], 0);
    doubles(self->parents)[cell] = twin >= 0 ? doubles(parents)[twin]
                                   : deeper  ? doubles(self->indicators)[holder]
                                             : 0;
    g_array_index(self->parent_halvings, int, cell) =
        twin >= 0 ? g_array_index(halvings, int, twin) : deeper;
  }
}

static int count_marks(const int *marks, int cells, int sign) {
  int count = 0;
  for (int cell = 0; cell < cells; cell++)
    count += marks[cell] * sign > 0;
  return count;
}

/* `indicators` are those that led to the marks, or null. For `degrees`, see remesh_sized. */
static rothe_status apply_marks(adaptation *self, const int *marks, const double *indicators,
                                const unsigned char *degrees, carried what, const char *reason) {
  const int cells = current_mesh(self)->cell_count;
  g_autofree int *held = g_new(int, cells);
  for (int cell = 0; cell < cells; cell++)
    held[cell] = G_MININT;
  anchors_mark(self->anchors, held);
  const sizing_request wanted = {marks, held, indicators ? self->estimated : NULL, indicators,
                                 spare_indicator(self)};
  ROTHE_TRY(remesh_sized(self->steps, wanted, degrees, what));
  g_array_set_size(self->earlier, 0);
  TRACE(&self->setup->host->audience, "mesh", FIGURE("time", stepper_time(self->steps)),
        WORDS("reason", reason), FIGURE("to_refine", count_marks(marks, cells, 1)),
        FIGURE("to_coarsen", count_marks(marks, cells, -1)), FIGURE("former_cells", cells),
        FIGURE("cells", current_mesh(self)->cell_count),
        FIGURE("unknowns", space_size(stepper_space(self->steps))));
  return what == CARRY_NOTHING ? ROTHE_OK : self->observer.moved(self->observer.data, what);
}

/* One cell may hide several features, so the search goes on while it finds any. */
rothe_status adaptation_uncover(adaptation *self, double next_stop) {
  const carried what = stepper_at_start(self->steps) ? CARRY_NOTHING : CARRY_SOLUTION;
  for (int round = 0; round < MAX_SEARCHES && anchors_search(self->anchors, next_stop, round > 0);
       round++)
    for (;;) {
      g_autofree int *marks = g_new0(int, current_mesh(self)->cell_count);
      if (!anchors_mark(self->anchors, marks))
        break;
      ROTHE_TRY(
          apply_marks(self, marks, NULL, NULL, what, "the data have a feature between the nodes"));
      g_array_set_size(self->parents, 0);
      g_array_set_size(self->parent_halvings, 0);
    }
  return ROTHE_OK;
}

/* Null unless the degree is adaptive. The caller frees the degrees. */
static unsigned char *choose_degrees(const adaptation *self, const double *indicators, bool coarsen,
                                     int *marks) {
  if (!self->degrees)
    return NULL;
  g_autofree double *recent = g_new(double, current_mesh(self)->cell_count);
  for (int cell = 0; cell < current_mesh(self)->cell_count; cell++)
    recent[cell] = recent_indicator(self, indicators, cell);
  const bool again = self->refining && !coarsen;
  return degrees_choose(
      self->degrees,
      (degree_request){.indicators = doubles(self->indicators),
                       .recent = recent,
                       .reduction = expected_reduction(self, indicators),
                       .spare = spare_indicator(self),
                       .parents = again ? doubles(self->parents) : NULL,
                       .parent_halvings = (const int *)self->parent_halvings->data},
      marks);
}

/* The surplus of a cell whose degree has risen starts from zero, which is no sign that its error
   grows or that it can be merged. So the error that it had before counts as its earlier one. */
static void remember_raised(adaptation *self, const rothe_space *old) {
  const rothe_space *now = &stepper_space(self->steps)->view;
  for (int cell = 0; cell < now->mesh->cell_count; cell++) {
    const int twin = now->mesh->cell_twin[cell];
    const int holder = twin >= 0 ? twin : now->mesh->overlaps[now->mesh->overlap_start[cell]];
    if (now->cell_degree[cell] > old->cell_degree[holder])
      doubles(self->earlier)[cell] =
          MAX(doubles(self->earlier)[cell], doubles(self->indicators)[holder]);
  }
}

static rothe_status change_mesh(adaptation *self, bool coarsen, carried what, const char *reason) {
  g_autoptr(space) old = (space *)space_ref(stepper_space(self->steps));
  g_autofree double *foreseen = foresee(self, steps_ahead * self->setup->chosen.look_ahead);
  g_autofree int *marks = g_new0(int, old->view.mesh->cell_count);
  ROTHE_TRY(mark_refinement(self, foreseen, marks));
  if (coarsen)
    mark_coarsening(self, foreseen, marks);
  g_autofree unsigned char *degrees = choose_degrees(self, foreseen, coarsen, marks);
  anchors_mark(self->anchors, marks);
  ROTHE_TRY(apply_marks(self, marks, foreseen, degrees, what, reason));
  inherit_parents(self, old->view.mesh);
  self->refining = !coarsen;
  if (what == CARRY_NOTHING)
    return ROTHE_OK;
  ROTHE_TRY(indicate(self, stepper_solution(self->steps), 0, self->earlier));
  if (degrees)
    remember_raised(self, &old->view);
  return ROTHE_OK;
}

/* Says so when the mesh has grown a lot at one time and gained nothing. */
static void watch_refinement(adaptation *self) {
  const int cells = current_mesh(self)->cell_count;
  const double *indicators = doubles(self->indicators), sum = sum_of(indicators, cells);
  const double time = stepper_time(self->steps);
  if (self->gained.cells == 0 || time != self->gained.time || sum < self->gained.sum / 2)
    self->gained = (struct last_gain){time, sum, cells};
  if (cells < futile_growth * self->gained.cells ||
      space_unknowns(stepper_space(self->steps)) < many_unknowns)
    return;
  int worst = 0;
  for (int cell = 0; cell < cells; cell++)
    worst = indicators[cell] > indicators[worst] ? cell : worst;
  g_autofree char *place = describe_cell(self->steps, worst);
  host_notice(
      self->setup->host,
      "at t = %.6g the run makes little headway: the mesh has grown from %d to %d cells and "
      "its error, which is largest near %s, has not fallen; %s",
      time, self->gained.cells, cells, place, headway_advice(self->setup->weak));
  self->gained.cells = cells;
}

/* Nothing is coarsened here, so that repeated attempts at one step come to an end. */
rothe_status adaptation_refine(adaptation *self, carried what) {
  watch_refinement(self);
  return change_mesh(self, false, what, "the error in space exceeds the tolerance");
}

/* Of `spare` cells that could be coarser, those that a refiner would probably merge. */
static int count_unblocked(adaptation *self, int spare, double sum) {
  if (self->blocked.cells == NOT_COUNTED) {
    self->blocked.cells = spare;
    self->blocked.sum = sum;
  } else if (sum < self->blocked.sum / unblocking_fall) {
    self->blocked.cells = 0;
  }
  self->blocked.cells = MIN(self->blocked.cells, spare);
  return spare - self->blocked.cells;
}

rothe_status adaptation_advance(adaptation *self) {
  const int cells = current_mesh(self)->cell_count;
  self->refining = false;
  const int unknowns = space_unknowns(stepper_space(self->steps));
  self->estimated = stepper_solution(self->steps);
  g_autofree double *next = foresee(self, keeping(self));
  g_autofree int *marks = g_new0(int, cells);
  const double sum = sum_of(next, cells);
  const int spare = count_unblocked(self, mark_coarsening(self, next, marks), sum);
  if (!(sum > 1) && spare <= keeping(self) * coarsening_worth * cells) {
    g_array_append_vals(g_array_set_size(self->earlier, 0), self->indicators->data, cells);
    return ROTHE_OK;
  }
  ROTHE_TRY(change_mesh(self, true, CARRY_SOLUTION,
                        sum > 1 ? "the next step would miss the tolerance in space"
                                : "enough cells can be merged"));
  /* One change merges a cell only so often. While that pays, what is left over is not blocked. */
  const double left = self->degrees ? (double)space_unknowns(stepper_space(self->steps)) / unknowns
                                    : (double)current_mesh(self)->cell_count / cells;
  const bool paid = left < 1 - coarsening_worth / 2;
  self->blocked.cells = paid ? 0 : NOT_COUNTED;
  return ROTHE_OK;
}
