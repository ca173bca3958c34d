/* Quantities over time, in bounded space. As a run grows, neighbouring steps are pooled; a pool
   keeps the lowest and the highest value of each quantity, so no peak is lost. */
#ifndef REPORT_SERIES_H
#define REPORT_SERIES_H

#include <glib.h>
#include <rothe/plugin.h>

typedef struct series {
  int quantities, most_pools;
  double longest;      /* the time that one pool may cover */
  rothe_array *pools;  /* for each pool, the extremes of time itself and then of each quantity */
  rothe_array *latest; /* of double: the values of the last step */
  struct {
    int steps; /* in the last pool */
    int halvings;
  } filling;
} series;

/* Registers its history. */
void series_init(series *self, rothe_context *context);
void series_begin(series *self, int quantities, double duration);

/* Where the next step's values go. Those that are not finite are left out. */
double *series_next(series *self);
void series_add(series *self, double time);

/* Appends a quantity as doubles: time, value, time, value and so on. */
void series_append(const series *self, GString *json, const char *key, int quantity);

#endif
