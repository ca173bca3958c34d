/* OpenBLAS maps a buffer at its first call, and tries for ever if there is no room for it. */
#ifndef COMMON_BLAS_H
#define COMMON_BLAS_H

#include <dlfcn.h>
#include <rothe/memory.h>

/* Makes that first call while the room is known to be there. Other BLAS need nothing. */
static inline void claim_blas_buffer(const rothe_plugin *owner) {
  enum { OPENBLAS_BUFFER = 129 << 20 };
  static _Thread_local bool claimed;
  union {
    void *address;
    void (*call)(const char *triangle, const char *transposed, const char *diagonal, const int *n,
                 const double *a, const int *stride, double *x, const int *increment);
  } solve = {claimed ? NULL : dlsym(RTLD_DEFAULT, "dtrsv_")};
  if (solve.address && dlsym(RTLD_DEFAULT, "openblas_get_config")) {
    const int one = 1;
    rothe_expect_memory(owner, OPENBLAS_BUFFER);
    solve.call("L", "N", "N", &one, (double[]){1}, &one, (double[]){1}, &one);
  }
  claimed = true;
}

#endif
