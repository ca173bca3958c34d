#include "adaptation/anchors.h"

#include "adaptation/features.h"
#include "mesh/layers.h"
#include <math.h>

/* The relative accuracy to which blind cells are looked for lies between rounding and the point at
   which a cell's data no longer look like a polynomial. */
static const double finest_accuracy = 1e-12, coarsest_accuracy = 1e-2;

struct anchor_set {
  const stepper *steps;
  double accuracy;
  GArray *anchors;
  GPtrArray *watched; /* see features_to_watch */
};

anchor_set *anchors_new(const stepper *steps, double space_factor) {
  const tolerance *given = stepper_tolerance(steps);
  const double accuracy = space_factor * (given->relative + given->absolute);
  anchor_set *self = g_new(anchor_set, 1);
  *self = (anchor_set){.steps = steps,
                       .accuracy = CLAMP(accuracy, finest_accuracy, coarsest_accuracy),
                       .anchors = g_array_new(FALSE, FALSE, sizeof(anchor)),
                       .watched = features_to_watch(stepper_model(steps))};
  return self;
}

void anchors_free(anchor_set *self) {
  g_array_unref(self->anchors);
  g_ptr_array_unref(self->watched);
  g_free(self);
}

void anchors_serialize(anchor_set *self, archive *store) {
  archive_array(store, "anchors", self->anchors);
}

/* Anchors are kept in the run's own mesh, which does not move. */
static void carry_back(anchor *found, const rothe_mesh *moved, const rothe_mesh *own) {
  double reference[3];
  const int cell = rothe_mesh_locate(moved, found->point, reference);
  if (cell < 0)
    return;
  rothe_mesh_to_physical(own, cell, reference, found->point);
  found->width *= rothe_mesh_diameter(own, cell) / rothe_mesh_diameter(moved, cell);
}

static void search_data(anchor_set *self, const expr *e, const bool *faces, double time,
                        double until, bool again) {
  const space *own = stepper_space(self->steps);
  g_autoptr(space) functions =
      (space *)space_in_state(own, time, stepper_discretization(self->steps)->present_scalars);
  const guint known = self->anchors->len;
  features_find(functions, e, faces, time, until, self->anchors);
  if (!again && stepper_at_start(self->steps))
    features_find_blind_cells(functions, e, time, until, self->accuracy, self->anchors);
  for (guint k = known; functions != own && k < self->anchors->len; k++)
    carry_back(&g_array_index(self->anchors, anchor, k), functions->view.mesh, own->view.mesh);
}

bool anchors_search(anchor_set *self, double stop, bool again) {
  const model *weak = stepper_model(self->steps);
  const discretization *discrete = stepper_discretization(self->steps);
  const double time = stepper_time(self->steps);
  const bool starting = stepper_at_start(self->steps);
  const guint known = self->anchors->len;
  for (int f = 0; starting && f < weak->fields; f++)
    search_data(self, weak->equations[f].initial, NULL, time, time, again);
  for (guint k = 0; k < self->watched->len; k++) {
    const expr *e = self->watched->pdata[k];
    g_autofree bool *faces = features_boundary_of(weak, e);
    if (e->uses & USES_TIME || mesh_moves(weak->grid)) {
      search_data(self, e, faces, discretization_time(discrete, time), stop, again);
      search_data(self, e, faces, discretization_time(discrete, stop), stop, again);
    } else if (starting) {
      search_data(self, e, faces, time, INFINITY, again);
    }
  }
  return self->anchors->len > known;
}

bool anchors_mark(anchor_set *self, int *marks) {
  const space *functions = stepper_space(self->steps);
  const rothe_mesh *view = functions->view.mesh;
  bool wanting = false;
  for (guint k = self->anchors->len; k-- > 0;) {
    const anchor *held = &g_array_index(self->anchors, anchor, k);
    const bool expired = held->until < stepper_time(self->steps);
    double reference[3];
    const int cell = expired ? -1 : rothe_mesh_locate(view, held->point, reference);
    if (cell < 0) {
      g_array_remove_index(self->anchors, k);
      continue;
    }
    const double halvings = view->dimension * log2(functions->diameters[cell] / held->width);
    const int least_mark = halvings > 0 ? view->dimension : halvings < -view->dimension ? -1 : 0;
    marks[cell] = MAX(marks[cell], least_mark);
    wanting |= halvings > 0;
  }
  return wanting;
}
