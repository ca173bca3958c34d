#include "base/memory.h"

#include <fcntl.h>
#include <glib.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
  HEADROOM = 16 << 20,           /* for the stack, Lua, and small allocations inside libraries */
  CHECK_INTERVAL = HEADROOM / 4, /* bytes allocated between two checks of the headroom */
  LARGE_BLOCK = 64 << 10,        /* smaller ones are not worth the booking */
  MOST_BOOKINGS = 4096,          /* further blocks are merely not freed by a failure */
};

static _Thread_local struct {
  memory_guard *guard;
  int locks;        /* that the thread holds; a jump would leave them locked */
  size_t unchecked; /* bytes allocated since the last check */
} thread;

/* The large blocks of all guards. */
static struct {
  pthread_mutex_t lock;
  int count;
  struct booking {
    void *block;
    const void *account;
  } entries[MOST_BOOKINGS];
} ledger = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void book(void *block) {
  pthread_mutex_lock(&ledger.lock);
  if (ledger.count < MOST_BOOKINGS)
    ledger.entries[ledger.count++] = (struct booking){block, thread.guard->account};
  pthread_mutex_unlock(&ledger.lock);
}

static void unbook(void *block) {
  if (!block || malloc_usable_size(block) < LARGE_BLOCK)
    return;
  pthread_mutex_lock(&ledger.lock);
  for (int k = ledger.count - 1; k >= 0; k--)
    if (ledger.entries[k].block == block) {
      ledger.entries[k] = ledger.entries[--ledger.count];
      break;
    }
  pthread_mutex_unlock(&ledger.lock);
}

static void close_account(const void *account, bool free_blocks) {
  pthread_mutex_lock(&ledger.lock);
  for (int k = ledger.count - 1; k >= 0; k--)
    if (ledger.entries[k].account == account) {
      if (free_blocks)
        free(ledger.entries[k].block);
      ledger.entries[k] = ledger.entries[--ledger.count];
    }
  pthread_mutex_unlock(&ledger.lock);
}

static rothe_status attempt(memory_guard *guard, void (*work)(void *data), void *data) {
  guard->outer = thread.guard;
  thread.guard = guard;
  if (setjmp(guard->escape) != 0)
    return ROTHE_FAILED;
  work(data);
  return ROTHE_OK;
}

rothe_status memory_attempt(memory_guard *guard, void (*work)(void *data), void *data) {
  guard->account = guard;
  guard->building = NULL;
  return attempt(guard, work, data);
}

void memory_leave(memory_guard *guard, bool failed) {
  thread.guard = guard->outer;
  close_account(guard, failed);
}

memory_guard *memory_innermost(void) { return thread.guard; }

rothe_status memory_attempt_part(const memory_guard *whole, void (*work)(void *data), void *data) {
  if (!whole) {
    work(data);
    return ROTHE_OK;
  }
  memory_guard part = {.account = whole->account, .building = whole->building};
  const rothe_status status = attempt(&part, work, data);
  thread.guard = part.outer;
  return status;
}

void memory_escape(void) {
  if (!thread.guard || thread.locks > 0)
    g_error("%s", rothe_last_error());
  longjmp(thread.guard->escape, 1);
}

void memory_keep(void) {
  if (thread.guard)
    close_account(thread.guard->account, false);
}

const char *memory_name(const char *what) {
  const char *former = thread.guard ? thread.guard->building : NULL;
  memory_name_back(&what);
  return former;
}

void memory_name_back(const char *const *former) {
  if (thread.guard)
    thread.guard->building = *former;
}

/* A mapping that is never touched costs next to nothing. */
static bool can_map(size_t bytes) {
  void *mapping = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return mapping != MAP_FAILED && munmap(mapping, bytes) == 0;
}

bool memory_has_room(size_t bytes) {
  return bytes < G_MAXSSIZE &&
         (can_map(bytes + HEADROOM) || (malloc_trim(0) && can_map(bytes + HEADROOM)));
}

/* Whether the bytes fit among the blocks that malloc has been given back. */
static bool fits_in_heap(size_t bytes) {
  void *volatile block = malloc(MAX(bytes, 1));
  const bool fits = block && memory_has_room(0);
  free(block);
  return fits;
}

