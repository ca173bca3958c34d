/* The MPI ranks, for rothe.ranks. */
#include "ranks/team.h"
#include "script/bindings.h"

static int start_ranks(lua_State *lua) {
  lua_pushboolean(lua, true);
  return return_status(lua, team_start(), 1);
}

static int launched_rank(lua_State *lua) {
  lua_pushinteger(lua, team_launched_rank());
  return 1;
}

/* rank(): this rank, from 0, and how many there are. */
static int rank(lua_State *lua) {
  lua_pushinteger(lua, team_rank());
  lua_pushinteger(lua, team_size());
  return 2;
}

static int work_alone(lua_State *lua) {
  lua_pushboolean(lua, team_work_alone(lua_toboolean(lua, 1)));
  return 1;
}

static int maximum_of_ranks(lua_State *lua) {
  double value = luaL_checknumber(lua, 1);
  team_maximum(1, &value);
  lua_pushinteger(lua, (lua_Integer)value);
  return 1;
}

static int is_blamed(lua_State *lua) {
  lua_pushboolean(lua, team_blames_me());
  return 1;
}

/* end_together(status, message): see team_end. */
static int end_together(lua_State *lua) {
  team_end(lua_tostring(lua, 2), (int)luaL_checkinteger(lua, 1));
  return 0;
}

static const network *check_network(lua_State *lua) {
  if (!team_network())
    luaL_error(lua, "there is no other rank");
  return team_network();
}

/* send(rank, text) */
static int send(lua_State *lua) {
  size_t bytes = 0;
  const char *text = luaL_checklstring(lua, 2, &bytes);
  check_network(lua)->send((int)luaL_checkinteger(lua, 1), text, (int)bytes);
  return 0;
}

/* receive(): the text that waits and its sender, or nothing. */
static int receive(lua_State *lua) {
  int bytes = 0;
  const int from = check_network(lua)->probe(&bytes);
  if (from < 0)
    return 0;
  luaL_Buffer text;
  team_network()->receive(from, luaL_buffinitsize(lua, &text, bytes), bytes);
  luaL_pushresultsize(&text, bytes);
  lua_pushinteger(lua, from);
  return 2;
}

const luaL_Reg rank_bindings[] = {{"start_ranks", start_ranks},
                                  {"launched_rank", launched_rank},
                                  {"rank", rank},
                                  {"work_alone", work_alone},
                                  {"maximum_of_ranks", maximum_of_ranks},
                                  {"is_blamed", is_blamed},
                                  {"end_together", end_together},
                                  {"send", send},
                                  {"receive", receive},
                                  {0}};
