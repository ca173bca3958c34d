/* The entry of libFuzzer; see `./dev fuzz`. READER in the environment is mesh, table or checkpoint.
 */
#include "readers.h"

int LLVMFuzzerTestOneInput(const guint8 *data, size_t size);
int LLVMFuzzerTestOneInput(const guint8 *data, size_t size) {
  const char *name = g_getenv("READER");
  feed_reader(!g_strcmp0(name, "table")        ? TABLE_READER
              : !g_strcmp0(name, "checkpoint") ? CHECKPOINT_READER
                                               : MESH_READER,
              data, size);
  return 0;
}
