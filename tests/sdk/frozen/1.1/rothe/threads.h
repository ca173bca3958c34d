/* Loops on the host's threads. A result must not depend on how a loop is divided. */
#ifndef ROTHE_THREADS_H
#define ROTHE_THREADS_H

#include <rothe/status.h>

/* The items [first, last) of a loop. `thread` is below rothe_threads(), for scratch memory. */
typedef void rothe_work(void *data, int first, int last, int thread);

/* Covers the items [0, count), where one costs about `cost` multiply-adds. The loop stays on this
   thread if it is short, if it is inside another, or if other programs keep the processors busy.
   `work` may call only those functions of the SDK that take no context and no system. */
ROTHE_API void rothe_parallel(int count, double cost, rothe_work *work, void *data);

ROTHE_API int rothe_threads(void);

#endif
