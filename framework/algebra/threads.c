#include "base/failure.h"
#include "base/memory.h"
#include <omp.h>
#include <pthread.h>
#include <rothe/threads.h>
#include <signal.h>
#include <string.h>

static const double least_operations = 1.5e4; /* about four times the cost of waking a thread */

/* A thread that has lost its processor to another program holds up a loop for milliseconds. So the
   time that threads have saved is counted, and once they are in debt they rest for so long that
   trying again costs little. */
static const double credit_limit = 4e-3, rest_factor = 30; /* seconds, and times the debt */
static _Thread_local double credit, rest_until;

/* This thread's number in a loop of Rothe's. OpenMP's own may be one in a region of the caller's.
 */
static _Thread_local int own_number;
static _Thread_local int started_threads = 1;

static void note_saving(double seconds, double now) {
  credit = MIN(credit + seconds, credit_limit);
  if (credit > -credit_limit)
    return;
  rest_until = now - rest_factor * credit;
  credit = 0;
}

int rothe_threads(void) { return omp_get_max_threads(); }

/* OMP_STACKSIZE is in KiB unless it ends in B, K, M or G. */
static size_t stack_bytes(void) {
  static const char units[] = "BKMG";
  const char *given = g_getenv("OMP_STACKSIZE");
  char *end = NULL;
  size_t bytes = given ? g_ascii_strtoull(given, &end, 10) : 0;
  if (bytes > 0) {
    const char unit = g_ascii_toupper(end[strspn(end, " ")]);
    return bytes << 10 * (unit && strchr(units, unit) ? strchr(units, unit) - units : 1);
  }
  pthread_attr_t defaults;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &bytes);
  pthread_attr_destroy(&defaults);
  return bytes;
}

/* OpenMP ends the process if it cannot start a thread, so without room for the stacks the loop
   stays on this one. New threads inherit a mask that leaves signals from outside to the caller. */
static bool start_threads(void) {
  if (rothe_threads() <= started_threads)
    return true;
  if (!memory_has_room((rothe_threads() - started_threads) * stack_bytes()))
    return false;
  sigset_t outside, former;
  sigemptyset(&outside);
  sigaddset(&outside, SIGINT);
  sigaddset(&outside, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &outside, &former);
#pragma omp parallel
  started_threads = rothe_threads();
  pthread_sigmask(SIG_SETMASK, &former, NULL);
  return true;
}

typedef struct share {
  rothe_work *work;
  void *data;
  gint64 count;
} share;

static void work_on_share(void *data) {
  const share *loop = data;
  const gint64 threads = omp_get_num_threads();
  own_number = omp_get_thread_num();
  loop->work(loop->data, (int)(loop->count * own_number / threads),
             (int)(loop->count * (own_number + 1) / threads), own_number);
}

/* Returns the seconds that all threads have worked. No jump may leave a parallel region, so a lack
   of memory is passed on after it. */
static double divide_loop(share *loop) {
  const memory_guard *guard = memory_innermost();
  char failure[MESSAGE_SIZE];
  double worked = 0;
  *failure = '\0';
#pragma omp parallel reduction(+ : worked)
  {
    const double begun = omp_get_wtime();
    if (memory_attempt_part(guard, work_on_share, loop) != ROTHE_OK) {
#pragma omp critical
      g_strlcpy(failure, rothe_last_error(), sizeof failure);
    }
    own_number = 0;
    worked = omp_get_wtime() - begun;
  }
  if (*failure) {
    (void)rothe_fail(ROTHE_FAILED, "%s", failure);
    memory_escape();
  }
  return worked;
}

void rothe_parallel(int count, double cost, rothe_work *work, void *data) {
  const bool wanted =
      count > 1 && count * cost > least_operations && rothe_threads() > 1 && !omp_in_parallel();
  const double start = wanted ? omp_get_wtime() : 0;
  if (!wanted || start < rest_until || !start_threads()) {
    work(data, 0, count, own_number);
    return;
  }
  const double worked = divide_loop(&(share){work, data, count}), end = omp_get_wtime();
  note_saving(worked - (end - start), end);
}
