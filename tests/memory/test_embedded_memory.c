/* A program that embeds Rothe outlives a lack of memory, and gets the memory back. */
#include "base/memory.h"
#include <glib.h>
#include <malloc.h>
#include <omp.h>
#include <rothe/rothe.h>
#include <rothe/threads.h>
#include <sys/resource.h>

enum { MEGABYTE = 1 << 20, LIMIT = 250 * MEGABYTE };

static const char cube[] =
    "local rothe = require 'rothe'\n"
    "local n = rothe.parameter('cells', 2)\n"
    "return rothe.problem { mesh = rothe.mesh.box { cells = { n, n, n }, shape = 'hexahedron' },\n"
    "  time = { 0, 1 }, equations = { u = { diffusion = 1, source = 3 } },\n"
    "  method = { degree = 2, adapt = false, step = 1 } }";

static size_t bytes_held(void) {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

static rothe_status solve_cube(rothe_session *session, const char *cells) {
  ROTHE_TRY(rothe_session_parameter(session, "cells", cells));
  return rothe_session_run(session, "cube.lua", cube);
}

static void test_session(void) {
  rothe_session *session = NULL;
  g_assert_cmpint(rothe_session_new(&session), ==, ROTHE_OK);
  for (int turn = 0; turn < 3; turn++) {
    double value = 0;
    g_assert_cmpint(solve_cube(session, "2"), ==, ROTHE_OK);
    g_assert_cmpint(rothe_session_value(session, "u", (double[]){0.5, 0.5, 0.5}, &value), ==, 0);
    g_assert_cmpfloat_with_epsilon(value, 3, 1e-9);
    const size_t before = bytes_held();
    g_assert_cmpint(solve_cube(session, "24"), ==, ROTHE_FAILED);
    g_assert_nonnull(strstr(rothe_last_error(), "out of memory for"));
    g_assert_cmpuint(bytes_held(), <, before + LIMIT / 20);
  }
  rothe_session_free(session);
}

static void allocate_too_much(void *data G_GNUC_UNUSED, int first, int last,
                              int thread G_GNUC_UNUSED) {
  for (int item = first; item < last; item++)
    g_assert_nonnull(g_malloc(item == 1 ? LIMIT : MEGABYTE));
}

static void run_loop(void *data) {
  BUILDING("a trial");
  rothe_parallel(2, 1e9, allocate_too_much, data);
  g_assert_not_reached();
}

static void test_other_thread(void) {
  memory_guard guard;
  const size_t before = bytes_held();
  omp_set_num_threads(2);
  g_assert_cmpint(memory_attempt(&guard, run_loop, NULL), ==, ROTHE_FAILED);
  memory_leave(&guard, true);
  g_assert_nonnull(strstr(rothe_last_error(), "out of memory for a trial"));
  g_assert_cmpuint(bytes_held(), <, before + MEGABYTE / 2);
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_assert_cmpint(setrlimit(RLIMIT_AS, &(struct rlimit){LIMIT, LIMIT}), ==, 0);
  g_test_add_func("/memory/a session goes on", test_session);
  g_test_add_func("/memory/a lack on another thread reaches the caller", test_other_thread);
  return g_test_run();
}
