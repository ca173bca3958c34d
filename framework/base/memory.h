/* Running out of memory without a status at every allocation. All allocations go through
   rothe/memory.h, those of GLib too (sdk/glib). One that cannot be served jumps back to the
   innermost guard, which frees the large blocks that were made under it by a plugin or within
   BUILDING. The rest is lost. Some room is always kept for what libraries allocate on their own. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <rothe/memory.h>
#include <setjmp.h>

typedef struct memory_guard {
  jmp_buf escape;
  struct memory_guard *outer; /* on this thread */
  const void *account;        /* to which the large blocks are booked */
  const char *building;
} memory_guard;

/* Calls `work`, and gives ROTHE_FAILED if memory ran out in it. Whatever it was changing must then
   be dropped unread. Follow it with memory_leave, also if `work` was left by another jump. */
rothe_status memory_attempt(memory_guard *guard, void (*work)(void *data), void *data);

/* Ends a guard. With `failed` it frees the guard's blocks; otherwise they stay for good. */
void memory_leave(memory_guard *guard, bool failed);

/* A guard for part of the work of the innermost one, on any thread; it shares that one's blocks.
   It needs no memory_leave, but a failure must be passed on with memory_escape. */
memory_guard *memory_innermost(void);
rothe_status memory_attempt_part(const memory_guard *whole, void (*work)(void *data), void *data);

/* Jumps to the innermost guard, with the last error as the cause. */
_Noreturn void memory_escape(void);

/* The blocks made so far are not freed by a failure, since something outside now refers to them. */
void memory_keep(void);

/* Whether the address space could grow by so many bytes now. */
bool memory_has_room(size_t bytes);

/* Records that `what` could not be built for want of `bytes`, or of an unknown amount if 0. */
rothe_status memory_lacking(const char *what, double bytes);

/* Zeros at a multiple of `alignment`, which divides `bytes`. Free them with rothe_release. */
void *memory_aligned(size_t alignment, size_t bytes);

/* Names what the rest of this block builds, for the message. A failure frees the large blocks made
   in it. So a block that an older object keeps must be made within BUILDING(A_CACHE), or under
   G_LOCK or g_once_init_enter. */
#define A_CACHE NULL
#define BUILDING(what)                                                                             \
  __attribute__((cleanup(memory_name_back), unused)) const char *const built_before =              \
      memory_name(what)

const char *memory_name(const char *what);
void memory_name_back(const char *const *former);

#endif
