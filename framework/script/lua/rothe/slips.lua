-- Notices for scripts that run, but hardly as they were meant.
local errors = require "rothe.errors"
local hints = require "rothe.hints"
local source = require "rothe.source"

local slips = {}

local function notice_at(file, line, text)
  errors.notice(text, nil, { { file = file, name = file, line = line } })
end

local comparisons = { "lt", "le", "gt", "ge" }

-- The code with the same name, of the same length, for each of Rothe's comparisons.
local function with_one_comparison(code)
  for _, name in ipairs(comparisons) do
    local word = "%f[%w_]" .. name
    local own = code:find("function%s+[%w_.]-" .. word .. "%s*%(") or code:find(word .. "%s*=%s*function")
    code = code:gsub(word .. "(%s*%()", own and "__%1" or "lt%1")
  end
  return code
end

local call = "[%w_.]-%f[%w_]lt%s*%b()"

-- Patterns for what is known to be a condition: a comparison, or a name that is only ever given one.
local function condition_patterns(code)
  local patterns = { call }
  for names, at in code:gmatch "([%a_][%w_, ]*)=%s*()[%w_.]-%f[%w_]lt%s*%(" do
    for name in (names:match "[%w_]+%s*,.*$" or names:match "[%w_]+%s*$"):gmatch "[%w_]+" do
      local _, settings = code:gsub("%f[%w_]" .. name .. "%f[^%w_][%w_, ]*=[^=]", "")
      at = at and code:match("^" .. call .. "%s*,?%s*()", at)
      patterns[#patterns + 1] = at and settings == 1 and name .. "%f[^%w_]" or nil
    end
  end
  return patterns
end

local logic_advice = {
  ["and"] = "`and` drops the condition before it; multiply the two, or use rothe.where(condition, a, b)",
  ["or"] = "`or` drops what follows the condition; write rothe.max(a, b) for either of two",
  ["not"] = "`not` of a condition is always false; write 1 - condition",
  ["then"] = "Lua's `if` takes every condition as true; use rothe.where(condition, a, b)",
}

-- In `flag and condition or 0`, Lua's logic does what is meant.
local function check_neighbours(file, code, at, after)
  local before = code:sub(math.max(at - 20, 1), at - 1)
  local word = before:find "%f[%w_]not%s+$" and "not" or code:match("^%s*(%a+)%f[^%w_]", after)
  if logic_advice[word] and not (word == "or" and before:find "%f[%w_]and%s+$") then
    notice_at(file, source.line_at(code, at), logic_advice[word])
  end
end

local function check_logic(file, code)
  code = with_one_comparison(code)
  if not code:find "%f[%w_]lt%s*%(" then return end
  for _, pattern in ipairs(condition_patterns(code)) do
    for at, after in code:gmatch("()%f[%w_.]" .. pattern .. "()") do
      check_neighbours(file, code, at, after)
    end
  end
  for at in code:gmatch "[-=+*/,({]%s*%f[(]()" do -- brackets that are no call's
    local inside, after = code:match("^(%b())()", at)
    local rest = inside and inside:gsub(call, "")
    if rest ~= inside and not rest:find "[%a<>=]" then check_neighbours(file, code, at, after) end
  end
end

local scanned = {}

---Looks once through the text of a file.
---@param file string?
function slips.scan(file)
  if not file or scanned[file] == source.code(file) then return end
  scanned[file] = source.code(file)
  check_logic(file, scanned[file])
  for _, found in ipairs(source.decimal_commas(file)) do
    notice_at(file, found.line, errors.decimal_comma(found.text))
  end
end

-- Whether the line only asks if the name is set, or does something with it that fails anyway.
local function needs_no_notice(line, name)
  local word = "%f[%w_]" .. name .. "%f[^%w_]"
  for _, use in ipairs { "%s*[-+*/^%%(.[:<>{\"]", "%s*[=~]=", "%s+and%s", "%s+or%s", "%s+then" } do
    if line:find(word .. use) then return true end
  end
  for _, use in ipairs { "[-+*/^%%#<>]%s*", "[=~]=%s*", "%f[%w_]not%s+", "type%s*%(", "assert%s*%(" } do
    if line:find(use .. word) then return true end
  end
  return line:find("if%s+" .. word) or line:find("while%s+" .. word) or not line:find(word)
end

local judged = {}

local function read_undefined(_, name)
  local frame = debug.getinfo(2, "Sl")
  local file = type(name) == "string" and frame and frame.source:match "^@(.*)"
  if not file then return nil end
  errors.note_undefined(name, file, frame.currentline)
  local key = ("%s:%d:%s"):format(file, frame.currentline, name)
  if judged[key] or not name:find "^[%a_][%w_]*$" then return nil end
  judged[key] = true
  local code = source.code(file)
  if not needs_no_notice(code:match("[^\n]*", source.start_of(code, frame.currentline)), name) then
    local text = "%s is not defined, so it counts as left out; %s"
    notice_at(file, frame.currentline, text:format(name, hints.for_undefined(name)))
  end
  return nil
end

---From now on a global name that is read without having a value gets a notice. This is for Rothe's
---own interpreter only.
function slips.watch_globals()
  if getmetatable(_G) == nil then setmetatable(_G, { __index = read_undefined }) end
end

-- A misspelt member, as in `diffusion = steel.conductivty`, or a local that is never set leaves
-- its key out of the table.
local function check_members(stated, place)
  local code = source.code(place.file)
  local start, text = code:match("^[^\n]-problem%s*%(?%s*()(%b{})", source.start_of(code, place.line))
  local given = {}
  for _, equation in pairs(start and stated.equations or {}) do
    for key in pairs(equation) do
      given[key] = true
    end
  end
  for _, key in ipairs(start and { "capacity", "diffusion", "source", "initial", "velocity" } or {}) do
    local at, member = text:match("()%f[%w_]" .. key .. "%s*=%s*([%a_][%w_.]*)%s*[,;}]")
    local unset = at
      and code:find("local%s+" .. member .. "%f[^%w_]")
      and not code:find("%f[%w_]" .. member .. "%f[^%w_][%w_, ]*=[^=]")
    if at and not given[key] and (unset or member:find "%.") then
      local line = source.line_at(code, start + at - 1)
      notice_at(place.file, line, ("%s has no value, so the equation has no %s"):format(member, key))
    end
  end
end

local first_stated, attempted

---@param stated rothe.Problem
---@param place rothe.Place|false  of the call of rothe.problem
function slips.note_problem(stated, place)
  first_stated = first_stated or place
  if not place or not place.file then return end
  slips.scan(place.file)
  if place.in_main_chunk then check_members(stated, place) end -- a function may leave some out
end

function slips.note_solve() attempted = true end

---Call it before a script runs.
function slips.begin_script()
  first_stated, attempted, judged = nil, false, {}
end

---Call it when a script has returned no problem.
function slips.check_solved()
  if first_stated and not attempted then
    errors.notice(
      "this problem is neither returned nor solved; write `return rothe.problem { ... }`, or give "
        .. "it to rothe.solve",
      nil,
      { first_stated }
    )
  end
end

return slips
