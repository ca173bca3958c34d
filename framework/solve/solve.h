/* Solving a problem. */
#ifndef SOLVE_SOLVE_H
#define SOLVE_SOLVE_H

#include "solve/hooks.h"

/* The problem must have passed problem_check. The defaults that apply are added to `values`. */
rothe_status solve(const problem *stated, settings *values, const solve_hooks *hooks,
                   state **result);

#endif
