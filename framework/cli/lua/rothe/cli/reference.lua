-- The plugin reference of the manual, from the descriptors: `rothe list --markdown`.
local core = require "rothe.core"

local function add_options(lines, options)
  if #options == 0 then return end
  lines[#lines + 1] = "| option | value | default | meaning |\n|---|---|---|---|"
  for _, option in ipairs(options) do
    local help = (option.help or ""):gsub("|", "\\|")
    lines[#lines + 1] = ("| `%s` | %s | %s | %s |"):format(
      option.name,
      option.accepts,
      option.default or "",
      help
    )
  end
  lines[#lines + 1] = ""
end

---@param plugins table[]
---@return string
return function(plugins)
  local lines = {
    "# Plugin reference\n\nGenerated from the descriptors by `./dev reference`.\n\n## Keys of a method\n",
  }
  add_options(lines, core.method_keys())
  for i, plugin in ipairs(plugins) do
    if i == 1 or plugin.kind ~= plugins[i - 1].kind then
      lines[#lines + 1] = ("## %ss\n"):format((plugin.kind:gsub("^.", string.upper)))
    end
    local facts = { plugin.summary:gsub("^.", string.upper) .. "." }
    facts[#facts + 1] = plugin.source and plugin.source .. "."
    facts[#facts + 1] = plugin.refuses and "It refuses " .. plugin.refuses .. "."
    facts[#facts + 1] = plugin.licence and "It brings in code under " .. plugin.licence .. "."
    lines[#lines + 1] = ("### %s\n\n%s\n"):format(plugin.name, table.concat(facts, " "))
    add_options(lines, plugin.options)
  end
  return table.concat(lines, "\n")
end
