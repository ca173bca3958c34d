/* The mesh that a run starts from: the problem's, made to suit its data and the method. */
#ifndef STEPPING_STARTING_MESH_H
#define STEPPING_STARTING_MESH_H

#include "host/host.h"
#include "stepping/method.h"

/* The result is a new reference, with the parts of the problem's mesh. */
rothe_status starting_mesh(const problem *stated, const method *chosen, plugin_host *host,
                           const mesh **result);

/* Below it, the estimators were up to ten times too low on stretched cells. */
enum { LEAST_DEGREE_TO_STRETCH = 3 };

/* Whether the method and the plugins that are named so far allow stretched cells by default. */
bool may_stretch(const method *chosen, const plugin_host *host);

/* Whether the body is thin or the equations form thin layers, so that cells are best stretched. */
bool stretching_pays(const problem *stated, const rothe_mesh *view, int degree);

#endif
