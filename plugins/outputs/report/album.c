#include "album.h"

#include "json.h"
#include <string.h>

enum { MOST_PICTURES = 128, MOST_BYTES = 4000000 };

void album_init(album *self, rothe_context *context) {
  self->text = rothe_history_array(context, 1);
  self->lengths = rothe_history_array(context, sizeof(size_t));
  rothe_history_scalars(context, &self->seen, sizeof self->seen);
}

bool album_offer(album *self) { return self->seen.frames++ % (1 << self->seen.halvings) == 0; }

static void drop_every_other(album *self) {
  char *text = self->text->data;
  size_t *lengths = self->lengths->data, from = 0, to = 0;
  for (size_t k = 0; k < self->lengths->count; k++) {
    const size_t length = lengths[k];
    if (k % 2 == 0) {
      memmove(text + to, text + from, length);
      to += lengths[k / 2] = length;
    }
    from += length;
  }
  rothe_array_resize(self->text, to);
  rothe_array_resize(self->lengths, (self->lengths->count + 1) / 2);
  self->seen.halvings++;
}

/* Room is made first and only among an even number, so the new picture stays, and is in step. */
void album_add(album *self, const GString *picture) {
  while (self->lengths->count > 1 && self->lengths->count % 2 == 0 &&
         (self->lengths->count >= MOST_PICTURES || self->text->count + picture->len > MOST_BYTES))
    drop_every_other(self);
  const size_t start = self->text->count, count = self->lengths->count;
  char *text = rothe_array_resize(self->text, start + picture->len + 1);
  memcpy(text + start, picture->str, picture->len);
  text[start + picture->len] = ',';
  ((size_t *)rothe_array_resize(self->lengths, count + 1))[count] = picture->len + 1;
}

void album_append(const album *self, GString *json) {
  json_number(json, "frames", self->seen.frames);
  json_open(json, "pictures", '[');
  if (self->text->count > 0)
    g_string_append_len(json, self->text->data, (gssize)self->text->count - 1);
  json_close(json, ']');
}
