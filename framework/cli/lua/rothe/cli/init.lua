-- The program's entry: finds the command, and turns errors into a message and an exit status.
local arguments = require "rothe.cli.arguments"
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"
local hints = require "rothe.hints"
local ranks = require "rothe.ranks"

local for_all_ranks = { run = true, resume = true, compare = true }

local function dispatch(program, name, ...)
  if name == "--version" then
    print("rothe " .. core.version)
    return 0
  end
  if name == nil then
    io.stderr:write(arguments.usage())
    return 2
  end
  name = (name == "--help" or name == "-h") and "help" or name
  if not arguments.commands[name] then
    errors.unknown("command", name, errors.sorted_keys(arguments.commands))
  end
  local options = arguments.parse(name, { ... })
  if options.help then
    io.write(arguments.usage())
    return 0
  end
  options.program = program
  return require("rothe.cli." .. name)(options) or 0
end

local function share_out(program, name, ...)
  if for_all_ranks[name] then
    ranks.start()
    return dispatch(program, name, ...)
  end
  return core.launched_rank() == 0 and dispatch(program, name, ...) or 0
end

---@param ... string  the command line, starting with the program
---@return integer status
return function(...)
  local ran, result = pcall(share_out, ...)
  if ran then return ranks.finish(result) end
  console.clear()
  return ranks.finish(errors.status(tostring(result)), hints.explain(tostring(result)))
end
