/* The weak form of a problem, and all that follows from it symbolically. */
#ifndef FEM_MODEL_H
#define FEM_MODEL_H

#include "fem/form.h"
#include "fem/splitting.h"

/* What the weak form knows of a field's size. The run keeps it up to date, and it is zero at first.
 */
typedef struct field_scale {
  double size;            /* the root mean square */
  double blur;            /* a change of the field that the tolerance does not see */
  double threshold_share; /* the part of a threshold that may be blurred */
  double length;          /* of the domain */
  double jump_width;      /* to which the mesh resolves a jump that moves */
} field_scale;

typedef struct model_options {
  int degree;
  bool supg;
  double supg_delta;     /* delta = supg_delta h; 0 chooses delta from the Peclet number */
  bool supg_by_diameter; /* that number takes no account of direction, as in older checkpoints */
  bool lumping;
  bool linear_part;     /* in place of the Jacobian */
  term_choice terms;    /* that the forms hold; the coefficients are always those of the whole */
  double data_accuracy; /* relative, of the integrals of rough data; 0 for that of a new form */
  /* The run estimates another's error, so it must not share that one's errors of quadrature. */
  bool is_reference;
  /* For each name. Null for a model that is to have its own; one made from another shares them. */
  field_scale *scales;
} model_options;

/* The condition of one field on one part of the boundary. */
typedef struct dirichlet_data {
  const expr *value; /* null if the part is not Dirichlet */
  int priority;      /* decides at the points that parts share */
  const expr *tied;  /* in place of a value that holds fields; see ties.h */
} dirichlet_data;

/* The value that the script gives there, or null. */
static inline const expr *given_value(dirichlet_data data) {
  return data.value ? data.value : data.tied;
}

typedef struct model {
  const problem *stated;
  const mesh *grid;     /* the problem's, perhaps split or with periodic boundaries joined */
  const domains *where; /* or null; with them the mesh is divided too */
  model_options options;
  int fields, parts;
  int scalars;                   /* see scalars.h */
  const struct scalar_row *rows; /* of the scalars; see scalar_model.h */
  GQuark *names;                 /* of the fields and then of the scalars; ends with 0 */
  equation *equations;           /* bound to the mesh */
  const expr *weight;            /* the volume element of the coordinates */
  dirichlet_data *dirichlet;     /* [field][part] */

  integrand load;         /* F */
  integrand residual;     /* F - M rate */
  integrand less_storage; /* the same without the time derivatives of stored amounts */
  integrand mass, jacobian, time_derivative;
  bool has_ties;
  integrand tied, tied_jacobian, tied_in_time; /* the laws of ties.h, and their derivatives */
  bool *coupled;                               /* [field][field] */
  unsigned traits;
  unsigned sparse_traits; /* those of the sparse matrices alone, as if the scalars were given */
  GPtrArray *owned;
} model;

/* Models are counted references. The problem must have passed problem_check. */
const model *model_new(const problem *stated, const mesh *grid, model_options options);
const model *model_ref(const model *weak);
void model_unref(const model *weak);

/* A variable of a field; kind is VAR_FIELD, VAR_RATE, VAR_TEST or VAR_TRIAL. */
const expr *model_symbol(const model *weak, variable_kind kind, int field, int slot);

/* The member of a field's field_scale at this offset. */
const expr *model_scale(const model *weak, int field, size_t member);

/* The integrand that tests terms[f] against field f's functions where that field lives, with the
   weight. */
integrand model_tested(const model *weak, const expr *const *terms);

/* Every coefficient and boundary value, bound. The caller frees the array. */
GPtrArray *model_coefficients(const model *weak);

/* The rates are those of the coefficients, which move with the mesh. At a fixed position the time
   derivative is less by w . grad u, where w is the mesh's velocity, so the equation's velocity is
   less by capacity w: the arbitrary Lagrangian-Eulerian form (Hughes, Liu and Zimmermann 1981). */
const expr *relative_velocity(const mesh *grid, const equation *eq, int axis);

/* The factor of the derivative of a field along an axis in the flux and the source of an equation.
 */
const expr *transport_speed(const equation *eq, const equation *of, int axis);

/* Whether two fields of first order drive each other, as pressure and velocity do in acoustics. */
bool are_hyperbolic_pair(const equation *a, const equation *b);

/* The streamline-upwind term of one equation: delta (b . grad test) times its strong residual, to
   which `source_terms` and the divergence of `flow`, the diffusive less the given flux, add up. */
const expr *supg_term(const model *weak, int field, const expr *source_terms,
                      const expr *const flow[3]);

/* Whether some field has a stored amount that is not linear, and whether steps may difference it.
 */
bool model_has_storage(const model *weak);
bool model_differences_storage(const model *weak);

/* See storage_amount. */
const expr *model_amount(const model *weak, int field);

/* e with the start time and the initial values. */
const expr *model_initially(const model *weak, const expr *e);

/* Sets the traits, and which fields are coupled. */
void model_classify(model *weak);

/* Whether it is nonlinear, with a quasilinear equation. */
bool model_is_quasilinear(const model *weak);

/* How many numbers a vector on this space holds: the coefficients, and then the scalars. */
static inline int model_vector_size(const model *weak, const space *functions) {
  return space_enriched_unknowns(functions) + weak->scalars;
}

/* How many norms a vector has: one for each field and each of the user's scalars. */
static inline int model_norm_count(const model *weak) {
  return weak->fields + weak->stated->stated_scalars;
}

#endif
