/* How every fallible call reports its outcome. */
#ifndef ROTHE_STATUS_H
#define ROTHE_STATUS_H

#define ROTHE_API __attribute__((visibility("default")))
#define ROTHE_PRINTF(text, first) __attribute__((format(printf, text, first)))

typedef enum rothe_status {
  ROTHE_OK = 0,
  ROTHE_RETRY,      /* this step failed, but a shorter one may work */
  ROTHE_FAILED,     /* the solve cannot go on */
  ROTHE_INVALID,    /* the user's input is wrong */
  ROTHE_INTERRUPTED /* the user asked to stop */
} rothe_status;

/* Records the cause of a failure for this thread and returns `status`. Write it in lower case with
   no full stop. The arguments may include rothe_last_error(), to add context to it. */
ROTHE_API rothe_status rothe_fail(rothe_status status, const char *format, ...) ROTHE_PRINTF(2, 3);

#if defined(__clang_analyzer__) && !defined(ROTHE_DEFINES_FAILURES)
#define rothe_fail(status, ...) (rothe_fail(status, __VA_ARGS__), (status)) /* shows the result */
#endif

/* The cause last recorded on this thread, valid until the next failure. */
ROTHE_API const char *rothe_last_error(void);

/* Returns from the calling function unless `call` succeeds. */
#define ROTHE_TRY(call)                                                                            \
  do {                                                                                             \
    const rothe_status rothe_tried = (call);                                                       \
    if (rothe_tried != ROTHE_OK)                                                                   \
      return rothe_tried;                                                                          \
  } while (0)

#endif
