-- The user's functions that are options of plugins, with checks of what they return.
local errors = require "rothe.errors"

local functions = {}

---@class rothe.Wanted  what a plugin asks of a function
---@field name string
---@field accepts string  the type and the range, in words
---@field integer boolean
---@field least number
---@field most number  no bounds if both are 0
---@field count integer  of the items of a list; negative for a single value

-- The function has returned by now, so the error points at its first line.
local function refuse(callback, key, format, ...)
  local source = debug.getinfo(callback, "S")
  local place =
    { name = source.source:match "^@(.*)" or source.short_src, line = source.linedefined }
  local message = ("the result of %s: %s"):format(key, format:format(...))
  errors.raise(message, 2, nil, source.linedefined > 0 and { place } or nil)
end

local function shown(value)
  return type(value) == "table" and "a table"
    or type(value) == "string" and ("%q"):format(value)
    or tostring(value)
end

local function fits(value, wanted)
  if not errors.is_finite(value) or wanted.integer and value % 1 ~= 0 then return false end
  return wanted.least == 0 and wanted.most == 0 or value >= wanted.least and value <= wanted.most
end

-- The results as a list of numbers. In a list of integers, true and false count as 1 and 0.
local function checked_call(callback, key, arguments, wanted)
  local result, numbers, single = callback(arguments), {}, wanted.count < 0
  if single and result == nil or not single and type(result) ~= "table" then
    refuse(
      callback,
      key,
      "%s must be %s, not %s",
      wanted.name,
      single and wanted.accepts or "a table",
      shown(result)
    )
  end
  for index, value in pairs(single and { result } or result) do
    if not single and (math.type(index) ~= "integer" or index < 1 or index > wanted.count) then
      refuse(
        callback,
        key,
        "the keys of %s must be from 1 to %d, not %s",
        wanted.name,
        wanted.count,
        shown(index)
      )
    end
    if wanted.integer and type(value) == "boolean" then value = value and 1 or 0 end
    if not fits(value, wanted) then
      local name = single and wanted.name or ("%s[%d]"):format(wanted.name, index)
      refuse(callback, key, "%s must be %s, not %s", name, wanted.accepts, shown(value))
    end
    numbers[index] = value
  end
  return numbers
end

---@param settings rothe.Settings
---@param guarded fun(callback: function, ...): any  calls, and keeps an error for the user
---@return table<string, fun(arguments: table, wanted: rothe.Wanted): number[]>
function functions.of_options(settings, guarded)
  local by_key = {}
  for key, callback in pairs(settings) do
    if type(callback) == "function" and key:find "%." then
      by_key[key] = function(...) return guarded(checked_call, callback, key, ...) end
    end
  end
  return by_key
end

return functions
