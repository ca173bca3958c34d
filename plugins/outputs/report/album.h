/* The pictures of a run, in bounded space. When it is full, every other one is dropped. */
#ifndef REPORT_ALBUM_H
#define REPORT_ALBUM_H

#include <glib.h>
#include <rothe/plugin.h>

typedef struct album {
  rothe_array *text;    /* the pictures one after another, each followed by a comma */
  rothe_array *lengths; /* of size_t */
  struct {
    int frames;   /* offered so far */
    int halvings; /* the pictures are those of every 2^halvings-th frame */
  } seen;
} album;

/* Registers all of it as history. */
void album_init(album *self, rothe_context *context);

/* Counts a frame, and says whether its picture is due. */
bool album_offer(album *self);
void album_add(album *self, const GString *picture);

/* Appends the keys `frames` and `pictures`. */
void album_append(const album *self, GString *json);

#endif
