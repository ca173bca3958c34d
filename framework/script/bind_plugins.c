/* Descriptors as Lua tables, for listings, help and the reference page. */
#include "host/kinds.h"
#include "host/registry.h"
#include "script/bindings.h"
#include "stepping/method.h"
#include <rothe/integrator.h>

static void set_text(lua_State *lua, const char *key, const char *text) {
  lua_pushstring(lua, text);
  lua_setfield(lua, -2, key);
}

static void push_options(lua_State *lua, const rothe_option *options) {
  lua_newtable(lua);
  for (int i = 0; options && options[i].name; i++) {
    lua_newtable(lua);
    set_text(lua, "name", options[i].name);
    set_text(lua, "default", options[i].initial);
    set_text(lua, "help", options[i].help);
    set_text(lua, "accepts", keep_text(option_domain(&options[i])));
    lua_rawseti(lua, -2, i + 1);
  }
}

static void push_plugin(lua_State *lua, const rothe_plugin *plugin) {
  lua_newtable(lua);
  set_text(lua, "kind", kind_names[plugin->kind]);
  set_text(lua, "name", plugin->name);
  set_text(lua, "summary", plugin->summary ? plugin->summary : "");
  set_text(lua, "source", plugin->source);
  set_text(lua, "licence", plugin->licence);
  set_text(lua, "file", registry_path(plugin));
  set_text(lua, "refuses",
           plugin_refusals(plugin) ? keep_text(describe_traits(plugin_refusals(plugin))) : NULL);
  push_options(lua, plugin->options);
  lua_setfield(lua, -2, "options");
  if (plugin->kind == ROTHE_INTEGRATOR) {
    lua_pushinteger(lua, ((const rothe_integrator *)plugin)->order);
    lua_setfield(lua, -2, "order");
  }
}

static int push_plugins(lua_State *lua) {
  const GPtrArray *plugins = lua_touserdata(lua, 1);
  const GString *complaints = lua_touserdata(lua, 2);
  lua_newtable(lua);
  for (guint i = 0; i < plugins->len; i++) {
    push_plugin(lua, plugins->pdata[i]);
    lua_rawseti(lua, -2, i + 1);
  }
  lua_pushstring(lua, complaints->str);
  return 2;
}

/* plugins(): all of them, and a line for each file that was refused. */
static int plugins(lua_State *lua) {
  GString *complaints = g_string_new(NULL);
  GPtrArray *all = registry_all(complaints);
  lua_pushcfunction(lua, push_plugins);
  lua_pushlightuserdata(lua, all);
  lua_pushlightuserdata(lua, complaints);
  const int outcome = lua_pcall(lua, 2, 2, 0);
  g_ptr_array_unref(all);
  g_string_free(complaints, TRUE);
  return outcome == LUA_OK ? 2 : lua_error(lua);
}

static rothe_status check_names(const settings *values) {
  method chosen;
  ROTHE_TRY(method_read(values, &chosen));
  for (int kind = 0; kind < KIND_COUNT; kind++) {
    const char *name = settings_get(values, kind_names[kind]);
    const rothe_plugin *plugin = NULL;
    if (name && kind != ROTHE_OUTPUT) /* that key holds the folder */
      ROTHE_TRY(registry_find(kind, name, &plugin));
  }
  return ROTHE_OK;
}

/* check_settings(settings): refuses misspelt keys and plugins without solving anything. */
static int check_settings(lua_State *lua) {
  settings *values = read_settings(lua, 1);
  const rothe_status status = check_names(values);
  g_hash_table_unref(values);
  return return_status(lua, status, 1);
}

/* distributes(solver): whether it is built on MPI. */
static int distributes(lua_State *lua) {
  const rothe_plugin *plugin = NULL;
  lua_pushboolean(lua, registry_find(ROTHE_SOLVER, luaL_checkstring(lua, 1), &plugin) == ROTHE_OK &&
                           !(plugin_refusals(plugin) & ROTHE_DISTRIBUTED));
  return 1;
}

static int method_keys(lua_State *lua) {
  push_options(lua, method_options);
  return 1;
}

const luaL_Reg plugin_bindings[] = {{"plugins", plugins},
                                    {"method_keys", method_keys},
                                    {"check_settings", check_settings},
                                    {"distributes", distributes},
                                    {0}};
