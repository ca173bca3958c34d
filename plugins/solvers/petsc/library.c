#include "library.h"

#include "rows.h"
#include "scalars.h"
#include <glib.h>

static char cause[1024];

static PetscErrorCode keep_cause(MPI_Comm communicator G_GNUC_UNUSED, int line G_GNUC_UNUSED,
                                 const char *function G_GNUC_UNUSED, const char *file G_GNUC_UNUSED,
                                 PetscErrorCode code, PetscErrorType type, const char *message,
                                 void *data G_GNUC_UNUSED) {
  if (type == PETSC_ERROR_INITIAL)
    g_strlcpy(cause, message ? message : "", sizeof cause);
  return code;
}

rothe_status library_status(PetscErrorCode code) {
  const bool of_user = code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_WRONG ||
                       code == PETSC_ERR_ARG_OUTOFRANGE || code == PETSC_ERR_USER;
  if (code == 0)
    return ROTHE_OK;
  if (code == PETSC_ERR_MEM)
    return rothe_fail(ROTHE_FAILED, "out of memory for the factors of PETSc: %s", cause);
  return rothe_fail(of_user ? ROTHE_INVALID : ROTHE_FAILED, "PETSc: %s (error %d)", cause,
                    (int)code);
}

rothe_status library_expand_options(const char *options, char **expanded) {
  g_autoptr(GRegex) pattern = g_regex_new(
      "(?<!\\S)-options_file(?:\\s+(?|\"([^\"]*)\"|'([^']*)'|(\\S+))|\\s*$)", 0, 0, NULL);
  g_autoptr(GRegex) comment = g_regex_new("#.*", 0, 0, NULL);
  *expanded = g_strdup(options ? options : "");
  for (int files = 0;; files++) {
    enum { MOST_FILES = 100 };
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *text = NULL;
    int start = 0, end = 0;
    if (!g_regex_match(pattern, *expanded, 0, &match))
      return ROTHE_OK;
    g_autofree char *path = g_match_info_fetch(match, 1);
    if (files == MOST_FILES || !path || !g_file_get_contents(path, &text, NULL, NULL))
      return rothe_fail(ROTHE_INVALID, "PETSc's -options_file '%s' %s", path ? path : "",
                        files == MOST_FILES ? "includes itself" : "cannot be read");
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autofree char *words = g_regex_replace_literal(comment, valid, -1, 0, "", 0, NULL);
    g_match_info_fetch_pos(match, 0, &start, &end);
    g_autofree char *former = *expanded;
    *expanded = g_strdup_printf("%.*s %s %s", start, former, g_strdelimit(words, "\t\r\n", ' '),
                                former + end);
  }
}

static void finish(void) { (void)PetscFinalize(); }

/* Each rank starts PETSc by itself, since it may be the only one that needs it. Objects get their
   communicators from the matrices. Exit handlers run in reverse, so PETSc ends before MPI. */
rothe_status library_start(const char *options) {
  if (PetscInitializeCalled)
    return ROTHE_OK;
  g_setenv("OMPI_MCA_ess_singleton_isolated", "1", FALSE); /* a single process needs no daemon */
  int started = 0;
  MPI_Initialized(&started);
  if (started)
    PETSC_COMM_WORLD = MPI_COMM_SELF;
  ROTHE_TRY(library_status(PetscPushErrorHandler(keep_cause, NULL)));
  ROTHE_TRY(library_status(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL)));
  if (!strstr(options, "-options_file_yaml") &&
      !strstr(options, "-options_string_yaml")) /* need MPI */
    ROTHE_TRY(library_status(PetscOptionsInsertString(NULL, options)));
  ROTHE_TRY(library_status(PetscInitializeNoArguments()));
  ROTHE_TRY(library_status(MatOrderingRegister("backwards", rows_order_backwards)));
  return atexit(finish) == 0 ? ROTHE_OK : rothe_fail(ROTHE_FAILED, "cannot start PETSc");
}

PetscErrorCode library_set_options(PetscOptions database, const char *defaults, const char *given) {
  const char *const texts[] = {defaults, g_getenv("PETSC_OPTIONS"), given};
  PetscCall(PetscOptionsClear(database));
  for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
    if (texts[i])
      PetscCall(PetscOptionsInsertString(database, texts[i]));
  return 0;
}

PetscErrorCode library_report_unused(PetscOptions database, const char *given,
                                     const rothe_context *context) {
  g_auto(GStrv) words = g_strsplit_set(given ? given : "", " \t\n", -1);
  for (char **word = words; *word; word++) {
    PetscBool here = PETSC_FALSE, at_start = PETSC_FALSE;
    if (**word != '-' || !g_ascii_isalpha((*word)[1]))
      continue;
    PetscCall(PetscOptionsUsed(database, *word + 1, &here));
    PetscCall(PetscOptionsUsed(NULL, *word + 1, &at_start));
    if (!here && !at_start)
      rothe_notice(context, "PETSc has not read the option %s in its first solve", *word);
  }
  return 0;
}
