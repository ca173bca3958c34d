/* A section that has too many cells to be kept, as values at the centres of pixels. */
#ifndef REPORT_RASTER_H
#define REPORT_RASTER_H

#include "sampler.h"

/* In 1D there are two rows: the lowest and the highest value in each column. */
typedef struct raster {
  int width, height;
  /* An image for each layer, and then one of log2 of the cells' diameters. Rows run upwards, and
     pixels outside the mesh hold NaN. The caller frees it. */
  double *images;
} raster;

raster raster_new(const section *shown, sampler *source, int most_pixels);

#endif
