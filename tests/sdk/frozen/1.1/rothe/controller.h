/* Step size controllers, used with every integrator that does not choose its own step. */
#ifndef ROTHE_CONTROLLER_H
#define ROTHE_CONTROLLER_H

#include <rothe/plugin.h>

/* The outcome of one attempt. */
typedef struct rothe_outcome {
  size_t size;
  double length;
  double error;       /* in units of the tolerance; finite and above zero */
  double error_order; /* q, where the error behaves like length^q */
  bool accepted;
  bool first;     /* earlier outcomes no longer count: the run starts or restarts */
  int rejections; /* of earlier attempts from the same time */
} rothe_outcome;

typedef struct rothe_controller {
  rothe_plugin plugin;

  /* Required. The length of the next attempt; shorter than the last if that was rejected. The host
     then applies the user's bounds and fits it to the next time that must be hit. */
  double (*propose)(void *self, const rothe_outcome *outcome);
} rothe_controller;

#endif
