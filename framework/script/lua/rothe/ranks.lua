-- Under mpirun every rank runs the same script, and rank 0 speaks for all.
local core = require "rothe.core"
local errors = require "rothe.errors"

local ranks = {}

local standard_error = io.stderr

local function fall_silent()
  local void = assert(io.open("/dev/null", "w"))
  io.stdout, io.stderr = void, void -- luacheck: ignore 122
  io.output(void)
  _G.print = function() end
end

local function exit_together()
  local exit = os.exit
  os.exit = function(code, close) -- luacheck: ignore 122
    exit(ranks.finish(code == false and 1 or math.tointeger(code) or 0), close)
  end
end

local function notice_lone_task()
  local tasks = tonumber(os.getenv "SLURM_STEP_NUM_TASKS" or "") or 1
  if tasks > 1 and not os.getenv "ROTHE_MPI" and not os.getenv "SLURM_PTY_PORT" then
    errors.notice(
      ("Slurm has %d tasks, but no MPI between them, so this one runs by itself; "):format(tasks)
        .. "srun --mpi=pmix joins them, and ROTHE_MPI=0 says that this is meant"
    )
  end
end

---Joins the other ranks, if a launcher has started several.
function ranks.start()
  errors.check(core.start_ranks())
  local rank, count = core.rank()
  if count == 1 then return notice_lone_task() end
  math.randomseed(core.maximum_of_ranks(math.random(1 << 50)))
  exit_together()
  if rank > 0 then fall_silent() end
end

---Whether this is rank 0, or the only process.
---@return boolean
function ranks.leads() return core.rank() == 0 end

---Calls a function in which this rank works by itself.
---@generic T
---@param work fun(...): T
---@param ... any
---@return T
function ranks.alone(work, ...)
  local former = core.work_alone(true)
  local _ <close> = setmetatable({}, { __close = function() core.work_alone(former) end })
  return work(...)
end

---Waits for all ranks, and returns the highest exit status. One message is shown: that of the rank
---where the gravest failure arose.
---@param status integer
---@param message string?
---@return integer
function ranks.finish(status, message)
  core.end_together(status, message)
  local rank, count = core.rank()
  local claim = (status * 2 + (core.is_blamed() and 1 or 0)) * count + (count - 1 - rank)
  local strongest = core.maximum_of_ranks(claim)
  if message and claim == strongest then standard_error:write("rothe: ", message, "\n") end
  return strongest // (2 * count)
end

return ranks
