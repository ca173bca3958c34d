#include "picture.h"

#include "json.h"
#include "raster.h"
#include "ribbon.h"

enum {
  PICTURE_NUMBERS = 240000, /* which pack into 50 to 150 kB */
  CURVE_NUMBERS = 40000,
  FINE_STEPS = 65534,  /* for positions and curves */
  COLOUR_STEPS = 4095, /* for what is shown as colour */
  PIXEL_STEPS = 1023
};

/* Null if there are more than `most`. */
static GArray *collect_patches(const section *shown, const rothe_space *space, int most) {
  g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(patch));
  if (shown->mesh->dimension < 3 && shown->mesh->cell_count > most)
    return NULL;
  for (int cell = 0; cell < shown->mesh->cell_count && (int)all->len <= most; cell++)
    patches_with_ribbons(shown, space, cell, all);
  return (int)all->len <= most ? g_steal_pointer(&all) : NULL;
}

static void append_layers(GString *json, const camera *self, const double *values, size_t each,
                          int steps) {
  const rothe_frame *frame = self->source.frame;
  json_open(json, "layers", '[');
  for (int number = 0; number < layer_count(frame); number++)
    json_channel(json, NULL, values + number * each, each,
                 frame->space->mesh->dimension == 1 ? FINE_STEPS : steps, self->compressor);
  json_close(json, ']');
}

static void append_patches(GString *json, camera *self, const GArray *all) {
  const patch *patches = (const patch *)all->data;
  const size_t count = all->len, nodes = self->source.nodes;
  g_autofree double *values =
      g_new(double, 1 + count * MAX(3, nodes * layer_count(self->source.frame)));
  json_number(json, "degree", self->source.degree);
  for (int axis = 0; axis < 2; axis++) {
    for (size_t k = 0; k < 3 * count; k++)
      values[k] = patches[k / 3].corners[k % 3].page[axis];
    json_channel(json, axis == 0 ? "x" : "y", values, 3 * count, FINE_STEPS, self->compressor);
  }
  for (size_t k = 0; k < count; k++)
    values[k] = patches[k].edges;
  json_channel(json, "edges", values, count, 63, self->compressor);
  for (size_t k = 0; k < count; k++)
    sampler_evaluate(&self->source, &patches[k], values + k * nodes, count * nodes);
  append_layers(json, self, values, count * nodes, COLOUR_STEPS);
}

static void append_raster(GString *json, camera *self, const section *shown, int numbers) {
  const int layers = layer_count(self->source.frame);
  const raster painted = raster_new(shown, &self->source, MAX(numbers / (layers + 1), 64));
  const size_t pixels = (size_t)painted.width * painted.height;
  json_number(json, "width", painted.width);
  json_number(json, "height", painted.height);
  append_layers(json, self, painted.images, pixels, PIXEL_STEPS);
  json_channel(json, "sizes", painted.images + layers * pixels, pixels, 31, self->compressor);
  g_free(painted.images);
}

static void append_view(GString *json, camera *self, const section *shown, int numbers) {
  const int each = 7 + self->source.nodes * layer_count(self->source.frame);
  g_autoptr(GArray) patches = collect_patches(shown, self->source.frame->space, numbers / each);
  json_open(json, NULL, '{');
  json_open(json, "box", '[');
  for (int k = 0; k < 4; k++)
    json_number(json, NULL, (k % 2 ? shown->high : shown->low)[k / 2]);
  json_close(json, ']');
  json_number(json, "level", shown->level);
  if (patches)
    append_patches(json, self, patches);
  else
    append_raster(json, self, shown, numbers);
  json_close(json, '}');
}

void append_picture(GString *json, camera *self, const rothe_frame *frame) {
  const rothe_mesh *mesh = frame->space->mesh;
  const int views = mesh->dimension == 3 ? 3 : 1;
  sampler_use(&self->source, frame);
  json_open(json, NULL, '{');
  json_number(json, "time", frame->time);
  json_number(json, "dimension", mesh->dimension);
  json_number(json, "cells", mesh->cell_count);
  json_open(json, "views", '[');
  for (int normal = 2; normal > 2 - views; normal--) {
    const section shown = section_new(mesh, normal, self->slices[normal]);
    append_view(json, self, &shown, mesh->dimension == 1 ? CURVE_NUMBERS : PICTURE_NUMBERS / views);
  }
  json_close(json, ']');
  json_close(json, '}');
}
