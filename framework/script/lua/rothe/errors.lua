-- Errors that name the user's file and line, and checks of the user's arguments.
local console = require "rothe.console"
local core = require "rothe.core"
local hints = require "rothe.hints"
local source = require "rothe.source"

local errors = {}

---@class rothe.Place
---@field file string?  nil for code that did not come from a file
---@field name string
---@field line integer
---@field in_main_chunk boolean?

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
      local name, line = file or frame.short_src, frame.currentline
      return { file = file, name = name, line = line, in_main_chunk = frame.what == "main" }
    end
  end
end

-- A call has one line, however long its table is, so the word is looked up in the file: from the
-- call onwards, or else before it.
local function line_of(word, place)
  if not place.file or word == "" then return nil end
  local pattern =
    word:gsub("%p", "%%%0"):gsub("^[%w_]", "%%f[%%w_]%0"):gsub("[%w_]$", "%0%%f[^%%w_]")
  local found, number = nil, 0
  for line in source.words(place.file):gmatch "[^\n]*" do
    number = number + 1
    if (not found or found < place.line) and line:find(pattern) then found = number end
  end
  return found
end

local function located(message, word, places)
  places = places or { errors.caller() }
  local place, line = places[1], nil
  for _, candidate in ipairs(places) do
    line = line_of(word or "", candidate)
    if line then
      place = candidate
      break
    end
  end
  return place and ("%s:%d: %s"):format(place.name, line or place.line, message) or message
end

---Raises an error at the first of `places` whose file holds `word`.
---@param message string
---@param status integer?  the exit status; 2 by default
---@param word string?
---@param places rothe.Place[]?  the caller by default
function errors.raise(message, status, word, places)
  last = { message = located(message, word, places), status = status or 2 }
  error(last.message, 0)
end

---The same for something that is no error. It is said once.
---@param message string
---@param word string?
---@param places rothe.Place[]?
function errors.notice(message, word, places) console.notice(located(message, word, places)) end

---@param number string  such as "0,5"
---@return string
function errors.decimal_comma(number)
  return ("Lua reads %s as two numbers; write %s"):format(number, (number:gsub(", *", ".")))
end

---@param name string  of a function that was given too many arguments
---@param count integer  that it takes
function errors.notice_extra(name, count)
  errors.notice(("%s takes %d arguments and ignores the rest; is there a decimal comma?"):format(name, count))
end

-- The item after a decimal comma stands in a table of keys. Of the commas that could have made it,
-- the first from the call onwards is taken, or else the last before it.
local function blame_decimal_comma(item)
  local place, chosen = errors.caller(), nil
  for _, found in ipairs(place and place.file and source.decimal_commas(place.file, true) or {}) do
    local fits = type(item) ~= "number" or tonumber(found.text:match "%d+$") == item
    if fits and (not chosen or chosen.line < place.line) then chosen = found end
  end
  if chosen then
    errors.raise(errors.decimal_comma(chosen.text), 2, nil, { { name = place.name, line = chosen.line } })
  end
end

---Raises for an item without a key in a table of keys.
---@param what string  the table
---@param item any
function errors.refuse_item(what, item)
  if type(item) == "number" or getmetatable(item) == core.Expression then
    blame_decimal_comma(item)
  end
  errors.raise(("the %s has an item without a key; write key = value"):format(what))
end

local undefined = {}

---Takes note of a global name that was read and has no value, in case an error follows from it.
---@param name string
---@param file string
---@param line integer
function errors.note_undefined(name, file, line)
  undefined.name, undefined.file, undefined.line = name, file, line
end

local function blame_undefined()
  local place, name = errors.caller(), undefined.name
  if place and name and place.file == undefined.file and place.line == undefined.line then
    errors.raise(("%s is not defined; %s"):format(name, hints.for_undefined(name)))
  end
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
  if value == nil then blame_undefined() end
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
    if math.type(key) == "integer" then errors.refuse_item(what, map[key]) end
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
