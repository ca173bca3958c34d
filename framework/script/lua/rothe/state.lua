-- The solution at one time.
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"
local place = require "rothe.place"

---@class rothe.Stats
---@field steps integer
---@field rejected integer
---@field dofs integer
---@field max_dofs integer
---@field linear_iterations integer
---@field factorizations integer
---@field runs integer
---@field seconds number
---@field error number?
---@field estimated_error number?
---@field imbalance number?
---@field doubt string?  why the error bars cannot be trusted

---@class rothe.Extremes
---@field least number
---@field most number
---@field least_time number
---@field most_time number

---@class rothe.State
---@field time number  math.huge in a steady state
---@field events { time: number, name: string, error: number? }[]
---@field dimension integer
---@field stats rothe.Stats
local State = {}

local handles = setmetatable({}, { __mode = "k" })
local meshes = setmetatable({}, { __mode = "k" })

local function handle_of(self)
  errors.expect(handles[self], "the value before the colon", "a state", self)
  return handles[self]
end

---@param e rothe.Value
---@param point number[]?  not needed if e has no position
---@return number
function State:value(e, point)
  local handle = handle_of(self)
  if point == nil then
    return (errors.check(core.state_read(handle, expression.checked(e, "the expression"))))
  end
  point = type(point) == "number" and { point } or point
  local expected = ("a list of %d numbers"):format(self.dimension)
  errors.expect(
    errors.is_list(point, errors.is_finite, self.dimension),
    "the point",
    expected,
    point
  )
  return (errors.check(core.state_value(handle, expression.checked(e, "the expression"), point)))
end

---@param e rothe.Value
---@param where rothe.Where?  a region or a boundary; the whole domain by default
---@return number
function State:integral(e, where)
  local handle = handle_of(self)
  where = place.of_integral(where, "the region or boundary", meshes[self])
  local integral = errors.check(core.integral(expression.checked(e, "the expression"), where))
  return (errors.check(core.state_read(handle, integral)))
end

---e in this state as an expression of position, for the data of another problem.
---@param e rothe.Value
---@return rothe.Value
function State:frozen(e)
  return (errors.check(core.state_frozen(handle_of(self), expression.checked(e, "the expression"))))
end

---The L2 norm.
---@param e rothe.Value
---@param where rothe.Where?
---@return number
function State:norm(e, where)
  return math.sqrt(State.integral(self, expression.checked(e, "the expression") ^ 2, where))
end

---The L2 distance to another state of the same problem, over all fields.
---@param other rothe.State
---@return number
function State:distance(other)
  errors.expect(handles[other], "the argument of distance", "a state", other)
  return (errors.check(core.state_distance(handle_of(self), handles[other])))
end

---The problem's integrals, probes and values, by name.
---@return table<string, number>
function State:observed() return (errors.check(core.state_observe(handle_of(self)))) end

---Their error bars. It is empty without a global estimate.
---@return table<string, number>
function State:observed_errors() return core.state_bars(handle_of(self)) end

---The least and the greatest value that each has had so far, between the steps too.
---@return table<string, rothe.Extremes>
function State:extremes() return core.state_extremes(handle_of(self)) end

local methods = {}
for name, operation in pairs(State) do
  methods[name] = core.framed(operation)
end
local state_type = { __index = methods, __name = "rothe.State" }

-- The error costs an integral, so it waits until somebody looks at it.
local function with_lazy_error(stats, handle)
  local function complete()
    local measured = errors.check(core.state_error(handle))
    setmetatable(stats, nil).error = measured == measured and measured or nil
    return stats
  end
  return setmetatable(stats, {
    __index = function(_, key) return key == "error" and complete().error or nil end,
    __pairs = function() return next, complete() end,
  })
end

---@param handle userdata
---@param mesh rothe.Mesh?  the problem's
---@return rothe.State
return function(handle, mesh)
  local time, dimension, stats = core.state_facts(handle)
  local self = { time = time, dimension = dimension, stats = with_lazy_error(stats, handle) }
  handles[self], meshes[self] = handle, mesh
  local steady
  self.events, steady = core.state_events(handle)
  if steady then self.time = math.huge end
  -- Lua cannot see the memory behind a handle, and would let it pile up.
  if collectgarbage "isrunning" then collectgarbage("step", stats.dofs // 8) end
  return setmetatable(self, state_type)
end
