-- Checks a problem's table and hands it to the core.
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"
local place = require "rothe.place"
local scalars = require "rothe.scalars"

---@class rothe.Equation
---@field capacity rothe.Value?
---@field storage rothe.Value?  in place of the capacity: the equation starts with its time derivative
---@field diffusion (rothe.Value|rothe.Value[][])?
---@field flux rothe.Value[]?
---@field velocity rothe.Value[]?
---@field source rothe.Value?
---@field initial rothe.Value?
---@field exact rothe.Value?
---@field boundary table<string, { value: rothe.Value?, inflow: rothe.Value?, open: rothe.Value? }>?
---@field region (rothe.Where|rothe.Where[])?  where the field lives; everywhere by default
---@field interface rothe.Interface[]?

---@class rothe.Interface  the two regions, and one of the three laws
---@field [1] string
---@field [2] string
---@field conductance rothe.Value?
---@field ratio rothe.Value?
---@field flux rothe.Value?

---@class rothe.Problem
---@field mesh rothe.Mesh
---@field time number[]|"steady"
---@field scalars table<string, rothe.Scalar>?
---@field events rothe.Event[]?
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
  "scalars",
  "events",
  "method",
  "coordinates",
  "periodic",
  "breakpoints",
  "integrals",
  "probes",
  "values",
  "name",
}
local equation_keys = {
  "capacity",
  "storage",
  "diffusion",
  "flux",
  "velocity",
  "source",
  "initial",
  "exact",
  "boundary",
  "region",
  "interface",
}
local condition_keys = { "value", "inflow", "open" }
local law_keys = { "conductance", "ratio", "flux" }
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

-- The one of `keys` that the table has; nil if it has none or several.
local function only_key(given, keys)
  local found
  for _, key in ipairs(keys) do
    if given[key] ~= nil and found then return nil end
    found = given[key] ~= nil and key or found
  end
  return found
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
    local expected = "either { value = ... } or { inflow = ... } or { open = ... }"
    errors.expect(type(given) == "table", key, expected, given)
    errors.expect_keys(given, "boundary condition", condition_keys)
    local kind = only_key(given, condition_keys)
    errors.expect(kind, key, expected, given)
    core.problem_condition(handle, tostring(name), kind, expression.checked(given[kind], key))
  end
end

local function add_regions(handle, region)
  local listed = type(region) == "table" and region[1] ~= nil and region or { region }
  for _, where in ipairs(listed) do
    local name, kind = place.read(where, "region")
    core.problem_region(handle, kind and kind .. "\n" .. name or name)
  end
end

local function add_interfaces(handle, interfaces)
  local expected = 'a list such as { { "a", "b", conductance = h } }'
  local function is_table(value) return type(value) == "table" end
  errors.expect(errors.is_list(interfaces, is_table), "interface", expected, interfaces)
  for _, given in ipairs(interfaces) do
    local laws = {}
    for key, value in pairs(given) do
      if key ~= 1 and key ~= 2 then laws[key] = value end
    end
    local named = given[1] and given[2] and not given[3]
    errors.expect(named, "each interface", 'two regions and a law, as in { "a", "b", ratio = K }', given)
    errors.expect_keys(laws, "interface", law_keys)
    local law, a, b = only_key(laws, law_keys), place.read(given[1], "a region"), place.read(given[2], "a region")
    if not law then
      local text = "the interface between %s and %s needs exactly one of conductance, ratio and flux"
      errors.raise(text:format(a, b), nil, "interface")
    end
    core.problem_interface(handle, a, b, law, expression.checked(given[law], law))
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
  for _, given in pairs(equation.boundary or {}) do
    if given.open and not (equation.flux or equation.velocity) then
      errors.notice(("%s has no flux and no velocity, so an open boundary is a wall"):format(name), "open")
    end
  end
  add_regions(handle, equation.region)
  add_interfaces(handle, equation.interface or {})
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
  if time == "steady" then time = { 0, 1 } end
  errors.expect(errors.is_list(time, errors.is_finite, 2), "time", '{start, end} or "steady"', time)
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
  scalars.add(handle, stated)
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
