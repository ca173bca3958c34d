-- Runs a user's script for a command.
local core = require "rothe.core"
local errors = require "rothe.errors"
local hints = require "rothe.hints"
local parameters = require "rothe.parameters"
local problem = require "rothe.problem"
local slips = require "rothe.slips"
local source = require "rothe.source"

local script = {}

---The text of a script. Lua would trip over a byte-order mark or a #! line in a string.
---@param path string
---@return string
function script.read(path) return (errors.check(core.read_text(path)):gsub("^#[^\n]*", "")) end

---Runs the file with the given parameters, and returns its problem, if it returns one.
---@param path string
---@param given table<string, string>
---@param text string?  in place of the file's
---@return rothe.Problem?
function script.run(path, given, text)
  text = text or script.read(path)
  source.remember(path, text)
  local chunk, message = load(text, "@" .. path, "t")
  if not chunk then errors.raise(hints.explain_syntax(message, path)) end
  slips.watch_globals()
  slips.begin_script()
  slips.scan(path)
  package.path = (path:match "^(.*/)" or "./") .. "?.lua;" .. package.path
  parameters.given = given
  local result = chunk()
  parameters.check_all_used()
  if type(result) == "table" and problem.origin(result) == nil and result.equations then
    errors.raise(path .. " returns a plain table; write `return rothe.problem { ... }`")
  end
  if problem.origin(result) ~= nil then return result end
  slips.check_solved()
end

---Sends what scripts print to standard error, so that standard output holds one JSON object alone.
function script.divert_prints()
  io.output(io.stderr)
  _G.print = function(...)
    local words = table.pack(...)
    for i = 1, words.n do
      words[i] = tostring(words[i])
    end
    io.stderr:write(table.concat(words, "\t"), "\n")
  end
end

---The file's name without its folder and ending.
---@param path string
---@return string
function script.stem(path) return (path:match "[^/]*$":gsub("%.lua$", "")) end

return script
