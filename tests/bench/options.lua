-- Runs `rothe check` on every shipped plugin at every choice and small integer of each option, and at
-- the ends of other ranges. It prints what neither passes nor is refused, and takes some minutes.
local rothe = require "rothe"

local only = rothe.parameter("only", "") -- a pattern for the plugins' names

local function values_of(option)
  local values, low, high = {}, option.accepts:match "from (%S+) to (%S+)"
  local words = option.accepts:match "^one of: (.*)"
    or option.accepts:match "^true" and "true false"
  for word in (words or ""):gmatch "%S+" do
    table.insert(values, word)
  end
  if low and option.accepts:find "integer" then
    for value = tonumber(low), tonumber(high), high - low <= 10 and 1 or high - low do
      table.insert(values, ("%d"):format(value))
    end
  elseif low then
    values = { low, high }
  end
  return values
end

local tried, failed = 0, 0

local function try(plugin, option, value)
  local program = plugin.file:gsub("plugins/[^/]*/[^/]*$", "rothe")
  local command = ("'%s' check '%s' --set %s=%s 2>&1"):format(
    program,
    plugin.file,
    option.name,
    value
  )
  local process = assert(io.popen(command))
  local output = process:read "a"
  local _, _, status = process:close()
  tried, failed = tried + 1, failed + (status == 1 and 1 or 0)
  for line in output:gmatch "\nFAIL +([^\n]*)" do
    print(("%s, %s = %s: %s"):format(plugin.name, option.name, value, line))
  end
end

for _, plugin in ipairs(rothe.plugins()) do
  for _, option in ipairs(plugin.name:find(only) and plugin.options or {}) do
    for _, value in ipairs(values_of(option)) do
      if value ~= option.default then try(plugin, option, value) end
    end
  end
end
print(("%d settings tried, %d failed"):format(tried, failed))
os.exit(failed == 0, true)
