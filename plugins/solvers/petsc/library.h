/* Starting PETSc, its errors and its options. */
#ifndef PETSC_LIBRARY_H
#define PETSC_LIBRARY_H

#include <petscksp.h>
#include <rothe/plugin.h>

/* Starts PETSc once, and MPI too if the host has not, and adds the ordering `backwards`. `options`
   may be null. */
rothe_status library_start(const char *options);

/* Turns an error of PETSc into a failure with its message. */
rothe_status library_status(PetscErrorCode code);

/* Fills a database with `defaults`, PETSC_OPTIONS and `given`, of which later ones win. */
PetscErrorCode library_set_options(PetscOptions database, const char *defaults, const char *given);

/* Tells the user of each option in `given` that PETSc has not read. */
PetscErrorCode library_report_unused(PetscOptions database, const char *given,
                                     const rothe_context *context);

/* Puts the words of each -options_file in its place, since PETSc can read no file before it has
   started. The caller frees the result, even if this fails. */
rothe_status library_expand_options(const char *options, char **expanded);

#endif
