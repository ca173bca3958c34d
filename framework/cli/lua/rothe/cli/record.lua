-- The part of a `rothe run` command that a checkpoint keeps: the script's path and text, and the
-- options that change the results.
local core = require "rothe.core"
local errors = require "rothe.errors"
local kept_meshes = require "rothe.kept_meshes"

local record = {}

---@param options table
---@return string
function record.pack(options)
  local pieces =
    { string.pack("s4s4s4", core.absolute_path(options[1]), options.text, options.output or "") }
  for _, option in ipairs { "set", "param" } do
    for _, key in ipairs(errors.sorted_keys(options[option])) do
      pieces[#pieces + 1] = string.pack("s4s4s4", option, key, options[option][key])
    end
  end
  return table.concat(pieces)
end

---Fills in the options again, and returns the output of the solve that wrote the checkpoint.
---@param command string
---@param options table
---@return string
function record.unpack(command, options)
  local output, path, text, folder, at = string.unpack("s4s4s4s4", command)
  options[1], options.text, options.output = path, text, folder ~= "" and folder or nil
  options.set, options.param, options.mesh = {}, {}, {}
  while at <= #command do
    local option, key, value
    option, key, value, at = string.unpack("s4s4s4", command, at)
    options[option][key] = value
  end
  kept_meshes.restore(options.mesh)
  return output
end

return record
