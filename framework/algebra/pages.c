#include <rothe/plugin.h>
#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

/* Only pages that lie wholly inside are advised, so no memory is wasted. */
void *rothe_advise_large(void *block, size_t bytes) {
  const size_t skipped = -(uintptr_t)block % HUGE_PAGE;
  if (block && bytes >= skipped + HUGE_PAGE)
    (void)madvise((char *)block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE,
                  MADV_HUGEPAGE);
  return block;
}
