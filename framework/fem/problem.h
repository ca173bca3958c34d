/* A problem as the user stated it. Each field u obeys

     capacity u_t - div(diffusion grad u) + div(flux) + velocity . grad u = source.

   Strings are interned. */
#ifndef FEM_PROBLEM_H
#define FEM_PROBLEM_H

#include "expr/expr.h"
#include "mesh/mesh.h"

typedef struct condition {
  const char *boundary; /* or "all", for every part that no other condition names */
  bool dirichlet;       /* otherwise the value is the inflow */
  const expr *value;
  bool open; /* or, with this, that of the field in what flows in */
} condition;

/* "value", "inflow" or "open". */
const char *condition_key(const condition *c);

/* With u_a and u_b in its first and second region, and the value h, K or q. */
typedef enum interface_law {
  CONTINUOUS,
  CONDUCTANCE, /* h (u_a - u_b) flows from a to b */
  RATIO,       /* u_a = K u_b, and nothing is lost */
  GIVEN_FLUX   /* q flows from a to b */
} interface_law;

typedef struct interface {
  const char *regions[2];
  interface_law law;
  const expr *value;
} interface;

typedef struct equation {
  const char *name;
  const expr *capacity, *diffusion[3][3], *flux[3], *velocity[3], *source, *initial;
  const expr *exact;   /* or null */
  const expr *storage; /* null, or H, whose time derivative takes the place of capacity u_t */
  const expr *stored;  /* in a model: null, or an H that is not linear; see storage.h */
  GArray *conditions;
  GPtrArray *regions; /* the places of problem_find_place where it lives; none means everywhere */
  GArray *interfaces;
} equation;

/* A number that is followed over time: a probe, an integral or a value. */
typedef struct observable {
  const char *name;
  const expr *value; /* without a position; see expr/functional.h */
} observable;

/* The value is the power of the radius x in the volume element. */
typedef enum coordinate_system { CARTESIAN, CYLINDRICAL, SPHERICAL } coordinate_system;

/* 1, 2 pi r or 4 pi r^2. */
double volume_factor(coordinate_system coordinates, double radius);
const expr *volume_element(coordinate_system coordinates);

typedef struct problem {
  const char *name;
  const mesh *grid;
  double start, end;
  coordinate_system coordinates;
  GArray *equations;
  GPtrArray *periodic; /* boundary names, in pairs */
  GArray *breakpoints;
  GArray *observables;
  GArray *scalars, *events; /* see scalars.h */
  int stated_scalars;       /* how many of the scalars are the user's */
  bool steady;              /* the steady state is wanted, and the times are nominal */
  bool has_no_equations;    /* it only describes a state that was loaded */
} problem;

/* Problems are counted references. */
problem *problem_new(const char *name, const mesh *grid);
const problem *problem_ref(const problem *stated);
void problem_unref(const problem *stated);

/* Adds an equation with capacity 1 and nothing else. The pointer holds until the next is added. */
equation *problem_add_equation(problem *stated, const char *name);

/* Adds an event that sets nothing yet. */
void problem_add_event(problem *stated, const char *name, const expr *when, bool stops);

/* Whether the diffusion must not be negative. In a mixed form, or with capacity 0, either sign can
   be right. */
bool diffuses_forward(const equation *eq);

/* Whether a coefficient of its highest derivatives may depend on the fields. */
bool equation_is_quasilinear(const equation *eq);

/* Checks every name and every rule on what an expression may hold. */
rothe_status problem_check(const problem *stated);

/* A region or a boundary. */
typedef struct named_place {
  const char *name;
  bool region;
} named_place;

/* `where` is a name, which means the region if a boundary has it too. A first line "region" or
   "boundary" says which is meant. Refuses a name that the mesh does not have. */
rothe_status problem_find_place(const problem *stated, const char *where, named_place *found);

/* Refuses a point outside the mesh; otherwise finds it. */
rothe_status locate_point(const rothe_mesh *view, const double point[3], int *cell,
                          double reference[3]);

/* Checks the points, places and fields of the integrals, point values and inflows in e. */
rothe_status problem_check_functionals(const problem *stated, const expr *e);

/* Checks the fields and regions in e, and replaces regions by tests of the cell's part. */
rothe_status problem_bind(const problem *stated, const expr *e, const expr **bound);

#endif
