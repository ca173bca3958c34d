-- Checks a problem's scalars and events, and hands them to the core.
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"

---@class rothe.Scalar
---@field capacity rothe.Value?  1 by default; 0 makes the equation a constraint
---@field source rothe.Value?
---@field initial rothe.Value?

---@class rothe.Event
---@field when rothe.Expression  a condition without a position
---@field set table<string, rothe.Value>?  new values of scalars or fields
---@field stop boolean?
---@field name string?

local scalars = {}

local function add_scalar(handle, name, equation)
  errors.expect(type(name) == "string", "each key of scalars", "a scalar's name", name)
  errors.expect(type(equation) == "table", name, "a table such as { initial = 1 }", equation)
  errors.expect_keys(equation, "scalar", { "capacity", "source", "initial" })
  local function term(key, default)
    return equation[key] == nil and default or expression.checked(equation[key], key)
  end
  core.problem_scalar(handle, name, term("capacity", 1), term("source", 0), term("initial", 0))
end

local function add_event(handle, number, event)
  errors.expect_keys(event, "event", { "when", "set", "stop", "name" })
  local name, set, stop = event.name or "event " .. number, event.set or {}, event.stop
  errors.expect(type(name) == "string", "name", "a string", name)
  errors.expect(type(set) == "table", "set", "a table of values by name", set)
  errors.expect(stop == nil or type(stop) == "boolean", "stop", "true or false", stop)
  local when = event.when
  errors.expect(expression.is_value(when), "when", "a condition, such as rothe.gt(a, b)", when)
  core.problem_event(handle, name, when, stop)
  for _, key in ipairs(errors.sorted_keys(set)) do
    errors.expect(type(key) == "string", "each key of set", "a scalar's or a field's name", key)
    core.problem_assignment(handle, key, expression.checked(set[key], key))
  end
end

---@param handle userdata
---@param stated rothe.Problem
function scalars.add(handle, stated)
  local equations, events = stated.scalars or {}, stated.events or {}
  errors.expect(type(equations) == "table", "scalars", "a table of equations by name", equations)
  for _, name in ipairs(errors.sorted_keys(equations)) do
    add_scalar(handle, name, equations[name])
  end
  local function is_table(value) return type(value) == "table" end
  errors.expect(errors.is_list(events, is_table), "events", "a list of { when = ... }", events)
  for number, event in ipairs(events) do
    add_event(handle, number, event)
  end
  if stated.time == "steady" then core.problem_steady(handle) end
end

return scalars
