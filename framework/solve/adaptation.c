/* An indicator is a cell's squared error in units of the tolerance, so a mesh is good while they
   sum to at most 1. Changing the mesh costs about as much as a step, so it is refined for the
   errors expected some steps ahead and then kept. */
#include "solve/adaptation.h"

#include "solve/features.h"
#include <math.h>
#include <rothe/marker.h>
#include <string.h>

/* The sum that refinement aims at, and a bound on what coarsening may add to it. Each is given for
   a mesh that serves one step, and for one that needs a reserve because it is to be kept. */
static const double targets[2] = {0.7, 0.4}, coarsening_rooms[2] = {1.5, 0.1};
static const double steps_ahead = 3, most_foreseen_growth = 30;
static const double coarsening_worth = 0.25; /* the share of the cells that pays for a new mesh */

enum { MAX_SEARCHES = 6 };

struct adaptation {
  run *owner;
  growth *magnified;
  double reduction; /* see rothe_marking */
  double share;

  /* For each cell. */
  GArray *indicators; /* from the last estimate */
  GArray *earlier;    /* of the run's solution; empty if not known */
  GArray *parents, *parent_halvings;
  GArray *anchors;
  GPtrArray *watched; /* see features_to_watch */
  int stuck;          /* cells that could not be coarsened at the last change; -1 until counted */
  double stuck_sum;   /* of the indicators when they were counted */
};

static double *doubles(const GArray *array) { return (double *)array->data; }

static const rothe_mesh *current_mesh(const adaptation *self) {
  return run_space(self->owner)->view.mesh;
}

static double by_look_ahead(const adaptation *self, const double values[2]) {
  const double kept = MIN(self->owner->chosen.look_ahead, 1);
  return (1 - kept) * values[0] + kept * values[1];
}

adaptation *adaptation_new(run *owner) {
  adaptation *self = g_new(adaptation, 1);
  *self = (adaptation){
      .owner = owner,
      .magnified = owner->chosen.adapt ? growth_new(owner) : NULL,
      .reduction = pow(0.25, (owner->chosen.degree + 1.0) / owner->weak->grid->view.dimension),
      .indicators = g_array_new(FALSE, TRUE, sizeof(double)),
      .earlier = g_array_new(FALSE, TRUE, sizeof(double)),
      .anchors = g_array_new(FALSE, FALSE, sizeof(anchor)),
      .watched = features_to_watch(owner->weak),
      .parents = g_array_new(FALSE, TRUE, sizeof(double)),
      .parent_halvings = g_array_new(FALSE, TRUE, sizeof(int))};
  return self;
}

void adaptation_free(adaptation *self) {
  if (!self)
    return;
  growth_free(self->magnified);
  g_array_unref(self->indicators);
  g_array_unref(self->earlier);
  g_array_unref(self->anchors);
  g_ptr_array_unref(self->watched);
  g_array_unref(self->parents);
  g_array_unref(self->parent_halvings);
  g_free(self);
}

/* The squared error of each field in each cell of the whole mesh. The caller frees it. */
static rothe_status find_squares(adaptation *self, const rothe_vector *end, double length,
                                 double **squares) {
  run *owner = self->owner;
  const size_t fields = owner->weak->fields;
  *squares = g_new0(double, fields *run_local_space(owner)->view.mesh->cell_count);
  const rothe_estimate request = {sizeof request,  owner->time, length,
                                  owner->solution, end,         *squares};
  ROTHE_TRY(team_agree(OPERATIONS(rothe_estimator, owner->estimator)
                           ->estimate(owner->estimator.self, &owner->inner, &request)));
  if (self->magnified)
    growth_weigh(self->magnified, owner, end, *squares);
  *squares = subdomain_gather_cells(run_subdomain(owner), *squares);
  return ROTHE_OK;
}

static rothe_status find_indicators(adaptation *self, const rothe_vector *end, double length,
                                    GArray *indicators) {
  run *owner = self->owner;
  const int cells = current_mesh(self)->cell_count, fields = owner->weak->fields;
  g_autofree double *squares = NULL;
  g_autofree double *norms = g_new0(double, fields);
  ROTHE_TRY(find_squares(self, end, length, &squares));
  if (owner->bounds.relative > 0)
    discretization_solution_norms(owner->core.discrete, end->entries, norms);
  g_array_set_size(g_array_set_size(indicators, 0), cells);
  for (int f = 0; f < fields; f++) {
    const double bound = self->share * tolerance_bound(&owner->bounds, f, norms[f]);
    for (int cell = 0; cell < cells; cell++)
      doubles(indicators)[cell] +=
          MIN(error_ratio(squares[cell * fields + f], bound * bound), 1e100);
  }
  return all_finite(squares, (size_t)cells * fields)
             ? ROTHE_OK
             : rothe_fail(ROTHE_RETRY, "the solution is not finite");
}

static double sum_of(const double *values, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += values[i];
  return sum;
}

