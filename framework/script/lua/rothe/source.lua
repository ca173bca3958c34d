-- The text of the user's scripts, for messages that name the right line.
local source = {}

local texts, codes = {}, {}

---Takes note of the text that runs under a file's name, which need not be what the file holds now.
---@param file string
---@param text string
function source.remember(file, text)
  texts[file], codes[file] = text, nil
end

local function text_of(file)
  if texts[file] then return texts[file] end
  local stream <close> = io.open(file, "rb")
  return stream and stream:seek "end" and stream:seek "set" and stream:read "a" or ""
end

local function blanked(text) return (text:gsub("[^\n]", " ")) end

-- The end of the comment or string that starts at `at`, and whether it is a comment.
local function end_of_literal(text, at)
  local comment = text:find("^%-%-", at) ~= nil
  local level = text:match("^%[(=*)%[", comment and at + 2 or at)
  if level then return select(2, text:find("]" .. level .. "]", at, true)) or #text, comment end
  if comment then return (text:find("\n", at, true) or #text + 1) - 1, true end
  local quote = text:match("^['\"]", at)
  while quote do
    at = text:find("[\\\n" .. quote .. "]", at + 1)
    if not at or text:sub(at, at) ~= "\\" then return at or #text, false end
    at = at + 1
  end
end

local function without_literals(text, keeps_strings)
  local pieces, done, at = {}, 0, text:find "[-[\"']"
  while at do
    local last, comment = end_of_literal(text, at)
    if last and (comment or not keeps_strings) then
      local blank = blanked(text:sub(at, last))
      pieces[#pieces + 1] = text:sub(done + 1, at - 1)
      pieces[#pieces + 1] = comment and blank or '"' .. blank:sub(2)
      done = last
    end
    at = text:find("[-[\"']", (last or at) + 1)
  end
  return table.concat(pieces) .. text:sub(done + 1)
end

---The text with blanks for its comments. Every letter keeps its place.
---@param file string
---@return string
function source.words(file) return without_literals(text_of(file), true) end

---The same with blanks for its strings too, except for a quote at the start of each.
---@param file string
---@return string
function source.code(file)
  codes[file] = codes[file] or without_literals(text_of(file))
  return codes[file]
end

---@param text string
---@param at integer  a position in it
---@return integer
function source.line_at(text, at) return select(2, text:sub(1, at - 1):gsub("\n", "")) + 1 end

---The position at which a line starts, or one beyond the text.
---@param text string
---@param line integer
---@return integer
function source.start_of(text, line)
  local at = 1
  for _ = 2, line do
    at = (text:find("\n", at, true) or #text) + 1
  end
  return at
end

---Each place where one name is set to a number such as 0,5.
---@param file string
---@param spaced boolean?  also 0, 5
---@return { line: integer, text: string }[]
function source.decimal_commas(file, spaced)
  local code, found = source.code(file), {}
  for at, number, after in code:gmatch("[^=~<>]=%s*%-?()(%d+," .. (spaced and " *" or "") .. "%d+)()") do
    local before = "\n" .. code:sub(math.max(at - 100, 1), at - 1)
    local lead = before:match "(%S?)%s*%f[%w_.][%a_][%w_.%[%]]*%s*,%s*[%a_][%w_.%[%]]*%s*=%s*%-?$"
    local several = lead and not lead:find "[-=+*/^({]"
    local counts = before:find "%f[%w_]for%s+[%w_]+%s*=%s*%-?$"
    if not several and not counts and not code:find("^[.,]%d", after) then
      found[#found + 1] = { line = source.line_at(code, at), text = number }
    end
  end
  return found
end

return source
