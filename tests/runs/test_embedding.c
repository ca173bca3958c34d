/* Rothe in a program that has a locale and threads of its own. */
#include "host/archive.h"
#include <glib/gstdio.h>
#include <locale.h>
#include <math.h>
#include <omp.h>
#include <rothe/rothe.h>
#include <stdlib.h>

static const char heat[] =
    "local rothe = require 'rothe'\n"
    "return rothe.problem { mesh = rothe.mesh.rectangle {}, time = { 0, 2.5 },\n"
    "  equations = { u = { diffusion = 0.1, initial = rothe.cos(math.pi * rothe.x) } },\n"
    "  method = { tolerance = 1e-3, output = { times = { 0.5, 2.5 } } } }";

static void expect_decay(const char *folder) {
  rothe_session *session = NULL;
  double value = 0;
  g_assert_cmpint(rothe_session_new(&session), ==, ROTHE_OK);
  g_assert_cmpint(rothe_session_set(session, "output", folder), ==, ROTHE_OK);
  const rothe_status status = rothe_session_run(session, "heat.lua", heat);
  g_assert_cmpstr(status == ROTHE_OK ? "" : rothe_last_error(), ==, "");
  g_assert_cmpint(rothe_session_value(session, "0.5 * u", (double[3]){0}, &value), ==, ROTHE_OK);
  g_assert_cmpfloat_with_epsilon(value, 0.5 * exp(-0.25 * M_PI * M_PI), 1e-3);
  rothe_session_free(session);
}

static void shell(const char *folder, const char *command) {
  int status = 0;
  g_assert_true(g_spawn_sync(folder, (char *[]){"/bin/sh", "-c", (char *)command, NULL}, NULL, 0,
                             NULL, NULL, NULL, NULL, &status, NULL));
  g_assert_cmpint(status, ==, 0);
}

/* No such locale need be installed. localedef fails for the categories that are left out. */
static const char make_locale[] =
    "printf 'LC_NUMERIC\\ndecimal_point \",\"\\nthousands_sep \"\"\\ngrouping -1\\n"
    "END LC_NUMERIC\\n' >definition\n"
    "{ printf '<code_set_name> ANSI_X3.4-1968\\n<escape_char> /\\nCHARMAP\\n'\n"
    "  for k in $(seq 0 127); do printf '<U%04X> /x%02x\\n' $k $k; done\n"
    "  echo 'END CHARMAP'; } >letters\n"
    "localedef -c -i ./definition -f ./letters ./comma 2>/dev/null; test -s comma/LC_NUMERIC";

static const char stock_lua[] =
    "LOCPATH=$PWD $ROTHE run /dev/stdin <<'END'\n"
    "assert(os.setlocale('comma', 'numeric'))\n"
    "local rothe = require 'rothe'\n"
    "rothe.solve(rothe.problem { mesh = rothe.mesh.interval {}, time = { 0, 2.5 },\n"
    "  equations = { u = {} } }, { tolerance = 1e-3, output = { 'lua', times = { 0.5, 2.5 } } })\n"
    "assert(tostring(0.5) == '0,5')\n"
    "END\n"
    "grep -q 'timestep=\"0.5\"' lua/solution.pvd";

static void test_decimal_comma(void) {
  g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
  g_autofree char *output = g_build_filename(folder, "out", NULL);
  shell(folder, make_locale);
  g_setenv("LOCPATH", folder, TRUE);
  g_assert_nonnull(setlocale(LC_NUMERIC, "comma"));
  expect_decay(output);
  g_assert_cmpstr(localeconv()->decimal_point, ==, ",");
  g_assert_nonnull(setlocale(LC_NUMERIC, "C"));
  shell(folder,
        "test \"$(grep -o 'timestep=\"[^\"]*' out/solution.pvd | cut -c11- | xargs)\" = '0.5 2.5'");
  shell(folder, stock_lua);
  shell(folder, "rm -r \"$PWD\"");
}

/* Each has one thread of its own to give, but a higher number in the region. */
static void test_parallel_region(void) {
#pragma omp parallel num_threads(4)
  {
    omp_set_num_threads(1);
    expect_decay("none");
  }
}

/* It takes 13 GB and three minutes, so it runs only with `-m slow`. */
static void test_huge_checkpoint(void) {
  const size_t bytes = ((size_t)4 << 30) + 8;
  g_autofree char *block = g_malloc0(bytes);
  archive *store = archive_new();
  block[bytes - 1] = 7;
  archive_bytes(store, "huge", block, bytes);
  g_autoptr(GBytes) packed = archive_pack(store);
  archive_free(store);
  g_assert_cmpint(archive_unpack(packed, "huge", &store), ==, ROTHE_OK);
  block[bytes - 1] = 0;
  archive_bytes(store, "huge", block, bytes);
  g_assert_cmpint(block[bytes - 1], ==, 7);
  archive_free(store);
}

int main(int count, char **arguments) {
  g_test_init(&count, &arguments, NULL);
  g_test_add_func("/embedding/a locale with a decimal comma", test_decimal_comma);
  g_test_add_func("/embedding/within a parallel region", test_parallel_region);
  if (g_test_slow())
    g_test_add_func("/checkpoint/of more than 4 GiB", test_huge_checkpoint);
  return g_test_run();
}
