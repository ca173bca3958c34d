/* Stored amounts. Where a field's capacity depends on the fields, M(u) u' is the time derivative of
   a vector S(t, u): the stored amount H, tested with each basis function. A method that differences
   S conserves the amount, and cannot step over a latent heat. For any other method the host rejects
   each step that misses a part of the change of H, which is right but takes many more steps. */
#ifndef ROTHE_STORAGE_H
#define ROTHE_STORAGE_H

#include <rothe/system.h>

/* Whether the operations below serve this system. It does not change during a run. */
ROTHE_API bool rothe_has_storage(const rothe_system *system);

/* out = S(t, u). It is zero in the rows of Dirichlet values and of fields with a plain capacity.
   Like a residual, it cannot be carried to a new mesh: compute it again from the states. */
ROTHE_API rothe_status rothe_stored(rothe_system *system, double time, const rothe_vector *u,
                                    rothe_vector *out);

/* rothe_residual without dS/dt, so that the equation is out = dS/dt. If that and `rate` both grow
   by alpha with u, then alpha M - J, linearised with no rate, is the matrix of Newton's method. A
   method that solves this sets `differenced` in its step. */
ROTHE_API rothe_status rothe_residual_less_storage(rothe_system *system, double time,
                                                   const rothe_vector *u, const rothe_vector *rate,
                                                   rothe_vector *out);

/* The sum of x_i y_i over the rows of the fields that hold no Dirichlet value. For an update and a
   residual it is the slope of the energy whose least value a step of diffusion finds. */
ROTHE_API double rothe_virtual_work(const rothe_system *system, const rothe_vector *x,
                                    const rothe_vector *y);

#endif
