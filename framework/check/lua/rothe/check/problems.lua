-- Problems with known solutions, on the unit interval, square or cube.
local rothe = require "rothe"

local problems = {}

local axes = { rothe.x, rothe.y, rothe.z }

---@param dimension integer
---@param cells integer  along each axis
---@param shape string?
function problems.mesh(dimension, cells, shape)
  local constructor = rothe.mesh[({ "interval", "rectangle", "box" })[dimension]]
  return constructor { cells = cells, shape = shape }
end

---The equation of `field` whose source and Dirichlet values make `exact` its solution. The terms
---capacity, diffusion and reaction are numbers or functions of the field.
---@param dimension integer?  if `exact` holds further coordinates, which are then 0
function problems.equation(field, exact, terms, dimension)
  local u = rothe.fields(field)
  local function at(value, term) return type(term) == "function" and term(value) or term end
  local load = at(exact, terms.capacity or 1) * rothe.diff(exact, rothe.t)
  for _, axis in ipairs { table.unpack(axes, 1, dimension or 3) } do
    load = load - rothe.diff(at(exact, terms.diffusion) * rothe.diff(exact, axis), axis)
  end
  return {
    capacity = at(u, terms.capacity),
    diffusion = at(u, terms.diffusion),
    source = at(u, terms.reaction or 0) + load - at(exact, terms.reaction or 0),
    initial = exact,
    exact = exact,
    boundary = { all = { value = exact } },
  }
end

---A problem from t = 0 to 1.
function problems.new(mesh, equations)
  return { mesh = mesh, equations = equations, time = { 0, 1 } }
end

---A pulse that crosses the domain, so that meshes are refined and coarsened.
---@param dimension integer
---@param units { size: number, time: number }?  of the field and of time
function problems.pulse(dimension, units)
  local size, time = units and units.size or 1, units and units.time or 1
  local square = (rothe.x - 0.25 - 0.5 * rothe.t / time) ^ 2
  for axis = 2, dimension do
    square = square + (axes[axis] - 0.45) ^ 2
  end
  local exact = size * rothe.exp(-({ 80, 20, 4 })[dimension] * square)
  local equation = problems.equation("u", exact, { diffusion = 0.1 / time })
  local stated = problems.new(problems.mesh(dimension, dimension < 3 and 4 or 2), { u = equation })
  stated.time[2] = time
  return stated
end

---The same with constant data: ripples on a hump that die away, so that meshes are coarsened.
function problems.ripples(dimension, units)
  local size, time = units and units.size or 1, units and units.time or 1
  local function mode(waves)
    local shape = rothe.exp(-0.1 * math.pi ^ 2 * (waves ^ 2 + dimension - 1) * rothe.t / time)
    for axis = 1, dimension do
      shape = shape * rothe.sin(math.pi * (axis == 1 and waves or 1) * axes[axis])
    end
    return shape
  end
  local exact = size * (mode(1) + mode(9))
  local equation =
    { diffusion = 0.1 / time, initial = exact, exact = exact, boundary = { all = { value = 0 } } }
  local stated = problems.new(problems.mesh(dimension, 4), { u = equation })
  stated.time[2] = time
  return stated
end

---Heat that flows out of a smooth hump: linear, with constant data.
function problems.cooling(dimension, cells)
  local exact = rothe.exp(-0.1 * math.pi ^ 2 * dimension * rothe.t)
  for axis = 1, dimension do
    exact = exact * rothe.sin(math.pi * axes[axis])
  end
  local equation =
    { diffusion = 0.1, initial = exact, exact = exact, boundary = { all = { value = 0 } } }
  return problems.new(problems.mesh(dimension, cells), { u = equation })
end

return problems
