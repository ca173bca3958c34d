/* Where a problem is not simply parabolic, in ways that call for other defaults and safeguards. */
#ifndef STEPPING_CHARACTER_H
#define STEPPING_CHARACTER_H

#include "fem/problem.h"

/* An entry of the diffusion, with what the flux holds of it. */
const expr *whole_diffusion(const equation *eq, int a, int b);

/* Whether a jump of a diffusion moves with time. */
bool has_moving_diffusion_jump(const problem *stated);

/* Whether an equation holds a derivative of another field, and one of the two does not diffuse. */
bool follows_derivatives(const problem *stated);

/* Whether there are two such fields of which neither diffuses and both have a capacity. */
bool has_waves(const problem *stated);

/* Whether the field is carried along with no diffusion, or too little for a mesh to resolve. */
bool is_purely_transported(const problem *stated, int field);
bool has_pure_transport(const problem *stated);

/* Whether a speed, or the diffusion beside it, varies with time or the fields. */
bool has_varying_transport(const problem *stated);

/* Whether such a field may have jumps. */
bool can_carry_jumps(const problem *stated, int field);

/* Whether a term other than a capacity switches on a field, or takes a root of what can vanish. */
bool has_switches_or_roots(const problem *stated);
/* Whether one of those can hold a field where it is, which an ignition cannot. */
bool can_rest_on_ramp(const problem *stated);

#endif