/* The process's address space, which is what `ulimit -v` limits. */
static double bytes_in_use(void) {
  char pages[32] = "";
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  const bool known = file >= 0 && read(file, pages, sizeof pages - 1) > 0;
  if (file >= 0)
    close(file);
  return known ? g_ascii_strtod(pages, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;
}

rothe_status memory_lacking(const char *what, double bytes) {
  const double megabyte = 1 << 20;
  char needed[64] = "", limit[64] = "";
  struct rlimit allowed = {RLIM_INFINITY, RLIM_INFINITY};
  if (bytes > 0)
    g_snprintf(needed, sizeof needed, ": another %.0f MB were needed", MAX(bytes / megabyte, 1));
  if (getrlimit(RLIMIT_AS, &allowed) == 0 && allowed.rlim_cur != RLIM_INFINITY)
    g_snprintf(limit, sizeof limit, " and a limit of %.0f MB", (double)allowed.rlim_cur / megabyte);
  return rothe_fail(ROTHE_FAILED, "out of memory for %s%s, with %.0f MB in use%s", what, needed,
                    bytes_in_use() / megabyte, limit);
}

rothe_status rothe_lack_memory(const rothe_plugin *owner, double bytes) {
  static const char *const products[] = {[ROTHE_ESTIMATOR] = "the work space of the estimator",
                                         [ROTHE_REFINER] = "the mesh of the refiner",
                                         [ROTHE_TRANSFER] = "the work space of the transfer",
                                         [ROTHE_SOLVER] = "the factors and vectors of the solver",
                                         [ROTHE_PRECONDITIONER] =
                                             "the matrices of the preconditioner",
                                         [ROTHE_OUTPUT] = "a file of the output"};
  if (!owner)
    return memory_lacking(
        thread.guard && thread.guard->building ? thread.guard->building : "work space", bytes);
  const char *product = owner->kind < G_N_ELEMENTS(products) ? products[owner->kind] : NULL;
  char what[128];
  g_snprintf(what, sizeof what, "%s '%s'", product ? product : "the data of the plugin",
             owner->name);
  return memory_lacking(what, bytes);
}

static _Noreturn void run_out(const rothe_plugin *owner, size_t bytes) {
  (void)rothe_lack_memory(owner, (double)bytes + HEADROOM);
  memory_escape();
}

/* Under a lock, or with no guard, the headroom is used up rather than the process ended. */
static bool can_escape(void) { return thread.guard && thread.locks == 0; }

void rothe_expect_memory(const rothe_plugin *owner, size_t bytes) {
  bytes = MIN(bytes, (size_t)G_MAXSSIZE);
  thread.unchecked += bytes;
  if (thread.unchecked < CHECK_INTERVAL || !can_escape())
    return;
  thread.unchecked = 0;
  if (!memory_has_room(bytes) && !fits_in_heap(bytes))
    run_out(owner, bytes);
}

static void *accept_block(const rothe_plugin *owner, void *block, size_t bytes) {
  if (!block)
    run_out(owner, bytes);
  if (bytes >= LARGE_BLOCK && can_escape() && (owner || thread.guard->building))
    book(block);
  return block;
}

void *rothe_allocate(const rothe_plugin *owner, size_t bytes) {
  rothe_expect_memory(owner, bytes);
  return accept_block(owner, calloc(MAX(bytes, 1), 1), bytes);
}

void *rothe_reallocate(const rothe_plugin *owner, void *block, size_t bytes) {
  const size_t held = block ? malloc_usable_size(block) : 0;
  rothe_expect_memory(owner, bytes - MIN(held, bytes));
  unbook(block);
  return accept_block(owner, realloc(block, MAX(bytes, 1)), bytes);
}

void *memory_aligned(size_t alignment, size_t bytes) {
  rothe_expect_memory(NULL, bytes);
  return memset(accept_block(NULL, aligned_alloc(alignment, bytes), bytes), 0, bytes);
}

void rothe_release(void *block) {
  unbook(block);
  free(block);
}

/* What is made under a lock is a cache of the process. The linker sends the host's calls here. */
// NOLINTBEGIN(bugprone-reserved-identifier)
__typeof__(g_mutex_lock) __wrap_g_mutex_lock, __real_g_mutex_lock, __wrap_g_mutex_unlock,
    __real_g_mutex_unlock;
__typeof__(g_once_init_enter) __wrap_g_once_init_enter, __real_g_once_init_enter;
__typeof__(g_once_init_leave) __wrap_g_once_init_leave, __real_g_once_init_leave;

void __wrap_g_mutex_lock(GMutex *mutex) {
  __real_g_mutex_lock(mutex);
  thread.locks++;
}

void __wrap_g_mutex_unlock(GMutex *mutex) {
  thread.locks--;
  __real_g_mutex_unlock(mutex);
}

gboolean __wrap_g_once_init_enter(volatile void *slot) {
  const gboolean first = __real_g_once_init_enter(slot);
  thread.locks += first;
  return first;
}

void __wrap_g_once_init_leave(volatile void *slot, gsize value) {
  thread.locks--;
  __real_g_once_init_leave(slot, value);
}
// NOLINTEND(bugprone-reserved-identifier)
