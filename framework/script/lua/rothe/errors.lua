-- Errors that name the user's file and line, and checks of the user's arguments.
local core = require "rothe.core"

local errors = {}

---@class rothe.Place
---@field file string?  nil for code that did not come from a file
---@field name string
---@field line integer

local own_folder = debug.getinfo(1, "S").source:match "^(.*/)"

-- Errors are plain strings, so the exit status of the last one is kept aside.
local last = { message = "", status = 2 }

---The innermost place on the stack that is the user's.
---@return rothe.Place?
function errors.caller()
  for level = 2, math.maxinteger do
    local frame = debug.getinfo(level, "Sl")
    if not frame then return nil end
    if frame.currentline > 0 and frame.source:sub(1, #own_folder) ~= own_folder then
      local file = frame.source:match "^@(.*)"
      return { file = file, name = file or frame.short_src, line = frame.currentline }
    end
  end
end

-- A call has one line, however long its table is, so the word is looked up in the file: from the
-- call onwards, or else before it.
local function line_of(word, place)
  local file = place.file and word ~= "" and io.open(place.file, "rb")
  if not file then return nil end
  local pattern =
    word:gsub("%p", "%%%0"):gsub("^[%w_]", "%%f[%%w_]%0"):gsub("[%w_]$", "%0%%f[^%%w_]")
  local found, number = nil, 0
  for line in (file:read "a" or ""):gmatch "[^\n]*" do
    number = number + 1
    if (not found or found < place.line) and line:gsub("%-%-.*", ""):find(pattern) then
      found = number
    end
  end
  file:close()
  return found
end

---Raises an error at the first of `places` whose file holds `word`.
---@param message string
---@param status integer?  the exit status; 2 by default
---@param word string?
---@param places rothe.Place[]?  the caller by default
function errors.raise(message, status, word, places)
  places = places or { errors.caller() }
  local place, line = places[1], nil
  for _, candidate in ipairs(places) do
    line = line_of(word or "", candidate)
    if line then
      place = candidate
      break
    end
  end
  if place then message = ("%s:%d: %s"):format(place.name, line or place.line, message) end
  last = { message = message, status = status or 2 }
  error(message, 0)
end

---Passes on the results of a function of rothe.core, or raises its failure.
---@return any ...
function errors.check(result, ...)
  if result == nil then errors.raise(...) end
  return result, ...
end

---The exit status for an error that reached the top.
---@param message string
---@return integer
function errors.status(message)
  if message:find "not enough memory$" then return 1 end -- Lua's own words
  return last.message ~= "" and message:find(last.message, 1, true) and last.status or 2
end

---@param what string
---@param word any
---@param valid string[]
---@param places rothe.Place[]?
function errors.unknown(what, word, valid, places)
  local _, message, status, culprit = core.unknown(what, tostring(word), valid)
  errors.raise(message, status, culprit, places)
end

local type_names = { [core.Expression] = "an expression", [core.Mesh] = "a mesh" }

---Raises unless `valid`, as in "cells must be a positive integer, not a table".
---@param valid any
---@param key string  its last word locates the line
---@param expected string
---@param value any
function errors.expect(valid, key, expected, value)
  if valid then return end
  local given = type_names[getmetatable(value)]
    or type(value) == "string" and ("%q"):format(value)
    or (type(value) == "table" or type(value) == "function") and "this " .. type(value)
    or tostring(value)
  errors.raise(("%s must be %s, not %s"):format(key, expected, given), 2, key:match "[%w_]+$")
end

---The keys of a table in a fixed order.
---@param map table
---@return any[]
function errors.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys, function(a, b) return tostring(a) < tostring(b) end)
  return keys
end

---Raises unless `map` is a table whose keys are all in `valid`.
---@param map any
---@param what string
---@param valid string[]
function errors.expect_keys(map, what, valid)
  errors.expect(type(map) == "table", what, "a table", map)
  local known = {}
  for _, key in ipairs(valid) do
    known[key] = true
  end
  for _, key in ipairs(errors.sorted_keys(map)) do
    if not known[key] then errors.unknown(what .. " key", key, valid) end
  end
end

---Whether `value` is a list whose items all pass `test`, with `count` of them if that is given.
---@param value any
---@param test fun(item: any): any
---@param count integer?
---@return boolean
function errors.is_list(value, test, count)
  if type(value) ~= "table" or #value ~= (count or #value) then return false end
  local seen = 0
  for key, item in pairs(value) do
    seen = seen + 1
    if math.type(key) ~= "integer" or key < 1 or key > #value or not test(item) then
      return false
    end
  end
  return seen == #value
end

---@param value any
---@return boolean
function errors.is_finite(value) return type(value) == "number" and math.abs(value) < math.huge end

---@param value any
---@return boolean
function errors.is_string(value) return type(value) == "string" end

---A path that the user wrote, relative to the script that holds it.
---@param path string
---@return string
function errors.beside_script(path)
  local place = errors.caller()
  local folder = place and place.file and place.file:match "^(.*/)"
  return folder and path:sub(1, 1) ~= "/" and folder .. path or path
end

return errors
