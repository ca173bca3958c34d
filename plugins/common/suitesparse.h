/* What the libraries under SuiteSparse need in order to behave inside Rothe. */
#ifndef COMMON_SUITESPARSE_H
#define COMMON_SUITESPARSE_H

#include "blas.h"
#include <omp.h>
#include <signal.h>

typedef struct library_call {
  int levels;
  sigset_t mask;
  struct sigaction on_termination;
} library_call;

/* Call it before an ordering or a factorisation, and call nothing of the host until leave_library.
   CHOLMOD starts four threads whatever the user has asked for, only to clear and copy. METIS takes
   SIGTERM for an error of its own, and puts the handler back without its flags. */
static inline library_call enter_library(const rothe_plugin *owner) {
  claim_blas_buffer(owner);
  library_call former = {.levels = omp_get_max_active_levels()};
  sigset_t termination;
  sigemptyset(&termination);
  sigaddset(&termination, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &termination, &former.mask);
  sigaction(SIGTERM, NULL, &former.on_termination);
  omp_set_max_active_levels(0);
  return former;
}

static inline void leave_library(const library_call *former) {
  omp_set_max_active_levels(former->levels);
  sigaction(SIGTERM, &former->on_termination, NULL);
  pthread_sigmask(SIG_SETMASK, &former->mask, NULL);
}

#endif
