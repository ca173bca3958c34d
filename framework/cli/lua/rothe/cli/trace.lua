-- The file of `rothe run --trace`.
local errors = require "rothe.errors"
local ranks = require "rothe.ranks"

local trace = {}

---Opens the file on rank 0, since all ranks decide alike. Each line is flushed, so that the file is
---whole when a plugin crashes. Closing the result reports a write that has failed.
---@param path string
---@return { write: fun(line: string) }?
function trace.open(path)
  if not ranks.leads() then return nil end
  local file, failure = io.open(path, "w")
  if not file then errors.raise("cannot write the trace: " .. failure) end
  local function write(line)
    local written, cause = file:write(line, "\n")
    if written then
      written, cause = file:flush()
    end
    failure = failure or not written and cause
  end
  local function close(_, raised)
    file:close()
    if failure and raised == nil then
      errors.raise(("cannot write the trace %s: %s"):format(path, failure), 1)
    end
  end
  return setmetatable({ write = write }, { __close = close })
end

return trace
