-- Adds the likely cause to those of Lua's own messages that a newcomer meets.
local source = require "rothe.source"

local hints = {}

local function set_of(words)
  local set = {}
  for word in words:gmatch "%S+" do
    set[word] = true
  end
  return set
end

local other_spellings = {
  ln = "rothe.log",
  arctan = "rothe.atan",
  fabs = "rothe.abs",
  pow = "a ^ b",
  log10 = "rothe.log(a) / math.log(10)",
  heaviside = "rothe.gt(a, 0)",
  step = "rothe.gt(a, 0)",
  sign = "rothe.gt(a, 0) - rothe.lt(a, 0)",
  Pi = "rothe.pi",
  PI = "rothe.pi",
  e = "rothe.exp(1)",
}
local booleans = set_of "True False TRUE FALSE"

---What to write for a name that Rothe spells otherwise, or nil.
---@param name any
---@return string?
function hints.spelling(name) return other_spellings[name] end

---What was probably meant by a global name that has no value.
---@param name string
---@return string
function hints.for_undefined(name)
  local rothe = package.loaded.rothe
  if name == "rothe" then return 'start the script with local rothe = require "rothe"' end
  if booleans[name] then return "write " .. name:lower() end
  if type(rothe) == "table" and rawget(rothe, name) ~= nil or other_spellings[name] then
    return "write " .. (other_spellings[name] or "rothe." .. name)
  end
  if math[name] then return "write math." .. name .. ", which takes numbers only" end
  return ('define it above this line, as local %s = ... or local %s = rothe.fields "%s"'):format(
    name,
    name,
    name
  )
end

hints.product = "a product needs its *, as in u * (1 - u)"

local pasted = {
  ["“"] = '"', ["”"] = '"', ["„"] = '"', ["«"] = '"', ["»"] = '"', ["‘"] = "'", ["’"] = "'",
  ["−"] = "-", ["–"] = "-", ["—"] = "-", ["‐"] = "-", ["×"] = "*", ["·"] = "*", ["⋅"] = "*",
  ["∗"] = "*", ["÷"] = "/", ["²"] = "^2", ["³"] = "^3", ["π"] = "rothe.pi", ["√"] = "rothe.sqrt",
  ["≤"] = "rothe.le(a, b)", ["≥"] = "rothe.ge(a, b)",
} -- stylua: ignore

local function for_foreign_letter(line)
  local letter = line:match "[\128-\255][\128-\191]*"
  if not letter then return nil end
  if not utf8.len(letter) then
    return "the line holds a letter outside ASCII, such as a curly quote or a dash; type it anew"
  end
  local code = utf8.codepoint(letter)
  if pasted[letter] then
    return ("%s (U+%04X) is a typographic sign; write %s"):format(letter, code, pasted[letter])
  end
  if code == 0xA0 or code == 0xFEFF or code >= 0x2000 and code <= 0x200F or code == 0x202F then
    return ("the line holds a special space (U+%04X); type it anew"):format(code)
  end
  return ("%s (U+%04X) may stand only in strings and comments; names are ASCII"):format(letter, code)
end

local syntax_hints = {
  { "%*%*", "a power is written u ^ 2" },
  { "!=", "'not equal' is written ~=" },
  { "^%s*[#%%]", "a comment starts with --" },
  { "^%s*//", "a comment starts with --" },
  { "%f[%w_.]%d[%d.]*%s*%(", hints.product },
  { "%f[%w_.]%d[%d.]*[a-df-wyzA-DF-WYZ_]", hints.product },
  { "%f[%w_.][1-9][%d.]*x", hints.product },
  { "=%s*%[%s*[-%d]", "a list is written { 0, 1 }" },
}

local function for_syntax(code, number)
  local line = code:match("[^\n]*", source.start_of(code, number))
  for _, hint in ipairs(syntax_hints) do
    if line:find(hint[1]) then return hint[2] end
  end
end

---Explains a message of Lua's parser about a file.
---@param message string
---@param file string
---@return string
function hints.explain_syntax(message, file)
  local number, code = tonumber(message:match ":(%d+): "), source.code(file)
  if not number then return message end
  local foreign = code:find "[\128-\255]"
  local line = foreign and source.line_at(code, foreign)
  if line and line <= number then
    return ("%s:%d: %s"):format(file, line, for_foreign_letter(code:sub(foreign)))
  end
  local hint = for_syntax(code, number)
    or message:find "'}' expected" and "is a comma missing before it?"
  return hint and message .. "; " .. hint or message
end

---Explains an error that has reached the top.
---@param message string
---@return string
function hints.explain(message)
  local place, name = message:match "^(.*)attempt to [%a ]+ a nil value %(global '([%w_]+)'%)$"
  if name then
    return ("%s%s is not defined; %s"):format(place, name, hints.for_undefined(name))
  end
  if message:find "attempt to call a number value" then return message .. "; " .. hints.product end
  return message
end

return hints
