-- Runs functions in processes of their own, so that one that crashes takes no other with it.
local core = require "rothe.core"
local errors = require "rothe.errors"

local parallel = {}

local function serialized(value)
  if type(value) ~= "table" then return ("%q"):format(value) end
  local fields = {}
  for key, item in pairs(value) do
    fields[#fields + 1] = ("[%q] = %s"):format(key, serialized(item))
  end
  return "{" .. table.concat(fields, ", ") .. "}"
end

local function start(job)
  local path = os.tmpname()
  local process = errors.check(core.spawn(function()
    local ran, result = pcall(job)
    local file <close> = assert(io.open(path, "wb"))
    file:write("return ", serialized(ran and result or { failure = tostring(result) }))
  end))
  return { process = process, path = path }
end

local function finish(child, signal, megabytes)
  local chunk = loadfile(child.path, "t", {})
  local result = chunk and chunk()
    or { failure = ("the process ended with signal %d"):format(signal) }
  os.remove(child.path)
  result.megabytes = megabytes
  return result
end

---Each job returns a table of plain values. One that fails gives { failure = message }.
---@param jobs (fun(): table)[]
---@param processes integer?  at a time; as many as there are processors by default
---@param on_result fun(number: integer, result: table)?  called as each job ends
---@return table[]
function parallel.run(jobs, processes, on_result)
  local results, running, started, ended = {}, {}, 0, 0
  while ended < #jobs do
    if started < #jobs and started - ended < (processes or core.processors()) then
      started = started + 1
      running[started] = start(jobs[started])
    else
      core.sleep(0.002)
    end
    for number, child in pairs(running) do
      local signal, megabytes = core.reap(child.process)
      if signal then
        results[number], running[number], ended = finish(child, signal, megabytes), nil, ended + 1
        if on_result then on_result(number, results[number]) end
      end
    end
  end
  return results
end

return parallel
