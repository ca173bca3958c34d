/* A Rosenbrock table from the user's options. */
#ifndef INTEGRATORS_GIVEN_TABLE_H
#define INTEGRATORS_GIVEN_TABLE_H

#include "rosenbrock.h"

/* Zero or null where the user gave nothing. */
typedef struct given_options {
  double gamma;
  const char *a, *C, *c, *d, *m, *m_embedded;
  int order, embedded_order;
} given_options;

/* Reads and checks the table. Without any option it is that of ROS3PL. */
rothe_status given_table_read(const given_options *given, rosenbrock_table *table);

/* The order, up to 4, whose conditions for ordinary differential equations `weights` meet. */
int given_table_order(const rosenbrock_table *table, const double *weights);

#endif
