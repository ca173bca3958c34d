/* Reads grey PNG files for rothe.grid. */
#include <lauxlib.h>
#include <png.h>
#include <rothe/status.h>
#include <string.h>

/* A pixel takes 6 bytes here and 8 in the grid. */
static const double most_pixels = 1e8;

typedef struct reading {
  const char *next, *end;
  png_structp png;
  png_infop info;
  lua_State *lua;
} reading;

static void take_bytes(png_structp png, png_bytep out, size_t count) {
  reading *self = png_get_io_ptr(png);
  if (count > (size_t)(self->end - self->next))
    png_error(png, "it is cut short");
  memcpy(out, self->next, count);
  self->next += count;
}

static void raise_error(png_structp png, png_const_charp message) {
  lua_State *lua = ((reading *)png_get_error_ptr(png))->lua;
  lua_pushstring(lua, message);
  lua_error(lua);
}

static void ignore_warning(png_structp png, png_const_charp message) {
  (void)png;
  (void)message;
}

/* Every format becomes three samples of 16 bits, with no correction for gamma. */
static int decode(lua_State *lua) {
  enum { SAMPLE = 2, PIXEL = 3 * SAMPLE };
  reading *self = lua_touserdata(lua, 1);
  png_set_error_fn(self->png, self, raise_error, ignore_warning);
  png_set_read_fn(self->png, self, take_bytes);
  png_read_info(self->png, self->info);
  const size_t width = png_get_image_width(self->png, self->info),
               height = png_get_image_height(self->png, self->info);
  if ((double)width * (double)height > most_pixels)
    png_error(self->png, "it has more than 100 million pixels");
  png_set_expand_16(self->png);
  png_set_gray_to_rgb(self->png);
  png_set_strip_alpha(self->png);
  const int passes = png_set_interlace_handling(self->png);
  png_read_update_info(self->png, self->info);
  png_bytep pixels = lua_newuserdatauv(lua, width * height * PIXEL, 0);
  for (size_t row = 0; row < passes * height; row++)
    png_read_row(self->png, pixels + row % height * width * PIXEL, NULL);
  for (size_t k = 0; k < width * height; k++) {
    if (memcmp(pixels + k * PIXEL, pixels + k * PIXEL + SAMPLE, PIXEL - SAMPLE) != 0)
      png_error(self->png, "it has colours; save it as a grey image");
    memmove(pixels + k * SAMPLE, pixels + k * PIXEL, SAMPLE);
  }
  lua_pushlstring(lua, (const char *)pixels, width * height * SAMPLE);
  lua_pushinteger(lua, (lua_Integer)width);
  lua_pushinteger(lua, (lua_Integer)height);
  return 3;
}

/* (contents): the samples from the top row down as big-endian 16-bit numbers, the width and the
   height; or nil and the cause. */
static int read_png(lua_State *lua) {
  size_t size = 0;
  const char *contents = luaL_checklstring(lua, 1, &size);
  reading self = {contents, contents + size,
                  png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL), NULL, lua};
  self.info = png_create_info_struct(self.png);
  lua_pushnil(lua);
  lua_pushcfunction(lua, decode);
  lua_pushlightuserdata(lua, &self);
  const int outcome = lua_pcall(lua, 1, 3, 0);
  png_destroy_read_struct(&self.png, &self.info, NULL);
  return outcome == LUA_OK ? 3 : 2;
}

ROTHE_API int luaopen_rothe_png_reader(lua_State *lua);
int luaopen_rothe_png_reader(lua_State *lua) {
  lua_pushcfunction(lua, read_png);
  return 1;
}
