/* What the plugin under test declares, and whether its options are sound. */
#include "check/check.h"
#include "host/host.h"
#include "host/kinds.h"
#include "host/registry.h"
#include <rothe/estimator.h>
#include <rothe/integrator.h>
#include <string.h>

static size_t option_bytes(const rothe_option *option) {
  static const size_t bytes[] = {
      [ROTHE_NUMBER] = sizeof(double), [ROTHE_INTEGER] = sizeof(int),
      [ROTHE_BOOLEAN] = sizeof(bool),  [ROTHE_CHOICE] = sizeof(int),
      [ROTHE_TEXT] = sizeof(char *),   [ROTHE_FUNCTION] = sizeof(rothe_function *)};
  return bytes[option->type];
}

static rothe_status examine_option(const rothe_plugin *plugin, const rothe_option *option) {
  if ((unsigned)option->type > ROTHE_FUNCTION || (option->type == ROTHE_CHOICE && !option->choices))
    return rothe_fail(ROTHE_INVALID, "the option '%s' lacks a valid type, or its choices",
                      option->name);
  const size_t end = option->offset + option_bytes(option);
  if (end > plugin->state_size)
    return rothe_fail(ROTHE_INVALID, "the option '%s' ends at byte %zu, but state_size is %zu",
                      option->name, end, plugin->state_size);
  for (const rothe_option *other = plugin->options; other < option; other++)
    if (strcmp(other->name, option->name) == 0 ||
        (other->offset < end && option->offset < other->offset + option_bytes(other)))
      return rothe_fail(ROTHE_INVALID,
                        "the options '%s' and '%s' share a name or a member of the state",
                        other->name, option->name);
  return ROTHE_OK;
}

static rothe_status examine(const rothe_plugin *plugin) {
  for (const rothe_option *option = plugin->options; option && option->name; option++)
    ROTHE_TRY(examine_option(plugin, option));
  g_autofree void *trial = g_malloc0(plugin->state_size + 1);
  if (options_fill(plugin->options, NULL, "", trial) != ROTHE_OK)
    return rothe_fail(ROTHE_INVALID, "a default is not valid: %s", rothe_last_error());
  return ROTHE_OK;
}

static void put_text(lua_State *lua, const char *key, const char *text) {
  lua_pushstring(lua, text);
  lua_setfield(lua, -2, key);
}

static void put_refusals(lua_State *lua, unsigned refused) {
  lua_newtable(lua);
  put_flag(lua, "nonlinear", refused & ROTHE_NONLINEAR);
  put_flag(lua, "varying_data", refused & ROTHE_VARYING_DATA);
  put_flag(lua, "high_degree", refused & ROTHE_HIGH_DEGREE);
  put_flag(lua, "complex_shifts", refused & ROTHE_COMPLEX_SHIFTS);
  put_flag(lua, "local_refinement", refused & ROTHE_LOCAL_REFINEMENT);
  for (int dimension = 1; dimension <= 3; dimension++) {
    lua_pushboolean(lua, (refused & ROTHE_1D << (dimension - 1)) != 0);
    lua_rawseti(lua, -2, dimension);
  }
  lua_setfield(lua, -2, "refuses");
}

static void put_kind_facts(lua_State *lua, const rothe_plugin *plugin) {
  if (plugin->kind == ROTHE_INTEGRATOR) {
    const rothe_integrator *integrator = (const rothe_integrator *)plugin;
    put_number(lua, "order", integrator->order);
    put_number(lua, "max_growth", integrator->max_growth);
    put_number(lua, "stable_angle", integrator->stable_angle);
    put_flag(lua, "interpolates", integrator->interpolate);
  }
  if (plugin->kind == ROTHE_ESTIMATOR)
    put_flag(lua, "transports", ((const rothe_estimator *)plugin)->transport);
}

int check_load_subject(lua_State *lua) {
  const rothe_plugin *plugin = NULL;
  const rothe_status status = registry_load(luaL_checkstring(lua, 1), &plugin);
  if (status != ROTHE_OK)
    return return_status(lua, status, 0);
  registry_prefer(plugin);
  lua_newtable(lua);
  put_text(lua, "kind", kind_names[plugin->kind]);
  put_text(lua, "name", plugin->name);
  put_text(lua, "summary", plugin->summary);
  put_text(lua, "fault", examine(plugin) == ROTHE_OK ? NULL : rothe_last_error());
  put_flag(lua, "refines_locally", plugin->brings & ROTHE_LOCAL_REFINEMENT);
  put_refusals(lua, plugin_refusals(plugin));
  put_kind_facts(lua, plugin);
  return 1;
}

static rothe_status find_with(const char *path, const plugin_host *host) {
  const rothe_plugin *plugin = NULL;
  ROTHE_TRY(registry_load(path, &plugin));
  return host_find(host, plugin->kind, plugin->name, &plugin);
}

int check_subject_options(lua_State *lua) {
  const char *path = luaL_checkstring(lua, 1);
  settings *values = read_settings(lua, 2);
  plugin_host *host = host_new(values);
  const rothe_status status = find_with(path, host);
  host_free(host);
  g_hash_table_unref(values);
  lua_pushboolean(lua, true);
  return return_status(lua, status, 1);
}
