-- Checks the options of a table in a file, and reads it.
local core = require "rothe.core"
local errors = require "rothe.errors"

---@alias rothe.Column integer|string  a position from 1, or a name in the header

---@class rothe.TableOptions
---@field columns { [1]: rothe.Column|rothe.Column[], [2]: rothe.Column }?
---@field origin string?  the date and time at which the argument is 0
---@field unit ("s"|"min"|"h"|"d")?
---@field format string?  as for strptime
---@field missing (number|string|(number|string)[]|boolean)?

local seconds_in = { s = 1, min = 60, h = 3600, d = 86400 }
local most_argument_columns = 8 -- as in input/table/table.h

local function is_column(value)
  if type(value) == "string" then return value:find "%S" end
  return type(value) == "number" and value % 1 == 0 and value >= 1 and value < 1e6
end

local function listed(value) return type(value) == "table" and value or { value } end

local function flat_columns(columns)
  if columns == nil then return {} end
  local first = errors.is_list(columns, function() return true end, 2) and listed(columns[1])
  errors.expect(
    first
      and errors.is_list(first, is_column)
      and #first >= 1
      and #first <= most_argument_columns
      and is_column(columns[2]),
    "columns",
    'two positions or names, such as { 1, "Air" } or { { "Date", "Time" }, "Air" }',
    columns
  )
  local flat = { table.unpack(first) }
  flat[#flat + 1] = columns[2]
  return flat
end

local function missing_words(missing)
  if not missing then return nil end
  local function is_word(value) return errors.is_finite(value) or type(value) == "string" end
  local values, words = missing == true and {} or listed(missing), {}
  errors.expect(
    errors.is_list(values, is_word),
    "missing",
    "a number, a word, a list of them, or true",
    missing
  )
  for k, value in ipairs(values) do
    words[k] = type(value) == "number" and ("%.16e"):format(value) or value
  end
  return words
end

---@param argument rothe.Value
---@param path string  relative to the script
---@param options rothe.TableOptions
---@return rothe.Value
return function(argument, path, options)
  errors.expect_keys(options, "table", { "columns", "origin", "unit", "format", "missing" })
  for key, example in pairs { origin = '"2024-03-01 00:00"', format = '"%d/%m/%y %H:%M"' } do
    local value = options[key]
    errors.expect(value == nil or type(value) == "string", key, "text such as " .. example, value)
  end
  if options.unit ~= nil and not seconds_in[options.unit] then
    errors.unknown("unit", options.unit, { "s", "min", "h", "d" })
  end
  local result, notices = errors.check(
    core.read_table(
      argument,
      errors.beside_script(path),
      flat_columns(options.columns),
      options.origin,
      options.format,
      seconds_in[options.unit],
      missing_words(options.missing)
    )
  )
  for line in notices:gmatch "[^\n]+" do
    errors.notice(line)
  end
  return result
end
