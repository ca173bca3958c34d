-- The program's entry: finds the command, and turns errors into a message and an exit status.
local arguments = require "rothe.cli.arguments"
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"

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

---@param ... string  the command line, starting with the program
---@return integer status
return function(...)
  local ran, result = pcall(dispatch, ...)
  if ran then return result end
  console.clear()
  io.stderr:write("rothe: ", tostring(result), "\n")
  return errors.status(tostring(result))
end
