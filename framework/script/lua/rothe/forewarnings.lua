-- What shows before a solve that it may never end.
local core = require "rothe.core"
local errors = require "rothe.errors"

local forewarnings = {}

local rounding = 2 ^ -52
local endless = 1e9 -- steps, which take hours for even the smallest problem

-- With on_step or events the end may be a mere bound, which the run is not meant to reach.
local function times_of(stated, settings)
  if type(stated.time) ~= "table" or settings.on_step or stated.events then return nil end
  local start, finish = table.unpack(stated.time)
  return finish - start, rounding * math.max(math.abs(start), math.abs(finish))
end

---Refuses a step that cannot move the time on to the end.
---@param stated rothe.Problem
---@param settings rothe.Settings
---@param places rothe.Place[]
function forewarnings.check_steps(stated, settings, places)
  local span, least = times_of(stated, settings)
  local key = settings.step and "step" or "max_step"
  local length = span and type(settings[key]) == "string" and tonumber(settings[key])
  if not length or length <= 0 then return end
  if length < least then
    local text = "%s = %g is below the rounding of the time, which is %.2g, so the run would never end"
    errors.raise(text:format(key, length, least), 2, key, places)
  elseif span / length > endless then
    errors.notice(("%s = %g takes %.2g steps"):format(key, length, span / length), key, places)
  end
end

---The same for the lengths that a function gives. They may start below rounding, if they grow.
---@param stated rothe.Problem
---@param settings rothe.Settings
---@param places rothe.Place[]
---@return fun(time: number, length: number)
function forewarnings.step_watcher(stated, settings, places)
  local patience, _, least = 10000, times_of(stated, settings)
  local count = 0
  return function(time, length)
    count = length < (least or 0) and count + 1 or 0
    if time + length == time or count > patience then
      local text = "the result of step is %g at t = %.9g, which is below the rounding of the time"
      errors.raise(text:format(length, time), 2, "step", places)
    end
  end
end

---Says where the initial data are infinite. Those that are square-integrable can still be solved.
---@param compiled userdata  the core's handle of a problem
---@param places rothe.Place[]
---@return string?
function forewarnings.check_initial(compiled, places)
  local found = { core.initial_pole(compiled) }
  if type(found[1]) ~= "string" then return nil end
  local coordinates = {}
  for axis = 1, #found - 1 do
    coordinates[axis] = ("%s = %g"):format(("xyz"):sub(axis, axis), found[axis + 1])
  end
  local text = ("the initial data of %s are infinite at %s"):format(found[1], table.concat(coordinates, ", "))
  errors.notice(text, "initial", places)
  return text
end

---Whether a solve's failure came before its first step, and for want of resolution.
---@param message string
---@param stated rothe.Problem
---@return boolean
function forewarnings.is_at_start(message, stated)
  local time = tonumber(message:match "^at t = (%S+) the [mt]" or "")
  return type(stated.time) == "table" and time == stated.time[1]
end

return forewarnings
