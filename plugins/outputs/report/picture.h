/* A frame as JSON of bounded size: one view, or three slices in 3D. A view holds the polynomials
   on its patches, which the page evaluates, or a raster if there are too many of those. */
#ifndef REPORT_PICTURE_H
#define REPORT_PICTURE_H

#include "../packer.h"
#include "sampler.h"

typedef struct camera {
  double slices[3]; /* where the plane normal to each axis is, as a share of the extent */
  sampler source;
  packer *compressor;
} camera;

void append_picture(GString *json, camera *self, const rothe_frame *frame);

#endif
