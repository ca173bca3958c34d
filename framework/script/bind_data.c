/* Expressions that are given by data. */
#include "data/grid.h"
#include "data/noise.h"
#include "recording/snapshot.h"
#include "results/frozen.h"
#include "script/bindings.h"
#include <math.h>
#include <string.h>

/* How the numbers of an array lie in a string. */
typedef struct packing {
  const guint8 *first;
  char kind; /* as in NumPy: f, i, u or b */
  int size;
  bool big_endian;
  ptrdiff_t strides[3]; /* in bytes */
  double unit;
} packing;

static double half_precision(unsigned bits) {
  const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
  const double size = exponent == 31 ? NAN
                      : exponent > 0 ? ldexp(1024 + fraction, exponent - 25)
                                     : ldexp(fraction, -24);
  return bits >> 15 ? -size : size;
}

static double unpack(const packing *format, const guint8 *bytes) {
  const int size = format->size;
  const bool negative = format->kind == 'i' && bytes[format->big_endian ? 0 : size - 1] >> 7;
  guint64 bits = negative ? G_MAXUINT64 : 0;
  for (int k = 0; k < size; k++)
    bits = bits << 8 | bytes[format->big_endian ? k : size - 1 - k];
  if (format->kind != 'f')
    return negative ? -(double)~bits - 1 : (double)bits;
  const guint32 low = (guint32)bits;
  float single;
  double value;
  memcpy(&single, &low, sizeof single);
  memcpy(&value, &bits, sizeof value);
  return size == 8 ? value : size == 4 ? single : half_precision(low);
}

static rothe_status unpack_grid(const packing *format, const grid_layout *layout, const char *name,
                                const expr **result) {
  const int *counts = layout->counts;
  g_autofree double *values = g_new(double, (size_t)counts[0] * counts[1] * counts[2]);
  double *out = values;
  for (int k = 0; k < counts[2]; k++)
    for (int j = 0; j < counts[1]; j++)
      for (int i = 0; i < counts[0]; i++, out++) {
        const ptrdiff_t *strides = format->strides;
        *out = unpack(format, format->first + i * strides[0] + j * strides[1] + k * strides[2]) /
               format->unit;
        if (!isfinite(*out))
          return rothe_fail(ROTHE_INVALID,
                            "%s: the value at index %d in x, %d in y and %d in z is not finite",
                            name, i + 1, j + 1, k + 1);
      }
  *result = grid_expression(layout, g_steal_pointer(&values));
  return ROTHE_OK;
}

/* grid(name, bytes, type as in NumPy, offset, unit, nearest?, and for each axis
   { count, stride, from, to }) */
static int bind_grid(lua_State *lua) {
  enum { FIRST_AXIS = 7 };
  const char *name = luaL_checkstring(lua, 1), *type = luaL_checkstring(lua, 3);
  packing format = {.first = (const guint8 *)luaL_checkstring(lua, 2) + luaL_checkinteger(lua, 4),
                    .kind = type[1],
                    .size = type[2] - '0',
                    .big_endian = type[0] == '>',
                    .unit = luaL_checknumber(lua, 5)};
  grid_layout layout = {.nearest = lua_toboolean(lua, 6)};
  for (int axis = 0; axis < 3; axis++) {
    layout.counts[axis] = (int)number_at(lua, FIRST_AXIS + axis, 1);
    format.strides[axis] = (ptrdiff_t)number_at(lua, FIRST_AXIS + axis, 2);
    layout.ends[axis][0] = number_at(lua, FIRST_AXIS + axis, 3);
    layout.ends[axis][1] = number_at(lua, FIRST_AXIS + axis, 4);
  }
  const expr *result = NULL;
  const rothe_status status = unpack_grid(&format, &layout, name, &result);
  return status == ROTHE_OK ? push_expr(lua, result) : return_status(lua, status, 0);
}

/* noise(length, seed) */
static int bind_noise(lua_State *lua) {
  return push_expr(lua, noise_expression(luaL_checknumber(lua, 1), luaL_checkinteger(lua, 2)));
}

/* state_frozen(state, expression) */
static int bind_frozen(lua_State *lua) {
  const expr *result = NULL;
  const rothe_status status =
      state_frozen(check_handle(lua, 1, STATE_TYPE), check_expr(lua, 2), &result);
  return status == ROTHE_OK ? push_expr(lua, result) : return_status(lua, status, 0);
}

/* load_state(folder) */
static int bind_load(lua_State *lua) {
  const char *folder = luaL_checkstring(lua, 1);
  return return_status(lua, snapshot_load(folder, (state **)push_handle(lua, STATE_TYPE)), 1);
}

const luaL_Reg data_bindings[] = {{"load_state", bind_load},
                                  {"grid", bind_grid},
                                  {"noise", bind_noise},
                                  {"state_frozen", bind_frozen},
                                  {0}};
