/* Rothe inside a C program. A session runs Lua scripts as `rothe run` does, and keeps the last
   result. It writes files only if `output` is set. Use it from one thread at a time. After a
   failure, rothe_last_error() has the cause. */
#ifndef ROTHE_ROTHE_H
#define ROTHE_ROTHE_H

#include <rothe/status.h>

typedef struct rothe_session rothe_session;

/* Free the session with rothe_session_free, even if this fails. */
ROTHE_API rothe_status rothe_session_new(rothe_session **session);
ROTHE_API void rothe_session_free(rothe_session *session);

/* As --set and --param, for all later runs. */
ROTHE_API rothe_status rothe_session_set(rothe_session *session, const char *key,
                                         const char *value);
ROTHE_API rothe_status rothe_session_parameter(rothe_session *session, const char *name,
                                               const char *value);

/* Runs a script, and solves the problem that it returns. If `text` is not null it is the script,
   and `path` only names it. */
ROTHE_API rothe_status rothe_session_run(rothe_session *session, const char *path,
                                         const char *text);

/* An expression is Lua, with the fields and the names of `rothe` in scope: "diff(u, x)^2". `where`
   is a region, a boundary or null. A statistic is "time" or a key of a state's stats. */
ROTHE_API rothe_status rothe_session_value(rothe_session *session, const char *expression,
                                           const double point[3], double *value);
ROTHE_API rothe_status rothe_session_integral(rothe_session *session, const char *expression,
                                              const char *where, double *value);
ROTHE_API rothe_status rothe_session_statistic(rothe_session *session, const char *name,
                                               double *value);

#endif
