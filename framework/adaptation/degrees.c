/* The parts of a solution in the functions of each degree fall by a large factor where it is smooth
   on the scale of the cell, and by a small one at a front that is not resolved (Mavriplis 1994).
   That factor is what a higher degree would gain, so it decides between raising and halving.

   At a corner it hardly differs from that in the smooth cells next to it. So a singular cell is
   also told by the little that its last halving has gained (Melenk and Wohlmuth 2001). */
#include "adaptation/degrees.h"

#include "fem/mixed_space.h"
#include "stepping/adaptive_degree.h"
#include "stepping/character.h"
#include <math.h>

/* Of the square, from one degree to the next. Where it is slower, halving gains more for each new
   unknown, even though the neighbours must follow. */
static const double smooth_decay = 0.25;

/* A cell is singular if it converges no faster than r^singular_power does: under halving, and with
   the degree, where the squared parts then fall about like its power -singular_exponent. A halving
   along a straight front gains nothing either, so it takes both signs. */
static const double singular_power = 2, singular_exponent = 14;

enum { MOST_RAISES = 2 }; /* predictions do not reach further */

/* Squared norms of the parts of a cell, about its degree q. */
enum { BELOW, OWN, NEXT, AFTER_NEXT, PARTS };
typedef struct spectrum {
  double parts[PARTS];
  double surplus; /* the functions of the next degrees, unless a neighbour has made them plain */
} spectrum;

struct degree_chooser {
  stepper *steps;
  GArray *spectra;
  /* Where a field follows the derivatives of another, each degree that is cut off would leave fast
     modes, which a later rise magnifies. */
  bool may_lower;
};

degree_chooser *degrees_new(stepper *steps) {
  if (!stepper_setup(steps)->chosen.adapts_degree)
    return NULL;
  degree_chooser *self = g_new(degree_chooser, 1);
  *self = (degree_chooser){steps, g_array_new(FALSE, TRUE, sizeof(spectrum)),
                           !follows_derivatives(stepper_model(steps)->stated)};
  return self;
}

void degrees_free(degree_chooser *self) {
  if (self)
    g_array_unref(self->spectra);
  g_free(self);
}

/* The fields count in units of their tolerances. The caller frees the weights. */
static double *field_weights(stepper *steps, const rothe_vector *u) {
  const tolerance *given = stepper_tolerance(steps);
  double *weights = g_new0(double, given->fields);
  if (stepper_model(steps)->fields > 1 && given->relative > 0)
    discretization_solution_norms(stepper_discretization(steps), u->entries, weights);
  for (int f = 0; f < stepper_model(steps)->fields; f++) {
    const double bound = tolerance_bound(stepper_tolerance(steps), f, weights[f]);
    weights[f] = isnormal(bound * bound) ? 1 / (bound * bound) : 1;
  }
  return weights;
}

/* The functions are taken as orthogonal, since only ratios within one cell are used. */
void degrees_survey(degree_chooser *self, const rothe_vector *u) {
  const space *functions = stepper_space(self->steps);
  const mixture *mixed = functions->mixed;
  const element *basis = functions->basis;
  const int fields = functions->view.fields, cells = functions->view.mesh->cell_count;
  g_autofree double *weights = field_weights(self->steps, u);
  g_array_set_size(g_array_set_size(self->spectra, 0), cells);
  for (int cell = 0; cell < cells; cell++) {
    spectrum *found = &g_array_index(self->spectra, spectrum, cell);
    const int *dofs = space_test_dofs(functions, cell), degree = functions->view.cell_degree[cell];
    for (int i = mixed->tier_functions[degree - 2][0];
         i < mixed->tier_functions[mixed->cell_tier[cell]][1]; i++) {
      double square = 0;
      for (int f = 0; f < fields; f++)
        square += weights[f] * pow(u->entries[dofs[i] * fields + f], 2) * basis->mean_square[i];
      found->parts[MIN(basis->functions[i].degree - degree + OWN, AFTER_NEXT)] += square;
      found->surplus += dofs[i] > mixed->void_dof ? square : 0;
    }
  }
}

/* The squared error goes like h^(2 degree + 2), and a halving takes 2^(-1/dimension) of h. */
double halving_reduction(double degree, int dimension) {
  return pow(0.25, (degree + 1) / dimension);
}

double degrees_typical(const degree_chooser *self, const double *indicators) {
  const rothe_space *view = &stepper_space(self->steps)->view;
  double sum = 0, weighted = 0;
  for (int cell = 0; cell < view->mesh->cell_count; cell++) {
    sum += indicators[cell];
    weighted += indicators[cell] * view->cell_degree[cell];
  }
  return sum > 0 ? weighted / sum : view->degree;
}

/* Of the square, from one degree to the next. Symmetry can cancel every other degree, so it is the
   mean over two. An interval has the part after the next too, which serves where the next is nil.
 */
static double decay_of(const spectrum *found, int dimension) {
  const double *parts = found->parts;
  if (dimension == 1)
    return sqrt(error_ratio(parts[NEXT] + parts[AFTER_NEXT], parts[BELOW] + parts[OWN]));
  return sqrt(error_ratio(parts[NEXT], parts[BELOW]));
}

