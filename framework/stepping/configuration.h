/* What is settled before the first step of a run: its method, its weak form and its plugins. */
#ifndef STEPPING_CONFIGURATION_H
#define STEPPING_CONFIGURATION_H

#include "host/host.h"
#include "host/kinds.h"
#include "stepping/method.h"

typedef struct configuration {
  method chosen;
  plugin_host *host;
  const model *weak;
  bool adapts; /* the mesh changes during the run */
  /* By kind. `self` is null for one that the run does not use, and for solvers, preconditioners and
     outputs, of which there may be several. */
  rothe_instance plugins[KIND_COUNT];
} configuration;

typedef struct configuration_request {
  const problem *stated;
  settings *values; /* gains the defaults that apply */
  listener audience;
  const mesh *grid; /* null for the problem's, prepared as the method needs it */
  bool keeps_mesh;  /* whatever the settings say */
  /* A run that is told its steps and meshes opens no plugin that would choose them. */
  bool is_led;
  int degree;        /* 0 for that of the settings, or the default */
  bool is_reference; /* see model_options */
} configuration_request;

/* Chooses, checks and opens the plugins. Clear the configuration even if this fails. */
rothe_status configuration_open(configuration *self, configuration_request request);
void configuration_clear(configuration *self);

/* The operations of an opened plugin. */
#define OPERATIONS(type, instance) ((const type *)(instance).descriptor)

static inline double time_span(const configuration *self) {
  return self->weak->stated->end - self->weak->stated->start;
}

#endif
