#include "recording/checkpoint.h"

#include "ranks/team.h"
#include "recording/durable.h"
#include "recording/fingerprint.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Saving never takes more than about this part of the time. */
static const double saving_share = 0.05;

struct checkpointer {
  const configuration *setup;
  run_origin origin;
  char *fingerprint, *outline;
  GArray *figures;
  GHashTable *synced;
  double due; /* the clock at which to write the next checkpoint, in microseconds */
};

static char *path_in(const char *directory) {
  return g_build_filename(directory, "checkpoint", NULL);
}

rothe_status checkpoint_open(const char *directory, archive **result) {
  g_autofree char *path = path_in(directory);
  g_autoptr(GError) error = NULL;
  g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, &error);
  if (!file)
    return rothe_fail(ROTHE_INVALID, "there is no checkpoint in %s: %s", directory, error->message);
  g_autoptr(GBytes) contents = g_mapped_file_get_bytes(file);
  return archive_unpack(contents, path, result);
}

static bool holds_text(const archive *store, const char *key, const char *text) {
  g_autoptr(GBytes) wanted = g_bytes_new_static(text, strlen(text));
  return archive_find(store, key) && g_bytes_equal(archive_find(store, key), wanted);
}

static GArray *figures_new(void) { return g_array_new(FALSE, FALSE, sizeof(outline_figure)); }

static bool is_of_problem(archive *store, const problem *stated) {
  g_autofree char *fingerprint = problem_fingerprint(stated);
  if (holds_text(store, "problem", fingerprint))
    return true;
  g_autoptr(GArray) figures = figures_new(), saved = figures_new();
  g_autofree char *outline = problem_outline(stated, figures);
  if (!holds_text(store, "outline", outline))
    return false;
  archive_array(store, "figures", saved);
  return figures_agree(figures, saved);
}

checkpointer *checkpointer_new(const configuration *setup, run_origin origin) {
  checkpointer *self = g_new(checkpointer, 1);
  origin.script = origin.script ? origin.script : "";
  *self = (checkpointer){.setup = setup,
                         .origin = origin,
                         .fingerprint = problem_fingerprint(setup->weak->stated),
                         .figures = figures_new(),
                         .synced = synced_files_new(),
                         .due = (double)g_get_monotonic_time() +
                                setup->chosen.checkpoint * G_USEC_PER_SEC};
  self->outline = problem_outline(setup->weak->stated, self->figures);
  return self;
}

void checkpointer_free(checkpointer *self) {
  if (!self)
    return;
  g_free(self->fingerprint);
  g_free(self->outline);
  g_array_unref(self->figures);
  g_hash_table_unref(self->synced);
  g_free(self);
}

/* The new file takes the old one's place only once it is whole and on the disk. Its temporary name
   is fixed, so that killed runs leave no pile of them. */
static rothe_status replace_file(const char *path, GBytes *contents) {
  gsize size = 0;
  const void *data = g_bytes_get_data(contents, &size);
  g_autofree char *partial = g_strconcat(path, ".partial", NULL);
  const bool precious = g_file_test(path, G_FILE_TEST_EXISTS);
  FILE *file = fopen(partial, "wb");
  bool written = file && fwrite(data, 1, size, file) == size && fflush(file) == 0 &&
                 (!precious || fdatasync(fileno(file)) == 0);
  written = file && fclose(file) == 0 && written && rename(partial, path) == 0;
  if (written)
    return ROTHE_OK;
  rothe_fail(ROTHE_FAILED, "cannot write %s: %s; any earlier checkpoint stands", path,
             g_strerror(errno));
  (void)remove(partial);
  return ROTHE_FAILED;
}

/* Before its first step a run counts on no file. And one that ends before any checkpoint was due is
   sooner made again than its files are synced. */
static bool is_worth_syncing(const checkpointer *self, const archive *store) {
  GBytes *time = archive_find(store, "time");
  return time && (g_hash_table_size(self->synced) > 0 ||
                  *(const double *)g_bytes_get_data(time, NULL) < self->setup->weak->stated->end);
}

static rothe_status write_checkpoint(const checkpointer *self, checkpoint_contents *contents,
                                     void *data) {
  g_autoptr(archive) store = archive_new();
  archive_bytes(store, "problem", self->fingerprint, strlen(self->fingerprint));
  archive_bytes(store, "outline", self->outline, strlen(self->outline));
  archive_array(store, "figures", self->figures);
  archive_bytes(store, "script", (char *)self->origin.script, strlen(self->origin.script));
  archive_bytes(store, "command", (char *)self->origin.command, self->origin.command_size);
  ROTHE_TRY(contents(data, store));
  g_autoptr(GBytes) packed = team_rank() == 0 ? archive_pack(store) : NULL;
  g_autofree char *path = path_in(self->setup->chosen.directory);
  ROTHE_TRY(team_agree(packed && is_worth_syncing(self, store)
                           ? sync_folder(self->setup->chosen.directory, self->synced)
                           : ROTHE_OK));
  return team_agree(packed ? replace_file(path, packed) : ROTHE_OK);
}

/* A script that was edited may replace its own results, but not without saying so. */
static rothe_status check_owner(const checkpointer *self) {
  const char *directory = self->setup->chosen.directory;
  g_autoptr(archive) earlier = NULL;
  g_autofree char *path = path_in(directory);
  if (self->setup->chosen.overwrite || !g_file_test(path, G_FILE_TEST_EXISTS))
    return ROTHE_OK;
  const bool readable = checkpoint_open(directory, &earlier) == ROTHE_OK;
  if (readable && is_of_problem(earlier, self->setup->weak->stated))
    return ROTHE_OK;
  if (!readable || !holds_text(earlier, "script", self->origin.script))
    return rothe_fail(ROTHE_INVALID,
                      "%s holds the results of another problem; choose another folder, or set "
                      "output.overwrite=true",
                      directory);
  host_notice(self->setup->host,
              "the problem has changed since %s was written; its results are replaced", directory);
  return ROTHE_OK;
}

static rothe_status make_folder(const checkpointer *self) {
  const char *directory = self->setup->chosen.directory;
  ROTHE_TRY(check_owner(self));
  if (g_mkdir_with_parents(directory, 0777) != 0)
    return rothe_fail(ROTHE_INVALID, "cannot create the output folder %s: %s", directory,
                      g_strerror(errno));
  return ROTHE_OK;
}

rothe_status checkpoint_claim_folder(const checkpointer *self) {
  return team_agree(team_rank() == 0 ? make_folder(self) : ROTHE_OK);
}

rothe_status checkpoint_check_problem(const checkpointer *self, archive *store) {
  problem former = *self->setup->weak->stated;
  former.end = self->origin.former_end ? *self->origin.former_end : former.end;
  if (is_of_problem(store, &former))
    return ROTHE_OK;
  return rothe_fail(ROTHE_INVALID,
                    "the checkpoint in %s is for another problem; a mesh, table or module that "
                    "the script reads must have changed",
                    self->setup->chosen.directory);
}

bool checkpoint_is_due(const checkpointer *self) {
  return team_any((double)g_get_monotonic_time() >= self->due);
}

rothe_status checkpoint_save(checkpointer *self, checkpoint_contents *contents, void *data) {
  const double begun = (double)g_get_monotonic_time();
  const double period = self->setup->chosen.checkpoint * G_USEC_PER_SEC;
  ROTHE_TRY(write_checkpoint(self, contents, data));
  const double spent = (double)g_get_monotonic_time() - begun;
  self->due = begun + (period > 0 ? MAX(period, spent / saving_share) : 0);
  return ROTHE_OK;
}
