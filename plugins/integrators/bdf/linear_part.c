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
  self->served = 0;
}

void matrix_choice_restart(matrix_choice *self, rothe_system *system) {
  if (self->wait == 0)
    try_linear_part(self, system);
}

static void use_whole(matrix_choice *self, rothe_system *system, bool waits) {
  rothe_use_linear_part(system, false);
  self->saving = 0;
  if (waits)
    self->patience = self->patience == 0 ? LEAST_PATIENCE
                                         : self->patience << (self->patience < MOST_PATIENCE / 2);
  self->wait = waits ? self->patience : 0;
}

/* One hard equation after many that went well is no reason to wait beyond the present mesh. */
bool matrix_choice_give_up(matrix_choice *self, rothe_system *system) {
  const bool is_linear = self->saving > 0;
  if (is_linear)
    use_whole(self, system, self->served < remembered_equations);
  return is_linear;
}

/* Another trial waits for a new mesh, whose matrices have to be made anyway. */
void matrix_choice_review(matrix_choice *self, rothe_system *system) {
  if (self->saving == 0 && self->wait == 0 && !rothe_is_linearized(system))
    try_linear_part(self, system);
  else if (self->saving > 0 && self->iterations > usual_cost * self->saving)
    use_whole(self, system, true);
}

void matrix_choice_note(matrix_choice *self, int iterations) {
  self->iterations += (iterations - self->iterations) / remembered_equations;
  self->served += self->served < remembered_equations;
  self->wait -= self->wait > 0;
}
