-- rothe resume: runs the saved text of the script again, and the solve that wrote the checkpoint
-- goes on from it.
local core = require "rothe.core"
local errors = require "rothe.errors"
local record = require "rothe.cli.record"
local run = require "rothe.cli.run"
local solve = require "rothe.solve"

---@param options table
return function(options)
  local folder = options[1]
  local command = errors.check(core.checkpoint_command(folder))
  local readable, output, former_end = pcall(record.unpack, command, folder, options)
  if not readable then
    errors.raise(("the checkpoint in %s was not written by `rothe run`"):format(folder))
  end
  solve.resumed =
    { output = output, folder = folder, former_end = former_end, later_end = options["until"] }
  run(options)
  if solve.resumed then errors.raise("the script no longer solves anything into " .. output) end
end
