/* Draws the shapes of rothe.plot into a PNG file. It is a module of its own, so that only diagrams
   pay for loading Cairo. */
#include <cairo.h>
#include <lauxlib.h>
#include <math.h>
#include <rothe/status.h>

static const double resolution = 2; /* pixels to a unit */

/* Raw reads of the shape on top of the stack cannot raise an error. */
static double number(lua_State *lua, int position) {
  lua_rawgeti(lua, -1, position);
  const double value = lua_tonumber(lua, -1);
  lua_pop(lua, 1);
  return value;
}

/* {1, colour, x, y, anchor, angle, size, text} */
static void draw_text(lua_State *lua, cairo_t *canvas) {
  const char *text = lua_rawgeti(lua, -1, 8) == LUA_TSTRING ? lua_tostring(lua, -1) : "";
  lua_pop(lua, 1);
  cairo_text_extents_t extents;
  cairo_save(canvas);
  cairo_set_font_size(canvas, number(lua, 7));
  cairo_text_extents(canvas, text, &extents);
  cairo_translate(canvas, number(lua, 3), number(lua, 4));
  cairo_rotate(canvas, number(lua, 6) * M_PI / 180);
  cairo_move_to(canvas, -number(lua, 5) * extents.x_advance, 0);
  cairo_show_text(canvas, text);
  cairo_restore(canvas);
}

/* {2, colour, width, x1, y1, ...}; a width of 0 fills the polygon. */
static void draw_path(lua_State *lua, cairo_t *canvas) {
  cairo_new_path(canvas);
  for (int at = 4; at < (int)lua_rawlen(lua, -1); at += 2)
    cairo_line_to(canvas, number(lua, at), number(lua, at + 1));
  cairo_set_line_width(canvas, number(lua, 3));
  (number(lua, 3) > 0 ? cairo_stroke : cairo_fill)(canvas);
}

/* (path, width, height, shapes): whether it worked, and the cause. */
static int write_png(lua_State *lua) {
  const char *path = luaL_checkstring(lua, 1);
  const double width = luaL_checknumber(lua, 2), height = luaL_checknumber(lua, 3);
  luaL_checktype(lua, 4, LUA_TTABLE);
  cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(resolution * width),
                                                      (int)(resolution * height));
  cairo_t *canvas = cairo_create(image);
  cairo_scale(canvas, resolution, resolution);
  cairo_select_font_face(canvas, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  for (int k = 1; lua_rawgeti(lua, 4, k) == LUA_TTABLE; k++, lua_pop(lua, 1)) {
    const unsigned colour = (unsigned)number(lua, 2);
    cairo_set_source_rgb(canvas, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
    (number(lua, 1) == 1 ? draw_text : draw_path)(lua, canvas);
  }
  const cairo_status_t status = cairo_surface_write_to_png(image, path);
  cairo_destroy(canvas);
  cairo_surface_destroy(image);
  lua_pushboolean(lua, status == CAIRO_STATUS_SUCCESS);
  lua_pushstring(lua, cairo_status_to_string(status));
  return 2;
}

ROTHE_API int luaopen_rothe_png(lua_State *lua);
int luaopen_rothe_png(lua_State *lua) {
  lua_pushcfunction(lua, write_png);
  return 1;
}
