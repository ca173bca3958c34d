-- Runs a user's script for a command.
local errors = require "rothe.errors"
local parameters = require "rothe.parameters"
local problem = require "rothe.problem"

local script = {}

---Runs the file with the given parameters, and returns its problem, if it returns one.
---@param path string
---@param given table<string, string>
---@return rothe.Problem?
function script.run(path, given)
  local chunk, message = loadfile(path, "t")
  if not chunk then errors.raise(message) end
  package.path = (path:match "^(.*/)" or "./") .. "?.lua;" .. package.path
  parameters.given = given
  local result = chunk()
  parameters.check_all_used()
  if type(result) == "table" and problem.origin(result) == nil and result.equations then
    errors.raise(path .. " returns a plain table; write `return rothe.problem { ... }`")
  end
  return problem.origin(result) ~= nil and result or nil
end

---The file's name without its folder and ending.
---@param path string
---@return string
function script.stem(path) return (path:match "[^/]*$":gsub("%.lua$", "")) end

return script
