/* A field on a boundary is shown as a ribbon along the inside of that boundary, and in 1D as a dot.
 */
#ifndef REPORT_RIBBON_H
#define REPORT_RIBBON_H

#include "section.h"
#include <rothe/space.h>

/* Appends the patches of a cell, and then those of its ribbons. */
void patches_with_ribbons(const section *shown, const rothe_space *space, int cell,
                          GArray *patches);

#endif
