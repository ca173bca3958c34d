-- Values that --param can change.
local errors = require "rothe.errors"

local parameters = {
  ---@type table<string, string|number|boolean>
  given = {},
  ---@type table<string, boolean>
  declared = {},
}

-- Lua's integers wrap around, so a number stays one only if the default is one and its square fits.
local function like(default, value)
  if math.type(value) ~= "integer" then return value end
  local small = value > -(1 << 31) and value < 1 << 31
  return small and math.type(default) ~= "float" and value or value + 0.0
end

---The default, unless the command line gives another value.
---@generic T: number|string|boolean
---@param name string
---@param default T
---@return T
function parameters.get(name, default, ...)
  if ... ~= nil then errors.notice_extra("rothe.parameter", 2) end
  errors.expect(type(name) == "string", "the name given to rothe.parameter", "a string", name)
  parameters.declared[name] = true
  local text = parameters.given[name]
  if text == nil then
    errors.expect(default ~= nil, "the default of " .. name, "given, or set by --param", default)
    return default
  end
  if type(text) ~= "string" or type(default) == "string" then return like(default, text) end
  local value, expected = tonumber(text), "a number"
  if type(default) == "boolean" then
    value, expected = ({ ["true"] = true, ["false"] = false })[text], "true or false"
  end
  errors.expect(value ~= nil, "--param " .. name, expected, text)
  return like(default, value)
end

---Refuses a given name that the script never asked for.
function parameters.check_all_used()
  for _, name in ipairs(errors.sorted_keys(parameters.given)) do
    if not parameters.declared[name] then
      errors.unknown("--param", name, errors.sorted_keys(parameters.declared))
    end
  end
end

return parameters
