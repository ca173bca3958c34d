/* What stands behind terms.h: the faces of the mesh, and a kernel for each term that was asked for.
 */
#ifndef SYSTEM_SAMPLING_H
#define SYSTEM_SAMPLING_H

typedef struct term_sampler term_sampler;

void term_sampler_free(term_sampler *self);

#endif