rothe_status adaptation_estimate(adaptation *self, const rothe_vector *end, double length,
                                 double share, double *error) {
  share *= self->owner->chosen.space_share * self->owner->role.space_factor /
           self->owner->role.time_factor;
  /* A smaller share must not look like an error that grows. */
  for (guint cell = 0; share != self->share && cell < self->earlier->len; cell++)
    doubles(self->earlier)[cell] *= pow(self->share / share, 2);
  self->share = share;
  ROTHE_TRY(find_indicators(self, end, length, self->indicators));
  *error = sqrt(sum_of(doubles(self->indicators), current_mesh(self)->cell_count));
  return ROTHE_OK;
}

/* The indicators after `steps` more steps, if those that grew go on growing as they did. */
static double *foresee(const adaptation *self, double steps) {
  const double *now = doubles(self->indicators), *earlier = doubles(self->earlier);
  double *foreseen = g_memdup2(now, self->indicators->len * sizeof *now);
  for (guint cell = 0; cell < self->earlier->len; cell++)
    if (now[cell] > earlier[cell])
      foreseen[cell] *= MIN(pow(now[cell] / earlier[cell], steps), most_foreseen_growth);
  return foreseen;
}

/* Marks the cells whose ancestors would stay below an equal share of the room; returns how many. */
static int mark_coarsening(const adaptation *self, const double *indicators, int *marks) {
  const rothe_mesh *view = current_mesh(self);
  const double limit = 2 * by_look_ahead(self, coarsening_rooms) / view->cell_count;
  const double rise = 2 / self->reduction;
  int count = 0;
  for (int cell = 0; cell < view->cell_count; cell++) {
    const double earlier = self->earlier->len ? doubles(self->earlier)[cell] : 0;
    double indicator = rise * MAX(indicators[cell], earlier);
    for (; marks[cell] <= 0 && -marks[cell] < MIN(view->cell_level[cell], view->dimension) &&
           indicator < limit;
         marks[cell]--)
      indicator *= rise;
    count += marks[cell] < 0;
  }
  return count;
}

/* Halving a cell that is a few hundred rounding errors wide would not give a cell. */
static rothe_status check_resolution(const adaptation *self, const int *marks) {
  const space *functions = run_space(self->owner);
  for (int cell = 0; cell < current_mesh(self)->cell_count; cell++) {
    double centre[3];
    if (marks[cell] <= 0 || current_mesh(self)->cell_level[cell] < 20)
      continue;
    mesh_centre(current_mesh(self), cell, ~0U, centre);
    const double size = MAX(MAX(fabs(centre[0]), fabs(centre[1])), fabs(centre[2]));
    if (functions->diameters[cell] < 1e-13 * size || current_mesh(self)->cell_level[cell] > 200)
      return rothe_fail(ROTHE_FAILED,
                        "at t = %.9g the mesh cannot be made fine enough near (%g, %g, %g); the "
                        "solution seems to be singular there",
                        self->owner->time, centre[0], centre[1], centre[2]);
  }
  return ROTHE_OK;
}

