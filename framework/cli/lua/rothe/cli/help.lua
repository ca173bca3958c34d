-- rothe help
local arguments = require "rothe.cli.arguments"
local core = require "rothe.core"
local errors = require "rothe.errors"
local json = require "rothe.cli.json"

local function print_options(prefix, options)
  for _, option in ipairs(options) do
    local default = option.default and "; default " .. option.default or ""
    print(("  %s%s (%s%s)"):format(prefix, option.name, option.accepts, default))
    if option.help then print("      " .. option.help) end
  end
end

local function print_plugin(plugin)
  print(("%s %s: %s"):format(plugin.kind, plugin.name, plugin.summary))
  for _, fact in ipairs { "order", "source", "refuses", "licence", "file" } do
    if plugin[fact] then print(("%s: %s"):format(fact, plugin[fact])) end
  end
  print(#plugin.options > 0 and "options:" or "options: none")
  local prefix = plugin.kind == "output" and "output." .. plugin.name or plugin.kind
  print_options(prefix .. ".", plugin.options)
end

local editor_help = [[
The Lua modules carry annotations, from which an editor completes and checks a script. For any editor
with the Lua language server (LuaLS), save this as .luarc.json in the folder of your scripts:

  { "runtime.version": "Lua 5.4", "workspace.library": [%s] }

The manual's page lua.md describes the functions. These plugins are also called lua:
]]

---@param options table
return function(options)
  local name = options[1]
  if name == nil or arguments.commands[name] then
    io.write(arguments.usage())
    return
  end
  if name == "method" then
    print "Besides a plugin of each kind (see `rothe list`), a method may set:"
    return print_options("", core.method_keys())
  end
  if name == "lua" then print(editor_help:format(json.encode(core.home_path "lua"))) end
  local names, found = { "method" }, false
  for _, plugin in ipairs((core.plugins())) do
    names[#names + 1] = plugin.name
    if plugin.name == name then
      if found then print() end
      print_plugin(plugin)
      found = true
    end
  end
  if not found then errors.unknown("plugin", name, names) end
end
