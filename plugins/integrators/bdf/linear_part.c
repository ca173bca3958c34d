#include "linear_part.h"

/* What an equation costs with the whole J where the reaction is not mild, in iterations and with
   its share of the factorisations. Each costs about as much more as that J has more entries. */
static const double usual_cost = 4;

/* The mean forgets an equation after about this many more, so one hard step decides nothing. */
static const double remembered_equations = 8;

/* The first wait. It is long beside the factorisation that a vain trial costs, and it doubles. */
enum { LEAST_PATIENCE = 50, MOST_PATIENCE = 1 << 30 };

static void try_linear_part(matrix_choice *self, rothe_system *system) {
  self->saving = rothe_use_linear_part(system, true);
  self->iterations = 1;
}

void matrix_choice_restart(matrix_choice *self, rothe_system *system) {
  if (self->wait == 0)
    try_linear_part(self, system);
}

bool matrix_choice_give_up(matrix_choice *self, rothe_system *system) {
  if (self->saving == 0)
    return false;
  rothe_use_linear_part(system, false);
  self->saving = 0;
  self->patience =
      self->patience == 0 ? LEAST_PATIENCE : self->patience << (self->patience < MOST_PATIENCE / 2);
  self->wait = self->patience;
  return true;
}

/* Another trial waits for a new mesh, whose matrices have to be made anyway. */
void matrix_choice_review(matrix_choice *self, rothe_system *system) {
  if (self->saving == 0 && self->wait == 0 && !rothe_is_linearized(system))
    try_linear_part(self, system);
  else if (self->iterations > usual_cost * self->saving)
    matrix_choice_give_up(self, system);
}

void matrix_choice_note(matrix_choice *self, int iterations) {
  self->iterations += (iterations - self->iterations) / remembered_equations;
  self->wait -= self->wait > 0;
}
