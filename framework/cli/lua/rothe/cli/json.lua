-- Writes JSON. A table is an array if it has a first item or is marked with json.array.
local errors = require "rothe.errors"

local json = {}

local array_type = {}

---@param list table
---@return table
function json.array(list) return setmetatable(list, array_type) end

local function quoted(text)
  local unsafe = utf8.len(text) and '[%c"\\]' or '[%c"\\\128-\255]'
  return '"' .. text:gsub(unsafe, function(c) return ("\\u%04x"):format(c:byte()) end) .. '"'
end

---@param value any
---@return string
function json.encode(value)
  if type(value) == "string" then return quoted(value) end
  if math.type(value) == "float" then
    return errors.is_finite(value) and ("%.17g"):format(value) or "null"
  end
  if type(value) ~= "table" then return value == nil and "null" or tostring(value) end
  local items = {}
  if value[1] ~= nil or getmetatable(value) == array_type then
    for i, item in ipairs(value) do
      items[i] = json.encode(item)
    end
    return "[" .. table.concat(items, ", ") .. "]"
  end
  for i, key in ipairs(errors.sorted_keys(value)) do
    items[i] = quoted(tostring(key)) .. ": " .. json.encode(value[key])
  end
  return "{" .. table.concat(items, ", ") .. "}"
end

return json