static rothe_status mark_refinement(adaptation *self, const double *indicators, int *marks) {
  const rothe_mesh *view = current_mesh(self);
  const double target = by_look_ahead(self, targets);
  if (sum_of(indicators, view->cell_count) <= target)
    return ROTHE_OK;
  g_array_set_size(self->parents, view->cell_count);
  g_array_set_size(self->parent_halvings, view->cell_count);
  const rothe_marking marking = {sizeof marking,
                                 view,
                                 indicators,
                                 target,
                                 self->reduction,
                                 doubles(self->parents),
                                 (const int *)self->parent_halvings->data};
  ROTHE_TRY(OPERATIONS(rothe_marker, self->owner->marker)
                ->mark(self->owner->marker.self, &marking, marks));
  /* Markers count on the other cells staying coarse. If all follow the worst, go level by level. */
  for (int cell = 0; cell < view->cell_count; cell++)
    if (!(self->owner->host->traits & ROTHE_LOCAL_REFINEMENT))
      marks[cell] = MIN(marks[cell], 1);
  for (int cell = 0; cell < view->cell_count; cell++)
    if (marks[cell] > 0)
      return check_resolution(self, marks);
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

/* Marks the cells that are too wide for their anchors, and keeps the others from becoming so.
   Returns whether there are any of the first kind. */
static bool mark_anchors(adaptation *self, int *marks) {
  const rothe_mesh *view = current_mesh(self);
  bool wanting = false;
  for (guint k = self->anchors->len; k-- > 0;) {
    const anchor *held = &g_array_index(self->anchors, anchor, k);
    double reference[3];
    const int cell =
        held->until < self->owner->time ? -1 : rothe_mesh_locate(view, held->point, reference);
    if (cell < 0) {
      g_array_remove_index(self->anchors, k);
      continue;
    }
    const double halvings =
        view->dimension * log2(run_space(self->owner)->diameters[cell] / held->width);
    marks[cell] = MAX(marks[cell], halvings > 0                  ? view->dimension
                                   : halvings < -view->dimension ? -1
                                                                 : 0);
    wanting |= halvings > 0;
  }
  return wanting;
}

static void search_data(adaptation *self, const expr *e, double time, double until, bool first) {
  const run *owner = self->owner;
  features_find(run_space(owner), e, time, until, self->anchors);
  const double accuracy =
      owner->role.space_factor * (owner->bounds.relative + owner->bounds.absolute);
  if (first && owner->stats.steps == 0)
    features_find_blind_cells(run_space(owner), e, time, until, CLAMP(accuracy, 1e-12, 1e-2),
                              self->anchors);
}

/* Returns whether it found anything. */
static bool search_features(adaptation *self, bool starting, bool first) {
  const run *owner = self->owner;
  const double stop = run_next_stop(owner), times[] = {owner->time, stop};
  const guint known = self->anchors->len;
  for (int f = 0; starting && f < owner->weak->fields; f++)
    search_data(self, owner->weak->equations[f].initial, owner->time, owner->time, first);
  for (guint k = 0; k < self->watched->len; k++) {
    const expr *e = self->watched->pdata[k];
    for (int end = 0; end < (e->uses & USES_TIME ? 2 : starting); end++)
      search_data(self, e, discretization_time(owner->core.discrete, times[end]),
                  e->uses & USES_TIME ? stop : INFINITY, first);
  }
  return self->anchors->len > known;
}

/* One cell may hide several features, so the search goes on while it finds any. */
rothe_status adaptation_uncover(adaptation *self) {
  const bool starting = self->owner->stats.steps == 0;
  for (int round = 0; round < MAX_SEARCHES && search_features(self, starting, round == 0); round++)
    for (;;) {
      g_autofree int *marks = g_new0(int, current_mesh(self)->cell_count);
      if (!mark_anchors(self, marks))
        break;
      ROTHE_TRY(check_resolution(self, marks));
      ROTHE_TRY(run_remesh(self->owner, marks, !starting));
      g_array_set_size(self->earlier, 0);
      g_array_set_size(self->parents, 0);
      g_array_set_size(self->parent_halvings, 0);
    }
  return ROTHE_OK;
}

void adaptation_serialize(adaptation *self, archive *store) {
  if (!self)
    return;
  archive_array(store, "earlier indicators", self->earlier);
  archive_array(store, "parent indicators", self->parents);
  archive_array(store, "parent halvings", self->parent_halvings);
  archive_array(store, "anchors", self->anchors);
  ARCHIVE_VALUE(store, "space share", self->share);
  ARCHIVE_VALUE(store, "stuck cells", self->stuck);
  if (self->earlier->len != (guint)current_mesh(self)->cell_count)
    g_array_set_size(self->earlier, 0);
}

static rothe_status change_mesh(adaptation *self, bool coarsen, bool carry) {
  g_autoptr(mesh) old = (mesh *)mesh_ref(run_space(self->owner)->grid);
  g_autofree double *foreseen = foresee(self, steps_ahead * self->owner->chosen.look_ahead);
  g_autofree int *marks = g_new0(int, old->view.cell_count);
  ROTHE_TRY(mark_refinement(self, foreseen, marks));
  if (coarsen)
    mark_coarsening(self, foreseen, marks);
  mark_anchors(self, marks);
  ROTHE_TRY(run_remesh(self->owner, marks, carry));
  inherit_parents(self, &old->view);
  g_array_set_size(self->earlier, 0);
  /* One change merges a cell only so often; while that pays, what is left over is not stuck. */
  const bool paid =
      current_mesh(self)->cell_count < (1 - coarsening_worth / 2) * old->view.cell_count;
  self->stuck = !coarsen ? self->stuck : paid ? 0 : -1;
  return carry ? find_indicators(self, self->owner->solution, 0, self->earlier) : ROTHE_OK;
}

/* Nothing is coarsened here, so that repeated attempts at one step come to an end. */
rothe_status adaptation_refine(adaptation *self, bool carry) {
  return change_mesh(self, false, carry);
}

rothe_status adaptation_advance(adaptation *self) {
  const int cells = current_mesh(self)->cell_count;
  g_autofree double *next = foresee(self, MIN(self->owner->chosen.look_ahead, 1));
  g_autofree int *marks = g_new0(int, cells);
  const int spare = mark_coarsening(self, next, marks);
  const double sum = sum_of(next, cells);
  self->stuck_sum = self->stuck < 0 ? sum : self->stuck_sum;
  /* What held those cells back may have gone once the error is much smaller. */
  self->stuck = self->stuck < 0 ? spare : sum < self->stuck_sum / 10 ? 0 : MIN(self->stuck, spare);
  if (sum > 1 ||
      spare - self->stuck > MIN(self->owner->chosen.look_ahead, 1) * coarsening_worth * cells)
    return change_mesh(self, true, true);
  g_array_append_vals(g_array_set_size(self->earlier, 0), self->indicators->data, cells);
  return ROTHE_OK;
}
