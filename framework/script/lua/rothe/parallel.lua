-- Runs functions in processes of their own, so that one that crashes takes no other with it. Under
-- mpirun each rank has one such process at a time, and rank 0 deals out the jobs.
local core = require "rothe.core"
local errors = require "rothe.errors"
local ranks = require "rothe.ranks"

local parallel = {}

local pause = 0.002

local function serialized(value)
  if type(value) ~= "table" then return ("%q"):format(value) end
  local fields = {}
  for key, item in pairs(value) do
    fields[#fields + 1] = ("[%q] = %s"):format(key, serialized(item))
  end
  return "{" .. table.concat(fields, ", ") .. "}"
end

local function restored(text)
  local chunk = load("return " .. text, "=result", "t", {})
  return chunk and chunk()
end

local function result_of(job)
  local ran, result = pcall(ranks.alone, job)
  return ran and result or { failure = tostring(result) }
end

local function collect(path, signal, megabytes)
  local file <close> = io.open(path, "rb")
  local result = file and restored(file:read "a")
    or { failure = ("the process ended with signal %d"):format(signal) }
  os.remove(path)
  result.megabytes = megabytes
  return result
end

-- Returns a function that gives the result once there is one.
local function start(job)
  if job.uses_mpi and select(2, core.rank()) > 1 then -- which a copy of an MPI process may not
    return function() return result_of(job.run) end
  end
  local path = os.tmpname()
  local process = errors.check(core.spawn(function()
    local file <close> = assert(io.open(path, "wb"))
    file:write(serialized(result_of(job.run)))
  end))
  return function()
    local signal, megabytes = core.reap(process)
    return signal and collect(path, signal, megabytes)
  end
end

local function await(poll)
  local result = poll()
  while not result do
    core.sleep(pause)
    result = poll()
  end
  return result
end

-- Rank 0 sends the number of a job at a time, and at last all results.
local function serve(jobs)
  while true do
    local order = restored(await(core.receive))
    if type(order) == "table" then return order end
    core.send(0, serialized(await(start(jobs[order]))))
  end
end

-- A worker starts a job by its number, and returns a function as `start` does.
local function workers_for(jobs, processes)
  local workers, inbox, count = {}, {}, select(2, core.rank())
  for rank = 1, count - 1 do
    workers[rank] = function(number)
      inbox[rank] = nil
      core.send(rank, serialized(number))
      return function()
        for text, sender in core.receive do
          inbox[sender] = restored(text)
        end
        return inbox[rank]
      end
    end
  end
  for _ = 1, math.min(count > 1 and 1 or processes or core.processors(), #jobs) do
    workers[#workers + 1] = function(number) return start(jobs[number]) end
  end
  return workers
end

local function deal(jobs, workers, on_result)
  local results, tasks, started, ended = {}, {}, 0, 0
  while ended < #jobs do
    for k, worker in ipairs(workers) do
      local result = tasks[k] and tasks[k].poll()
      if result then
        if on_result then on_result(tasks[k].number, result) end
        results[tasks[k].number], tasks[k], ended = result, nil, ended + 1
      end
      if not tasks[k] and started < #jobs then
        started = started + 1
        tasks[k] = { number = started, poll = worker(started) }
      end
    end
    core.sleep(pause)
  end
  return results
end

---@class rothe.Job
---@field run fun(): table  returns plain values; one that fails gives { failure = message }
---@field uses_mpi boolean?

---Every rank gets all results.
---@param jobs rothe.Job[]
---@param processes integer?  at a time; as many as there are processors by default
---@param on_result fun(number: integer, result: table)?  called on rank 0 as each job ends
---@return table[]
function parallel.run(jobs, processes, on_result)
  if not ranks.leads() then return serve(jobs) end
  local results = deal(jobs, workers_for(jobs, processes), on_result)
  for rank = 1, select(2, core.rank()) - 1 do
    core.send(rank, serialized(results))
  end
  return results
end

return parallel
