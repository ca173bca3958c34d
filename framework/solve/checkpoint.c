#include "solve/checkpoint.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Saving never takes more than about this part of the time. */
static const double saving_share = 0.05;

static char *path_in(const char *directory) {
  return g_build_filename(directory, "checkpoint", NULL);
}

rothe_status checkpoint_open(const char *directory, archive **result, run_role *role) {
  g_autofree char *path = path_in(directory);
  g_autoptr(GError) error = NULL;
  g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, &error);
  if (!file)
    return rothe_fail(ROTHE_INVALID, "there is no checkpoint in %s: %s", directory, error->message);
  g_autoptr(GBytes) contents = g_mapped_file_get_bytes(file);
  ROTHE_TRY(archive_unpack(contents, path, result));
  if (role)
    role_serialize(role, *result);
  return archive_status(*result);
}

static bool holds_text(const archive *store, const char *key, const char *text) {
  g_autoptr(GBytes) wanted = g_bytes_new_static(text, strlen(text));
  return archive_find(store, key) && g_bytes_equal(archive_find(store, key), wanted);
}

static const char *script_of(const run *self) {
  return self->hooks->script ? self->hooks->script : "";
}

/* The new file takes the old one's place only once it is whole and on the disk. Its temporary name
   is fixed, so that killed runs leave no pile of them. */
static rothe_status replace_file(const char *path, const GByteArray *contents) {
  g_autofree char *partial = g_strconcat(path, ".partial", NULL);
  const bool precious = g_file_test(path, G_FILE_TEST_EXISTS);
  FILE *file = fopen(partial, "wb");
  bool written = file && fwrite(contents->data, 1, contents->len, file) == contents->len &&
                 fflush(file) == 0 && (!precious || fdatasync(fileno(file)) == 0);
  written = file && fclose(file) == 0 && written && rename(partial, path) == 0;
  if (written)
    return ROTHE_OK;
  rothe_fail(ROTHE_FAILED, "cannot write %s: %s; any earlier checkpoint stands", path,
             g_strerror(errno));
  (void)remove(partial);
  return ROTHE_FAILED;
}

static rothe_status write_checkpoint(run *self, bool with_state) {
  g_autoptr(archive) store = archive_new();
  g_autofree char *fingerprint = problem_fingerprint(self->weak->stated);
  archive_bytes(store, "problem", fingerprint, strlen(fingerprint));
  archive_bytes(store, "script", (char *)script_of(self), strlen(script_of(self)));
  archive_bytes(store, "command", (char *)self->hooks->command, self->hooks->command_size);
  role_serialize(&self->role, store);
  if (with_state)
    ROTHE_TRY(run_serialize(self, store));
  g_autoptr(GByteArray) contents = team_rank() == 0 ? archive_pack(store) : NULL;
  g_autofree char *path = path_in(self->chosen.directory);
  return team_agree(contents ? replace_file(path, contents) : ROTHE_OK);
}

/* A script that was edited may replace its own results, but not without saying so. */
static rothe_status check_owner(run *self) {
  const char *directory = self->chosen.directory;
  g_autoptr(archive) earlier = NULL;
  g_autofree char *path = path_in(directory);
  g_autofree char *fingerprint = problem_fingerprint(self->weak->stated);
  if (self->chosen.overwrite || !g_file_test(path, G_FILE_TEST_EXISTS))
    return ROTHE_OK;
  const bool readable = checkpoint_open(directory, &earlier, NULL) == ROTHE_OK;
  if (readable && holds_text(earlier, "problem", fingerprint))
    return ROTHE_OK;
  if (!readable || !holds_text(earlier, "script", script_of(self)))
    return rothe_fail(ROTHE_INVALID,
                      "%s holds the results of another problem; choose another folder, or set "
                      "output.overwrite=true",
                      directory);
  host_notice(self->host, "the problem has changed since %s was written; its results are replaced",
              directory);
  return ROTHE_OK;
}

static rothe_status make_folder(run *self) {
  const char *directory = self->chosen.directory;
  ROTHE_TRY(check_owner(self));
  if (g_mkdir_with_parents(directory, 0777) != 0)
    return rothe_fail(ROTHE_INVALID, "cannot create the output folder %s: %s", directory,
                      g_strerror(errno));
  return ROTHE_OK;
}

rothe_status checkpoint_claim_folder(run *self) {
  if (!self->chosen.directory)
    return ROTHE_OK;
  ROTHE_TRY(team_agree(team_rank() == 0 ? make_folder(self) : ROTHE_OK));
  return write_checkpoint(self, false);
}

rothe_status checkpoint_restore(run *self, archive *store) {
  g_autofree char *fingerprint = problem_fingerprint(self->weak->stated);
  if (!holds_text(store, "problem", fingerprint))
    return rothe_fail(ROTHE_INVALID,
                      "the checkpoint in %s is for another problem; a mesh, table or module that "
                      "the script reads must have changed",
                      self->chosen.directory);
  self->resumed = archive_find(store, "time");
  return self->resumed ? run_serialize(self, store) : ROTHE_OK;
}

rothe_status checkpoint_save(run *self, bool now) {
  const gint64 begun = g_get_monotonic_time();
  const double interval = self->chosen.checkpoint * G_USEC_PER_SEC;
  if (!self->chosen.directory)
    return ROTHE_OK;
  if (self->saving_due == 0)
    self->saving_due = (double)begun + interval;
  if (!now && !team_any((double)begun >= self->saving_due))
    return ROTHE_OK;
  ROTHE_TRY(write_checkpoint(self, true));
  const double spent = (double)(g_get_monotonic_time() - begun);
  self->saving_due = (double)begun + (interval > 0 ? MAX(interval, spent / saving_share) : 0);
  return ROTHE_OK;
}
