/* The mesh that a run starts from: the problem's, made to suit its data and the method. */
#ifndef STEPPING_STARTING_MESH_H
#define STEPPING_STARTING_MESH_H

#include "host/host.h"
#include "stepping/method.h"

/* The result is a new reference, with the parts of the problem's mesh. */
rothe_status starting_mesh(const problem *stated, const method *chosen, plugin_host *host,
                           const mesh **result);

#endif
