#include <glib.h>
#include <omp.h>
#include <rothe/threads.h>
#include <stdbool.h>

static const double least_operations = 1.5e4; /* about four times the cost of waking a thread */

/* A thread that has lost its processor to another program holds up a loop for milliseconds. So the
   time that threads have saved is counted, and once they are in debt they rest for so long that
   trying again costs little. */
static const double credit_limit = 4e-3, rest_factor = 30; /* seconds, and times the debt */
static _Thread_local double credit, rest_until;

static void note_saving(double seconds, double now) {
  credit = MIN(credit + seconds, credit_limit);
  if (credit > -credit_limit)
    return;
  rest_until = now - rest_factor * credit;
  credit = 0;
}

int rothe_threads(void) { return omp_get_max_threads(); }

void rothe_parallel(int count, double cost, rothe_work *work, void *data) {
  const bool wanted =
      count > 1 && count * cost > least_operations && rothe_threads() > 1 && !omp_in_parallel();
  const double start = wanted ? omp_get_wtime() : 0;
  if (!wanted || start < rest_until) {
    work(data, 0, count, omp_get_thread_num());
    return;
  }
  double worked = 0;
#pragma omp parallel reduction(+ : worked)
  {
    const gint64 thread = omp_get_thread_num(), threads = omp_get_num_threads();
    const double begun = omp_get_wtime();
    work(data, (int)(count * thread / threads), (int)(count * (thread + 1) / threads), (int)thread);
    worked = omp_get_wtime() - begun;
  }
  const double end = omp_get_wtime();
  note_saving(worked - (end - start), end);
}
