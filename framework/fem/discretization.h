/* A model on a space: the residual, the matrices and the norms of M u' = F(t, u). */
#ifndef FEM_DISCRETIZATION_H
#define FEM_DISCRETIZATION_H

#include "fem/border.h"
#include "fem/nodal.h"
#include "fem/ties.h"
#include <rothe/estimator.h>

typedef struct discretization {
  const model *weak;
  /* The model whose J is frozen: `weak`, or `linear_part`, which is null until it is asked for. */
  const model *matrices, *linear_part;
  form *idle_jacobian; /* of the other one */
  int rule_degree;
  bool jumps_move; /* in the load */
  form *load, *residual, *mass_form, *jacobian_form, *time_derivative, *squares, *moments;
  /* Tested with each field's functions; see storage.h. The last two hold the same terms. */
  form *less_storage, *stored, *stored_by_cell, *mean_capacity, *storage_defect, *missed_storage;
  double *last_moments; /* of this space, or null */
  /* Data are read inside this interval, so a step that ends at a jump sees only its own side. */
  double window[2];
  const double *clock; /* null, or the time at which a mesh that moves is measured */

  subdomain *own_part;
  const space *functions; /* the subdomain's, which all vectors and matrices belong to */
  pattern *shape;
  constraints *dirichlet;
  border *edge;            /* null without scalars */
  double *present_scalars; /* for which a mesh that follows them is measured */
  ties *ties;              /* or null */
  double *mass, *jacobian; /* the values on the pattern */
  bool *algebraic;
  bool has_mass, linearized;
  unsigned long version;       /* changes with the matrices */
  double frozen_time, *frozen; /* where they were assembled: u, and then its rate */
  rothe_blocks blocks;
  double *measured,
      *measured_squares; /* the last u whose norms were asked for, with them; or null */
  double measured_time;
  double *work; /* as long as a vector, and as there are cells times fields */
} discretization;

discretization *discretization_new(const model *weak, bool enriched);
void discretization_free(discretization *self);

/* Moves to another space on a mesh refined from the model's. */
void discretization_set_space(discretization *self, const space *whole);

/* See system.h. Arrays are enriched coefficients, and `rate` may be null. */
rothe_status discretization_residual(discretization *self, double time, const double *u,
                                     const double *rate, double *out);
rothe_status discretization_time_derivative(discretization *self, double time, const double *u,
                                            double *out);
rothe_status discretization_linearize(discretization *self, double time, const double *u,
                                      const double *rate);

/* See rothe_use_linear_part. */
double discretization_use_linear_part(discretization *self, bool linear);

/* See rothe_residual_less_storage. */
rothe_status discretization_less_storage(discretization *self, double time, const double *u,
                                         const double *rate, double *out);

/* The integral of each field's terms in a form, over all ranks. */
void discretization_totals(discretization *self, form *terms, double time, const double *u,
                           const double *rate, double *totals);

/* The integral of what each field stores, over all ranks. */
void discretization_amounts(discretization *self, double time, const double *u, double *amounts);

/* Writes the Dirichlet values into u. */
void discretization_impose(discretization *self, double time, double *u);

/* Gives the integrals and point values among the scalars of u their values. */
void discretization_settle_scalars(discretization *self, double time, double *u);
/* Takes the scalars of u as the present ones. */
void discretization_note_scalars(discretization *self, const double *u);

/* The moments of rothe_move, on this rank's subdomain. The caller frees them. */
double *discretization_moments(discretization *self, double time);

/* See rothe_cell_squares. */
void discretization_cell_squares(discretization *self, const double *u, rothe_part part,
                                 double *out);

/* The same for ROTHE_SOLUTION, but remembered: a step asks for those of one solution several times.
   Valid until the next call. */
const double *discretization_solution_squares(discretization *self, const double *u);
void discretization_solution_norms(discretization *self, const double *u, double *norms);

/* The L2 norm of each field, over all ranks, and then the size of each of the user's scalars. */
void discretization_norms(discretization *self, const double *u, rothe_part part, double *norms);

/* The time at which data are read. */
static inline double discretization_time(const discretization *self, double time) {
  return CLAMP(time, self->window[0], self->window[1]);
}

#endif
