/* One rough factor of an integrand: the cells that its fronts cut, and the values that stand in for
   it at the points of a plain rule there. */
#ifndef FEM_ROUGH_DATUM_H
#define FEM_ROUGH_DATUM_H

#include "cut/fronts.h"
#include "fem/kernel.h"

/* How the data of one integral are treated. */
typedef struct datum_plan {
  resolution wanted;
  int side;          /* -1 for cells */
  int plain_degree;  /* of the rule on cells that are not cut */
  int moment_degree; /* up to which the stand-in has the datum's moments */
  int rule_degree;   /* of the rule on cut cells, at least twice that */
} datum_plan;

typedef struct datum datum;

/* `names` must outlive the datum. */
datum *datum_new(const GQuark *names, const space *functions, const expr *e,
                 const datum_plan *plan);
void datum_free(datum *self);

/* Looks at the listed cells, or at all if `cells` is null; the list must be the same for one space.
   Returns whether anything may have changed since the last call. */
bool datum_survey(datum *self, const kernel_input *input, const GArray *cells);

/* The cells that are cut, ascending, as of the last survey. */
const GArray *datum_cut_cells(const datum *self);

/* The stand-in on a cell, cut or not. It is valid until a survey finds a change. */
const double *datum_values(datum *self, const kernel_input *input, int cell);

#endif
