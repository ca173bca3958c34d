/* The global error estimate of Debrabant and Lang (2007), for linear elements on a uniform
   interval.

   The errors in time and space each obey M E' = J E + defect, which the implicit midpoint rule
   advances, (5.3) and (5.4). The defect in time is that of the cubic Hermite interpolant, which
   holds up to order 3. The one in space comes from Richardson extrapolation with twice the mesh
   width. */
#include <rothe/estimator.h>

enum { HERMITE_ORDER = 3 };

typedef struct richardson {
  int nodal;
  rothe_context *context;
  rothe_vector *slope[2], *middle, *rate, *defect, *right;
} richardson;

static rothe_status create(void *state, rothe_context *context) {
  richardson *self = state;
  self->context = context;
  rothe_vector **vectors[] = {&self->slope[0], &self->slope[1], &self->middle,
                              &self->rate,     &self->defect,   &self->right};
  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    *vectors[i] = rothe_work_vector(context);
  return ROTHE_OK;
}

/* (2 M / tau - J) (E_new + E) = 4 M E / tau + 2 weight defect, with no error in Dirichlet values.
 */
static rothe_status advance(richardson *self, rothe_system *system, double tau, double weight,
                            rothe_vector *error) {
  const rothe_blocks *blocks = rothe_system_blocks(system);
  rothe_apply_mass(system, error, self->right);
  rothe_add(self->right, 4 / tau, self->right, 2 * weight, self->defect);
  for (int row = 0; row < blocks->unknowns; row++)
    if (blocks->constrained[row])
      rothe_entries(self->right)[row] = 0;
  ROTHE_TRY(rothe_solve(system, 2 / tau, self->right, self->defect));
  rothe_add(error, 1, self->defect, -1, error);
  return ROTHE_OK;
}

/* (3.11) to (3.13). */
static rothe_status hermite_defect(richardson *self, rothe_system *system,
                                   const rothe_transport *step) {
  const double tau = step->length;
  const rothe_vector *ends[] = {step->start, step->end, self->slope[0], self->slope[1]};
  ROTHE_TRY(rothe_rate(system, step->time, step->start, self->slope[0]));
  ROTHE_TRY(rothe_rate(system, step->time + tau, step->end, self->slope[1]));
  rothe_combine(self->middle, 4, (const double[]){0.5, 0.5, tau / 8, -tau / 8}, ends);
  rothe_combine(self->rate, 4, (const double[]){-1.5 / tau, 1.5 / tau, -0.25, -0.25}, ends);
  return rothe_residual(system, step->time + tau / 2, self->middle, self->rate, self->defect);
}

static int row_of(const rothe_space *space, int vertex, int field) {
  return space->vertex_dof[vertex] * space->fields + field;
}

static void inject(const rothe_space *fine, const rothe_vector *from, const rothe_space *coarse,
                   rothe_vector *to) {
  for (int vertex = 0; vertex < coarse->mesh->vertex_count; vertex++)
    for (int f = 0; f < fine->fields; f++)
      rothe_entries(to)[row_of(coarse, vertex, f)] =
          rothe_const_entries(from)[row_of(fine, 2 * vertex, f)];
}

/* The coarse defect per width of a cell. An end has half a hat, and a Dirichlet end no equation. */
static double density(rothe_system *system, const rothe_transport *step, int vertex, int field) {
  const rothe_space *coarse = rothe_system_space(step->coarse);
  const int last = coarse->mesh->vertex_count - 1;
  if (rothe_system_blocks(system)
          ->constrained[row_of(rothe_system_space(system), 2 * vertex, field)])
    vertex += vertex == 0 ? 1 : -1;
  return rothe_const_entries(step->coarse_work[2])[row_of(coarse, vertex, field)] *
         (vertex % last == 0 ? 2 : 1);
}

/* (5.5), with the mass matrix on its first term. The weak defect of a node is of order h^3, so the
   coarse one is divided by 8. */
static rothe_status truncation_defect(richardson *self, rothe_system *system,
                                      const rothe_transport *step) {
  const rothe_space *fine = rothe_system_space(system), *coarse = rothe_system_space(step->coarse);
  const double time = step->time + step->length / 2;
  const int last = fine->mesh->vertex_count - 1;
  ROTHE_TRY(rothe_rate(system, time, self->middle, self->rate));
  inject(fine, self->middle, coarse, step->coarse_work[0]);
  inject(fine, self->rate, coarse, step->coarse_work[1]);
  ROTHE_TRY(rothe_residual(step->coarse, time, step->coarse_work[0], step->coarse_work[1],
                           step->coarse_work[2]));
  for (int vertex = 0; vertex <= last; vertex++)
    for (int f = 0; f < fine->fields; f++) {
      const double mean =
          (density(system, step, vertex / 2, f) + density(system, step, (vertex + 1) / 2, f)) / 2;
      rothe_entries(self->defect)[row_of(fine, vertex, f)] = mean / (vertex % last == 0 ? 16 : 8);
    }
  return ROTHE_OK;
}

/* The error between the nodes: each half of a coarse cell has a quarter of that cell's surplus. */
static void add_interpolation_error(const rothe_space *space, const double *u, double *error) {
  double basis[ROTHE_MAX_FUNCTIONS];
  rothe_space_basis(space, (const double[]){0.5, 0, 0}, basis, NULL);
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    for (int f = 0; f < space->fields; f++) {
      const int middle = cell | 1;
      const double surplus =
          u[row_of(space, middle, f)] -
          (u[row_of(space, middle - 1, f)] + u[row_of(space, middle + 1, f)]) / 2;
      error[space->cell_dofs[3 * cell + 2] * space->fields + f] = surplus / 4 / basis[2];
    }
}

static rothe_status transport(void *state, rothe_system *system, const rothe_transport *step) {
  richardson *self = state;
  if (step->order > HERMITE_ORDER)
    rothe_notice(self->context,
                 "this estimator overrates the error in time of integrators above order 3, "
                 "such as this one; ros3p is the one it was made for");
  ROTHE_TRY(rothe_linearize(system, step->time, step->start, NULL));
  ROTHE_TRY(hermite_defect(self, system, step));
  ROTHE_TRY(advance(self, system, step->length, 2.0 / 3, step->time_error));
  ROTHE_TRY(truncation_defect(self, system, step));
  ROTHE_TRY(advance(self, system, step->length, -4.0 / 3, step->space_error));
  if (!self->nodal)
    add_interpolation_error(rothe_system_space(system), rothe_const_entries(step->end),
                            rothe_entries(step->space_error));
  return ROTHE_OK;
}

static const rothe_option options[] = {
    {"norm", ROTHE_CHOICE, offsetof(richardson, nodal), "l2",
     "nodal leaves out the error between the nodes, as the paper does", .choices = "l2 nodal"},
    {0}};

ROTHE_API const rothe_estimator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_estimator, ROTHE_ESTIMATOR, "richardson"),
               .summary = "the global error on uniform intervals, by transport of the defects",
               .source = "Debrabant and Lang 2007", .options = options,
               .refuses = ROTHE_2D | ROTHE_3D | ROTHE_HIGH_DEGREE | ROTHE_PERIODIC |
                          ROTHE_VARYING_MASS | ROTHE_LINEAR_PART | ROTHE_PARTIAL_FIELDS |
                          ROTHE_JUMPS,
               .state_size = sizeof(richardson), .create = create},
    .enriched = true,
    .transport = transport};
