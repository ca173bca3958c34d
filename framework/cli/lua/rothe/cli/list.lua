-- rothe list
local core = require "rothe.core"
local json = require "rothe.cli.json"

local function print_json(plugins)
  local by_kind = {}
  for _, plugin in ipairs(plugins) do
    json.array(plugin.options)
    by_kind[plugin.kind] = by_kind[plugin.kind] or {}
    table.insert(by_kind[plugin.kind], plugin)
  end
  print(json.encode(by_kind))
end

---@param options table
return function(options)
  local plugins, complaints = core.plugins()
  io.stderr:write((complaints:gsub("[^\n]+", "rothe: %0")))
  if options.markdown then
    io.write(require "rothe.cli.reference"(plugins))
    return
  end
  if options.json then return print_json(plugins) end
  for i, plugin in ipairs(plugins) do
    if i == 1 or plugin.kind ~= plugins[i - 1].kind then print(plugin.kind .. "s") end
    print(("  %-19s %s"):format(plugin.name, plugin.summary))
  end
end
