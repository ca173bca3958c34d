/* What explicit and Krylov methods need to know of the unknowns behind an opaque vector. */
#include "ranks/team.h"
#include "system/system.h"
#include <math.h>

/* The unit of a field: the bound on its error, rounded so that it seldom changes and scales
   exactly. A field that has been zero so far has none, and any will do. */
static double unit_of(const rothe_system *system, int field) {
  const double bound = tolerance_bound(system->core->tolerances, field, 0);
  return bound > 0 ? exp2(floor(log2(bound))) : 1;
}

static double sum_products(const double *x, const double *y, int first, int last, int stride) {
  enum { SUMS = 4 }; /* which hide the latency of the additions */
  double sums[SUMS] = {0};
  for (; first + (SUMS - 1) * stride < last; first += SUMS * stride)
    for (int k = 0; k < SUMS; k++)
      sums[k] += x[first + k * stride] * y[first + k * stride];
  for (; first < last; first += stride)
    sums[0] += x[first] * y[first];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double rothe_dot(const rothe_system *system, const rothe_vector *x, const rothe_vector *y) {
  const subdomain *own_part = system->core->discrete->own_part;
  const int fields = own_part->local->view.fields, plain = space_unknowns(own_part->local);
  const int own_plain = own_part->share.own_dofs * fields;
  const int own_surplus = system->advances_surplus ? own_part->own_surplus * fields : 0;
  double sum = 0;
  for (int f = 0; f < fields; f++) {
    const double unit = unit_of(system, f);
    sum += (sum_products(x->entries, y->entries, f, own_plain, fields) +
            sum_products(x->entries, y->entries, plain + f, plain + own_surplus, fields)) /
           unit / unit;
  }
  team_sum(1, &sum);
  for (int f = fields, row = space_enriched_unknowns(own_part->local);
       f < system->core->tolerances->fields; f++, row++)
    sum += x->entries[row] / unit_of(system, f) * y->entries[row] / unit_of(system, f);
  return sum;
}

/* A number in [-1, 1) from the mixing function of SplitMix64 (Steele, Lea and Flood 2014). */
static double scatter(guint64 key) {
  key = (key + 1) * 0x9E3779B97F4A7C15U;
  key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9U;
  key = (key ^ key >> 27) * 0x94D049BB133111EBU;
  return ldexp((double)((key ^ key >> 31) >> 11), -52) - 1;
}

void rothe_random(const rothe_system *system, unsigned seed, rothe_vector *out) {
  const discretization *discrete = system->core->discrete;
  const rothe_space *view = &discrete->functions->view;
  const int dofs = system->advances_surplus ? view->enriched_dofs : view->dofs;
  const int *numbers = discrete->own_part->dofs;
  clear_entries(out->entries, out->count);
  for (int f = 0; f < view->fields; f++) {
    const double unit = unit_of(system, f);
    for (int dof = 0, row = f; dof < dofs; dof++, row += view->fields) {
      const guint64 number = (guint64)(numbers ? numbers[dof] : dof) * view->fields + f;
      if (!discrete->dirichlet->constrained[row])
        out->entries[row] = unit * scatter((guint64)seed << 32 | number);
    }
  }
  for (int f = view->fields; f < system->core->tolerances->fields; f++)
    out->entries[space_enriched_unknowns(discrete->functions) + f - view->fields] =
        unit_of(system, f) * scatter(~((guint64)seed << 32 | (guint64)f));
  subdomain_update(discrete->own_part, out->entries);
}

void rothe_impose(rothe_system *system, double time, rothe_vector *u) {
  discretization_impose(system->core->discrete, time, u->entries);
  subdomain_update(system->core->discrete->own_part, u->entries);
}
