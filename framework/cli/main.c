#include "script/interpreter.h"
#include <stdlib.h>

int main(int count, char **arguments) {
  /* OpenBLAS, which some solvers load, would start threads that compete with ours. */
  setenv("OPENBLAS_NUM_THREADS", "1", 0);
  return rothe_main(count, arguments);
}
