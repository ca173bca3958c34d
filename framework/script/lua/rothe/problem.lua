-- Checks a problem's table and hands it to the core.
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"
local place = require "rothe.place"

---@class rothe.Equation
---@field capacity rothe.Value?
---@field storage rothe.Value?  in place of the capacity: the equation starts with its time derivative
---@field diffusion (rothe.Value|rothe.Value[][])?
---@field flux rothe.Value[]?
---@field velocity rothe.Value[]?
---@field source rothe.Value?
---@field initial rothe.Value?
---@field exact rothe.Value?
---@field boundary table<string, { value: rothe.Value?, inflow: rothe.Value? }>?

---@class rothe.Problem
---@field mesh rothe.Mesh
---@field time number[]
---@field equations table<string, rothe.Equation>
---@field method rothe.Method?
---@field name string?
---@field coordinates string?
---@field periodic string[][]?
---@field breakpoints number[]?
---@field integrals table<string, rothe.Value|table>?  e, or { e, region or boundary }
---@field probes table<string, table>?  { e, point }
---@field values table<string, rothe.Value>?  expressions without a position

local problem = {}

local problem_keys = {
  "mesh",
  "time",
  "equations",
  "method",
  "coordinates",
  "periodic",
  "breakpoints",
  "integrals",
  "probes",
  "values",
  "name",
}
local equation_keys =
  { "capacity", "storage", "diffusion", "flux", "velocity", "source", "initial", "exact", "boundary" }
local radius_powers = { cartesian = 0, cylindrical = 1, spherical = 2 }

-- Where each problem was stated, for errors that only show when it is solved.
local origins = setmetatable({}, { __mode = "k" })

local function diffusion_entries(diffusion, dimension)
  if diffusion == nil or expression.is_value(diffusion) then
    return { [1] = diffusion, [5] = diffusion, [9] = diffusion }
  end
  local function is_row(row) return errors.is_list(row, expression.is_value, dimension) end
  local expected = ("an expression or a %d by %d table of them"):format(dimension, dimension)
  errors.expect(errors.is_list(diffusion, is_row, dimension), "diffusion", expected, diffusion)
  local entries = {}
  for i, row in ipairs(diffusion) do
    table.move(row, 1, dimension, 3 * i - 2, entries)
  end
  return entries
end

local function add_conditions(handle, conditions)
  errors.expect(
    type(conditions) == "table",
    "boundary",
    "a table of conditions by name",
    conditions
  )
  for _, name in ipairs(errors.sorted_keys(conditions)) do
    local given, key = conditions[name], "the condition on " .. tostring(name)
    local expected = "either { value = ... } or { inflow = ... }"
    errors.expect(type(given) == "table", key, expected, given)
    errors.expect_keys(given, "boundary condition", { "value", "inflow" })
    errors.expect((given.value == nil) ~= (given.inflow == nil), key, expected, given)
    local value = expression.checked(given.value or given.inflow, key)
    core.problem_condition(handle, tostring(name), given.value ~= nil, value)
  end
end

local function add_equation(handle, name, equation, dimension)
  errors.expect(type(name) == "string", "each key of equations", "a field's name", name)
  errors.expect_keys(equation, "equation", equation_keys)
  if equation.storage ~= nil and equation.capacity ~= nil then
    errors.raise(("%s has both a storage and a capacity; give one"):format(name), nil, "storage")
  end
  local terms = { diffusion = diffusion_entries(equation.diffusion, dimension) }
  for _, key in ipairs { "capacity", "storage", "source", "initial", "exact" } do
    if equation[key] ~= nil then terms[key] = expression.checked(equation[key], key) end
  end
  for _, key in ipairs { "flux", "velocity" } do
    local list = equation[key]
    terms[key] = dimension == 1 and expression.is_value(list) and { list } or list
    local valid = list == nil or errors.is_list(terms[key], expression.is_value, dimension)
    errors.expect(valid, key, ("a list of %d expressions"):format(dimension), list)
  end
  core.problem_equation(handle, name, terms)
  add_conditions(handle, equation.boundary or {})
