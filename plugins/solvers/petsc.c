/* Opens the engine on first use, and passes everything on to it. */
#include "../common/blas.h"
#include "petsc/engine.h"
#include <dlfcn.h>
#include <glib.h>
#include <rothe/memory.h>

extern const rothe_solver rothe_plugin_entry;

/* More than PETSc, MPI and their libraries map when they start, which they cannot do in part. */
enum { ROOM_TO_START = 256 << 20 };

typedef struct petsc {
  petsc_choices choices;
  const petsc_engine *operations;
  engine *inner;
} petsc;

static const rothe_option options[] = {
    {"method", ROTHE_CHOICE, offsetof(petsc, choices.method), "auto",
     "auto chooses by dimension, size and step, and moves on when one fails",
     .choices = "auto ilu boomeramg mumps"},
    {"options", ROTHE_TEXT, offsetof(petsc, choices.options), NULL,
     .help = "PETSc's own, as in `-pc_type gamg -ksp_monitor`; they follow PETSC_OPTIONS"},
    {"max_iterations", ROTHE_INTEGER, offsetof(petsc, choices.max_iterations), "500",
     "of one solve with one method", .least = 1, .most = 1e9},
    {0}};

/* The engine is two folders above this plugin, and is never closed. */
static rothe_status create(void *state, rothe_context *context) {
  petsc *self = state;
  Dl_info plugin = {0};
  dladdr(options, &plugin);
  g_autofree char *folder = g_path_get_dirname(plugin.dli_fname);
  g_autofree char *path = g_build_filename(folder, "..", "..", "petsc-engine.so", NULL);
  if (!dlsym(RTLD_DEFAULT, "rothe_petsc_engine"))
    rothe_expect_memory(&rothe_plugin_entry.plugin, ROOM_TO_START);
  void *module = dlopen(path, RTLD_LAZY | RTLD_GLOBAL); /* MPI's components need its symbols */
  self->operations = module ? dlsym(module, "rothe_petsc_engine") : NULL;
  if (!self->operations)
    return rothe_fail(ROTHE_INVALID, "the solver 'petsc' cannot load PETSc: %s", dlerror());
  claim_blas_buffer(&rothe_plugin_entry.plugin);
  return self->operations->create(&self->choices, context, &self->inner);
}

static void destroy(void *state) {
  const petsc *self = state;
  if (self->inner)
    self->operations->free(self->inner);
}

static rothe_status prepare(void *state, const rothe_matrix *matrix) {
  const petsc *self = state;
  return self->operations->prepare(self->inner, matrix);
}

static rothe_status solve(void *state, const rothe_matrix *matrix, rothe_linear_problem *problem) {
  const petsc *self = state;
  return self->operations->solve(self->inner, matrix, problem);
}

ROTHE_API const rothe_solver rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_solver, ROTHE_SOLVER, "petsc"),
               .summary = "PETSc with ILU, BoomerAMG or MUMPS, on any number of MPI ranks",
               .source = "Balay and others; Henson and Yang 2002; Amestoy and others 2001",
               .licence = "BSD-2-Clause, CECILL-C, and GPL-2.0-or-later as Debian builds PETSc",
               .options = options, .state_size = sizeof(petsc), .create = create,
               .destroy = destroy},
    .prepare = prepare,
    .solve = solve,
    .distributes = true};
