-- The folder that a solve writes to: its lock, and what its checkpoint knows of the script.
local core = require "rothe.core"
local errors = require "rothe.errors"

local folders = {}

---Takes the folder of a solve for this run alone, until the result is closed. Rank 0 does so for
---all, and its failure ends them like any other of one rank.
---@param settings rothe.Settings
---@return userdata?
function folders.lock(settings)
  local folder = settings.output or settings["output.directory"]
  if not folder or settings.output == "none" or core.rank() > 0 then return nil end
  local lock, message, status = core.lock_folder(folder)
  return lock or errors.raise(message, status, nil, {})
end

local function parts_of(path)
  local parts = {}
  for part in core.absolute_path(path):gmatch "[^/]+" do
    parts[#parts + 1] = part
  end
  return parts
end

---The path that leads from a folder to a file.
---@param folder string
---@param file string
---@return string
function folders.way_to(folder, file)
  local from, to, shared = parts_of(folder .. "/."), parts_of(file), 0
  while shared < #from and from[shared + 1] == to[shared + 1] do
    shared = shared + 1
  end
  return ("../"):rep(#from - shared) .. table.concat(to, "/", shared + 1)
end

return folders