/* The indicator may weigh the cell more than its surplus says; the highest part gets the same. */
bool degrees_can_lower(const degree_chooser *self, int cell, double indicator, double limit) {
  const spectrum *found = &g_array_index(self->spectra, spectrum, cell);
  const double lost = found->parts[OWN] + found->parts[NEXT] + found->parts[AFTER_NEXT];
  const rothe_space *view = &stepper_space(self->steps)->view;
  return self->may_lower && view->cell_degree[cell] > least_mixed_degree(view->mesh->dimension) &&
         indicator * MAX(error_ratio(lost, found->surplus), 1) < limit;
}

/* What each halving of the last refinement has left of the indicator, or 0 if that is not known. */
static double observed_reduction(const rothe_mesh *view, const degree_request *request, int cell) {
  if (!request->parents || view->cell_twin[cell] >= 0 || request->parent_halvings[cell] == 0)
    return 0;
  return pow(error_ratio(request->indicators[cell], request->parents[cell]),
             1.0 / request->parent_halvings[cell]);
}

/* Gains `wanted` step by step. A halving also makes the solution smoother on the scale of the cell.
   Returns the degree. */
static int spend(const rothe_space *view, int degree, double decay, double wanted, int *mark) {
  const int dimension = view->mesh->dimension, highest = MIN(degree + MOST_RAISES, view->degree);
  for (*mark = 0; wanted > 1 && *mark < 2 * dimension;)
    if (decay < smooth_decay && degree < highest) {
      wanted *= decay;
      degree++;
    } else {
      wanted *= halving_reduction(degree, dimension);
      decay *= halving_reduction(0, dimension);
      ++*mark;
    }
  return degree;
}

/* Only one piece of a singular cell needs more, so it is halved once, or twice in 3D. Its pieces
   lose a degree, so the degree falls towards the singularity. */
static int refine_cell(const degree_chooser *self, const degree_request *request, int cell,
                       int *mark) {
  const rothe_space *view = &stepper_space(self->steps)->view;
  const int dimension = view->mesh->dimension, degree = view->cell_degree[cell];
  const double decay = decay_of(&g_array_index(self->spectra, spectrum, cell), dimension);
  const bool singular = decay > pow(degree / (degree + 1.0), singular_exponent) &&
                        observed_reduction(view->mesh, request, cell) >
                            halving_reduction(singular_power - 1, dimension) / 2;
  if (!singular) /* the marker has rounded the halvings up, by a half on average */
    return spend(view, degree, decay, pow(request->reduction, 0.5 - *mark), mark);
  *mark = (dimension + 1) / 2;
  return degree - (degree > least_mixed_degree(dimension));
}

unsigned char *degrees_choose(const degree_chooser *self, degree_request request, int *marks) {
  const rothe_space *view = &stepper_space(self->steps)->view;
  unsigned char *chosen = g_memdup2(view->cell_degree, view->mesh->cell_count);
  for (int cell = 0; cell < view->mesh->cell_count; cell++)
    if (marks[cell] > 0)
      chosen[cell] = (unsigned char)refine_cell(self, &request, cell, &marks[cell]);
    else
      chosen[cell] -= degrees_can_lower(self, cell, request.recent[cell], request.spare);
  return chosen;
}

/* Merging was judged at the old degrees, so a merged cell keeps the highest of them. */
void degrees_hand_on(const space *old, const unsigned char *chosen, mesh *grid) {
  const rothe_mesh *view = &grid->view;
  const unsigned char *former = old->view.cell_degree;
  unsigned char *shortfall = g_new(unsigned char, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    int degree = 0;
    for (int k = view->overlap_start[cell]; k < view->overlap_start[cell + 1]; k++) {
      const int other = view->cell_twin[cell] >= 0 ? view->cell_twin[cell] : view->overlaps[k];
      const bool merged = view->cell_level[cell] < old->view.mesh->cell_level[other];
      degree = MAX(degree, MAX(chosen ? chosen[other] : 0, merged || !chosen ? former[other] : 0));
    }
    shortfall[cell] = (unsigned char)(old->view.degree - degree);
  }
  mesh_set_shortfall(grid, shortfall);
}

rothe_status degrees_start(const configuration *setup, const mesh **grid) {
  const rothe_mesh *view = &setup->weak->grid->view;
  const rothe_draft same = {.size = sizeof same,
                            .vertex_count = view->vertex_count,
                            .cell_count = view->cell_count,
                            .vertex_parents = view->vertex_parents,
                            .cells = view->cells,
                            .cell_level = view->cell_level,
                            .cell_root = view->cell_root};
  const int first = first_adaptive_degree(&setup->chosen, view);
  ROTHE_TRY(mesh_publish(setup->weak->grid, NULL, &same, grid));
  unsigned char *shortfall = g_new(unsigned char, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++)
    shortfall[cell] = (unsigned char)(setup->chosen.degree - first);
  mesh_set_shortfall((mesh *)*grid, shortfall);
  return ROTHE_OK;
}
