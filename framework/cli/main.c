#include "script/interpreter.h"
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static volatile sig_atomic_t file_too_large;

/* The write then fails with EFBIG, which the writer reports. */
static void on_file_too_large(int number) { file_too_large = number; }

/* Results that were lost on their way out are no success. Scripts seldom check their writes. */
static void check_output(int status, void *unused) {
  (void)unused;
  errno = 0;
  const int lost = fflush(stdout) != 0 || ferror(stdout);
  if (status != 0 || (!lost && !file_too_large))
    return;
  if (lost && errno == 0)
    (void)!write(STDOUT_FILENO, "", 0); /* for the cause of an earlier failure */
  const int cause = file_too_large ? EFBIG : errno;
  (void)fprintf(stderr, "rothe: cannot write %s%s%s\n", lost ? "to standard output" : "a file",
                cause ? ": " : "", cause ? strerror(cause) : "");
  (void)fflush(NULL);
  _exit(1);
}

/* The next file to be opened would take a closed stream's place, and get what is printed. */
static void fill_closed_streams(void) {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0)
      (void)!open("/dev/null", O_RDONLY);
}

enum {
  HUGE_PAGE = 2 << 20,
  LARGEST_IN_HEAP = 32 << 20, /* larger blocks are mapped by themselves */
  HUGE_HEAP = 512 << 20       /* of addresses; only what is used takes memory */
};

/* Faults on small pages would take up to a third of a short run. So the heap is widened at once and
   put on huge pages, and what lies before the first of them is left unused. */
static void use_huge_heap(void) {
  static void *volatile unused;
  if (!mallopt(M_TRIM_THRESHOLD, 2 * HUGE_HEAP) || !mallopt(M_TOP_PAD, HUGE_HEAP))
    return;
  void *volatile first = malloc(HUGE_PAGE / 4); /* more than the heap has, so it grows */
  mallopt(M_TOP_PAD, HUGE_PAGE);
  if (!first)
    return;
  const size_t gap = -(uintptr_t)first % HUGE_PAGE;
  (void)madvise((char *)first + gap, HUGE_HEAP - HUGE_PAGE, MADV_HUGEPAGE);
  free(first);
  unused = unused ? unused : malloc(gap + 1);
}

static void tune_allocator(void) {
  /* Each new mesh frees and allocates the same amounts, which should not go back to the kernel. */
  mallopt(M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  /* A heap for each thread would reserve 64 MB of a limited address space. */
  struct rlimit space;
  if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, 1);
  else
    use_huge_heap();
}

int main(int count, char **arguments) {
  /* OpenBLAS, which some solvers load, would start threads that compete with ours. */
  setenv("OPENBLAS_NUM_THREADS", "1", 0);
  tune_allocator();
  fill_closed_streams();
  sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = on_file_too_large}, NULL);
  on_exit(check_output, NULL);
  return rothe_main(count, arguments);
}