end

-- Each gives an entry of its key as an expression without a position.
local observers = {}

function observers.values(e) return e end

function observers.integrals(e, name, item, mesh)
  return errors.check(core.integral(e, place.of_integral(item[2], "the place of " .. name, mesh)))
end

function observers.probes(e, name, item, mesh)
  local expected = ("{ expression, a list of %d numbers }"):format(mesh.dimension)
  errors.expect(errors.is_list(item[2], errors.is_finite, mesh.dimension), name, expected, item)
  return errors.check(core.at(e, item[2]))
end

local function add_observables(handle, stated, key)
  local wanted = stated[key] or {}
  errors.expect(type(wanted) == "table", key, "a table by name", wanted)
  for _, name in ipairs(errors.sorted_keys(wanted)) do
    local listed = type(wanted[name]) == "table" and key ~= "values"
    local item = listed and wanted[name] or { wanted[name] }
    errors.expect(type(name) == "string", "each key of " .. key, "a name", name)
    local e = observers[key](expression.checked(item[1], name), name, item, stated.mesh)
    core.problem_observable(handle, name, e)
  end
end

local function add_lists(handle, stated)
  local periodic, breakpoints = stated.periodic or {}, stated.breakpoints or {}
  local function is_pair(pair) return errors.is_list(pair, errors.is_string, 2) end
  errors.expect(
    errors.is_list(periodic, is_pair),
    "periodic",
    'a list of pairs such as { { "left", "right" } }',
    periodic
  )
  errors.expect(
    errors.is_list(breakpoints, errors.is_finite),
    "breakpoints",
    "a list of times",
    breakpoints
  )
  for _, pair in ipairs(periodic) do
    core.problem_periodic(handle, pair[1], pair[2])
  end
  for _, time in ipairs(breakpoints) do
    core.problem_breakpoint(handle, time)
  end
  for _, key in ipairs { "integrals", "probes", "values" } do
    add_observables(handle, stated, key)
  end
end

---Checks a problem and returns the core's handle. The table is read anew for each solve, so a
---script may change it in between.
---@param stated rothe.Problem
---@return userdata
function problem.compile(stated)
  errors.expect_keys(stated, "problem", problem_keys)
  local time, equations, origin = stated.time, stated.equations, origins[stated]
  errors.expect(getmetatable(stated.mesh) == core.Mesh, "mesh", "made by rothe.mesh", stated.mesh)
  errors.expect(errors.is_list(time, errors.is_finite, 2), "time", "{start, end}", time)
  errors.expect(type(equations) == "table", "equations", "a table of equations by field", equations)
  errors.expect(
    stated.method == nil or type(stated.method) == "table",
    "method",
    "a table",
    stated.method
  )
  errors.expect(
    stated.name == nil or type(stated.name) == "string",
    "name",
    "a string",
    stated.name
  )
  local power = radius_powers[stated.coordinates or "cartesian"]
  if not power then
    errors.unknown("coordinates", stated.coordinates, errors.sorted_keys(radius_powers))
  end
  local name = stated.name or origin and origin.file and origin.file:match "([^/]-)%.?[^./]*$"
  local handle = core.problem_new(name or "problem", stated.mesh, time[1], time[2], power)
  for _, field in ipairs(errors.sorted_keys(equations)) do
    add_equation(handle, field, equations[field], stated.mesh.dimension)
  end
  add_lists(handle, stated)
  return (errors.check(core.problem_check(handle)))
end

---States a problem, and checks it.
---@param stated rothe.Problem
---@return rothe.Problem
function problem.new(stated)
  errors.expect(type(stated) == "table", "the argument of rothe.problem", "a table", stated)
  origins[stated] = errors.caller() or false
  problem.compile(stated)
  return stated
end

---Where rothe.problem was given this table; false if unknown, and nil if it never was.
---@param value any
---@return rothe.Place|false|nil
function problem.origin(value) return origins[value] end

return problem
