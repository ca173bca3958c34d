#include "script/interpreter.h"
#include <malloc.h>
#include <stdlib.h>

int main(int count, char **arguments) {
  /* OpenBLAS, which some solvers load, would start threads that compete with ours. */
  setenv("OPENBLAS_NUM_THREADS", "1", 0);
#ifdef __GLIBC__
  /* Each new mesh frees and allocates the same amounts, which should not go back to the kernel. */
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
  return rothe_main(count, arguments);
}
