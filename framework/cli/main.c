#include "script/interpreter.h"
#include <malloc.h>
#include <stdlib.h>
#include <sys/resource.h>

int main(int count, char **arguments) {
  /* OpenBLAS, which some solvers load, would start threads that compete with ours. */
  setenv("OPENBLAS_NUM_THREADS", "1", 0);
#ifdef __GLIBC__
  /* Each new mesh frees and allocates the same amounts, which should not go back to the kernel. */
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  /* A heap for each thread would reserve 64 MB of a limited address space. */
  struct rlimit space;
  if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, 1);
#endif
  return rothe_main(count, arguments);
}
