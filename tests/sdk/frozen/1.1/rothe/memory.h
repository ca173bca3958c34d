/* Memory whose lack ends the run and not the process. These functions never return null. If memory
   runs out they do not return at all, and neither do rothe_array_resize and the functions that make
   vectors: the host abandons the run, frees the large blocks that came from here, and reports
   ROTHE_FAILED without calling `destroy`. So hold no lock across them, and keep no such block
   beyond the run. They may be called within rothe_parallel. `owner` is named in the message. */
#ifndef ROTHE_MEMORY_H
#define ROTHE_MEMORY_H

#include <rothe/plugin.h>

/* A block of zeros. */
ROTHE_API void *rothe_allocate(const rothe_plugin *owner, size_t bytes);
/* As realloc. */
ROTHE_API void *rothe_reallocate(const rothe_plugin *owner, void *block, size_t bytes);
/* Frees a block of the two above or of malloc, or null. */
ROTHE_API void rothe_release(void *block);

/* Returns only if there is room for so many more bytes. Call it before a library that cannot fail
   in good order allocates them. */
ROTHE_API void rothe_expect_memory(const rothe_plugin *owner, size_t bytes);

/* For a library that has failed in good order: records the same message, and gives ROTHE_FAILED.
   `bytes` is 0 if the need is not known. */
ROTHE_API rothe_status rothe_lack_memory(const rothe_plugin *owner, double bytes);

#endif
