/* The outermost layer of a system that has scalars. The layers within take the scalars as given:
   their products and solves leave the scalars' entries zero. This one adds the border to products,
   and eliminates it in solves. So no solver or estimator knows of scalars. */
#ifndef SYSTEM_BORDERED_H
#define SYSTEM_BORDERED_H

#include <rothe/estimator.h>

typedef struct elimination elimination;

/* What is kept between solves. It is the `self` of the operations. */
elimination *elimination_new(int scalars);
void elimination_free(elimination *self);

extern const rothe_wrapper bordered_operations;

#endif
