-- The part of a `rothe run` command that a checkpoint keeps: the script's path and text, and the
-- options that change the results.
local core = require "rothe.core"
local errors = require "rothe.errors"
local folders = require "rothe.folders"
local kept_meshes = require "rothe.kept_meshes"

local record = {}

local function entry(option, key, value) return string.pack("s4s4s4", option, key, value) end

---@param options table
---@return rothe.Command
function record.packer(options)
  local path = core.absolute_path(options[1])
  local pieces = { string.pack("s4s4s4", path, options.text, options.output or "") }
  for _, option in ipairs { "set", "param" } do
    for _, key in ipairs(errors.sorted_keys(options[option])) do
      pieces[#pieces + 1] = entry(option, key, options[option][key])
    end
  end
  return function(output, folder, later_end)
    return string.pack("s4", output)
      .. table.concat(pieces)
      .. kept_meshes.pack()
      .. entry("facts", "way", folders.way_to(folder, path))
      .. (later_end and entry("facts", "end", ("%a"):format(later_end)) or "")
  end
end

local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

-- The script has moved with the folder, unless only the old place has it. If neither has, the
-- files that it reads are still looked for beside it.
local function find_script(path, way, folder)
  local moved = core.absolute_path(folder .. "/" .. (way or "../" .. path:match "[^/]*$"))
  if not way then return not exists(path) and exists(moved) and moved or path end
  local stayed = not exists(moved) and exists(path) or not exists(moved:match "^.*/")
  return stayed and path or moved
end

---Fills in the options again.
---@param command string
---@param folder string  that holds the checkpoint now
---@param options table
---@return string output  of the solve that wrote the checkpoint
---@return number? later_end  to which that was taken by --until
function record.unpack(command, folder, options)
  local output, path, text, given_output, at = string.unpack("s4s4s4s4", command)
  local saved = { set = {}, param = {}, facts = {}, mesh = {} }
  while at <= #command do
    local option, key, value
    option, key, value, at = string.unpack("s4s4s4", command, at)
    saved[option][key] = value
  end
  options[1], options.text = find_script(path, saved.facts.way, folder), text
  options.output = given_output ~= "" and given_output or nil
  options.set, options.param = saved.set, saved.param
  kept_meshes.restore(saved.mesh)
  return output, tonumber(saved.facts["end"] or "")
end

return record
