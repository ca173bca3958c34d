/* The system M u' = F(t, u) as an integrator sees it: opaque vectors, and no mesh.

   Dirichlet values are algebraic rows, 0 = g(t) - u, where M has a zero row. An estimator may have
   added unknowns of its own, which the operations treat like any others and the norm ignores, but
   see `keeps_stable` in integrator.h. Unless stated, a result must not be one of the arguments. */
#ifndef ROTHE_SYSTEM_H
#define ROTHE_SYSTEM_H

#include <rothe/plugin.h>

typedef struct rothe_system rothe_system;
typedef struct rothe_vector rothe_vector;

typedef enum rothe_history_kind {
  ROTHE_STATE,    /* approximates u at some time */
  ROTHE_INCREMENT /* a difference or a derivative of states */
} rothe_history_kind;

/* A vector whose contents are lost when the mesh changes. The host frees it with the plugin. */
ROTHE_API rothe_vector *rothe_work_vector(rothe_context *context);

/* A vector, zero at first, that the host carries to each new mesh and into checkpoints. It must
   hold a function, such as a state, not a residual. Call it from `create`. */
ROTHE_API rothe_vector *rothe_history_vector(rothe_context *context, rothe_history_kind kind);

/* out = sum of weights[i] vectors[i]. `out` may be among them; a count of 0 clears it. */
ROTHE_API void rothe_combine(rothe_vector *out, int count, const double *weights,
                             const rothe_vector *const *vectors);
/* out = a x + b y. `out` may be x or y. */
ROTHE_API void rothe_add(rothe_vector *out, double a, const rothe_vector *x, double b,
                         const rothe_vector *y);
ROTHE_API void rothe_copy(rothe_vector *out, const rothe_vector *x);
/* Exchanges the contents of two vectors in constant time. */
ROTHE_API void rothe_swap(rothe_vector *x, rothe_vector *y);

/* out = F(t, u) - M(t, u) rate. A null `rate` is zero. Gives ROTHE_RETRY if it is not finite. */
ROTHE_API rothe_status rothe_residual(rothe_system *system, double time, const rothe_vector *u,
                                      const rothe_vector *rate, rothe_vector *out);

/* out = dF/dt at (t, u), with the derivative of the Dirichlet data. */
ROTHE_API rothe_status rothe_time_derivative(rothe_system *system, double time,
                                             const rothe_vector *u, rothe_vector *out);

/* Freezes M = M(t, u) and J = d(F - M rate)/du for the products and solves below; `rate` may be
   null. It costs nothing, and keeps the factorisations, when M and J cannot have changed. Under
   ROTHE_LINEAR_PART, J is diffusion and velocity frozen at (t, u), plus the terms of F that are
   linear in the fields, but nothing that rothe.explicit marks. */
ROTHE_API rothe_status rothe_linearize(rothe_system *system, double time, const rothe_vector *u,
                                       const rothe_vector *rate);

/* Chooses whether J is the linear part, as under ROTHE_LINEAR_PART but without the terms in the
   values of other fields, or the whole derivative, which it is at each start and restart. A change
   drops the frozen matrices. Returns how many times as many entries the whole J has; or 0, and
   changes nothing, if the problem needs the whole. */
ROTHE_API double rothe_use_linear_part(rothe_system *system, bool linear);

/* False until the first rothe_linearize on the current mesh. */
ROTHE_API bool rothe_is_linearized(const rothe_system *system);

/* out = M x and out = J x, with the frozen matrices. */
ROTHE_API void rothe_apply_mass(rothe_system *system, const rothe_vector *x, rothe_vector *out);
ROTHE_API void rothe_apply_jacobian(rothe_system *system, const rothe_vector *x, rothe_vector *out);

/* Solves (alpha M - J) x = b. Factorisations for the last few alphas are kept while M and J stand.
   An iterative solver stops at a small part of the tolerance, so let x be an increment of u.
   With alpha = INFINITY, rows that have a time derivative use M and the others use -J. */
ROTHE_API rothe_status rothe_solve(rothe_system *system, double alpha, const rothe_vector *b,
                                   rothe_vector *x);

/* The same in complex numbers, each given as {real, imaginary}. Needs ROTHE_COMPLEX_SHIFTS. */
ROTHE_API rothe_status rothe_solve_complex(rothe_system *system, const double alpha[2],
                                           const rothe_vector *const b[2],
                                           rothe_vector *const x[2]);

/* out = u' at (t, u): M out = F, with algebraic rows differentiated. Uses the frozen matrices, so
   linearise at (t, u) first if M varies. It magnifies the stiff part of any error in u. */
ROTHE_API rothe_status rothe_rate(rothe_system *system, double time, const rothe_vector *u,
                                  rothe_vector *out);

/* The L2 norm of `error` in units of the tolerance, so that at most 1 is acceptable. `u` is the
   newest approximation of the solution; relative tolerances refer to it and to the past. */
ROTHE_API double rothe_error_norm(rothe_system *system, const rothe_vector *error,
                                  const rothe_vector *u);

/* The sum of the products of the entries, with each field in a unit of its own. Unlike the norm, it
   sees an estimator's unknowns, which are the stiffest; so use it for a spectral radius and for a
   Krylov space. x . M y is an L2 product. Compare only those of one attempt. */
ROTHE_API double rothe_dot(const rothe_system *system, const rothe_vector *x,
                           const rothe_vector *y);

/* A start vector that holds every mode, and is zero in Dirichlet rows. It depends on the mesh and
   the seed, and not on the ranks or on earlier calls. */
ROTHE_API void rothe_random(const rothe_system *system, unsigned seed, rothe_vector *out);

/* Writes the Dirichlet values into u. A method that only follows their rate ends each step so. */
ROTHE_API void rothe_impose(rothe_system *system, double time, rothe_vector *u);

/* Gives two systems with the same M and the same vectors, whose F add up to that of the whole. They
   serve this attempt and its `accept`. Each has all operations above, with a J and factorisations
   of its own, which last from step to step.

   The explicit part has the terms that rothe.explicit marks; if the problem has no marks, the
   sources that are nonlinear in the fields. Dirichlet values and equations of capacity 0 belong to
   the implicit part. In their rows the explicit part's residual is zero, and its solves keep a
   zero. */
ROTHE_API rothe_status rothe_split(rothe_system *system, rothe_system **implicit_part,
                                   rothe_system **explicit_part);

/* The tolerance relative to the size of the solution, for choosing an order. */
ROTHE_API double rothe_relative_tolerance(const rothe_system *system);

#endif
