#include "global/expansion.h"

#include "fem/mixed_space.h"

static double coefficient(expansion u, int cell, int function, int field) {
  if (!u.entries || function >= u.functions->view.functions)
    return 0;
  return u.entries[space_cell_dofs(u.functions, cell)[function] * u.functions->view.fields + field];
}

void expansion_subtract(expansion a, expansion b, const space *functions, double *out) {
  const rothe_space *view = &functions->view;
  for (int cell = 0; cell < view->mesh->cell_count; cell++)
    for (int i = 0; i < view->enriched_functions; i++) {
      const int dof = space_test_dofs(functions, cell)[i];
      for (int f = 0; f < view->fields; f++)
        out[dof * view->fields + f] = dof == space_void_dof(functions)
                                          ? 0
                                          : coefficient(a, cell, i, f) - coefficient(b, cell, i, f);
    }
}

void solutions_subtract(const stepper *a, const stepper *b, const stepper *holder,
                        rothe_vector *out) {
  const rothe_vector *first = stepper_solution(a), *second = b ? stepper_solution(b) : NULL;
  expansion_subtract(local_solution(a), b ? local_solution(b) : (expansion){0},
                     stepper_local_space(holder), out->entries);
  for (int back = 1; back <= stepper_model(a)->scalars; back++)
    out->entries[out->count - back] =
        first->entries[first->count - back] - (second ? second->entries[second->count - back] : 0);
}
