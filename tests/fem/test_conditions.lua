-- Boundary values that hold fields, open boundaries, and walls that the script does not mention.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t = rothe.x, rothe.y, rothe.z, rothe.t
local diff, exp = rothe.diff, rothe.exp
local u, v = rothe.fields("u", "v")

local function solve(problem, method) return rothe.solve(rothe.problem(problem), method) end

local meshes = {
  rothe.mesh.interval { cells = 2 },
  rothe.mesh.rectangle { cells = 2 },
  rothe.mesh.box { cells = 1 },
}

local function coupled(dimension)
  local first, second = 2 + rothe.sin(2 * x + y - z - 3 * t), exp(x * y - t) + x
  local function equation(field, exact, left)
    local boundary = { left = left, all = { value = exact } }
    return manufactured(field, exact, dimension, { diffusion = 1, boundary = boundary })
  end
  return {
    mesh = meshes[dimension],
    time = { 0, 1 },
    equations = {
      u = equation(u, first, { value = first * (v / second) ^ 2 }),
      v = equation(v, second, { inflow = diff(u - first - second, x) }),
    },
  }
end

for dimension = 1, 3 do
  check.test(("a boundary value holds another field in %dD"):format(dimension), function()
    local tolerance = 10 ^ (dimension - 6)
    check.at_most(solve(coupled(dimension), { tolerance = tolerance }).stats.error, 10 * tolerance)
  end)
end

-- A wrong Jacobian would leave order 1. An inflow that varies in time allows a little over 3.
check.test("its Jacobian is exact, so a Rosenbrock method keeps its order", function()
  local function miss(step)
    local method = { integrator = "rodas4p", adapt = false, degree = 8, step = step }
    return solve(coupled(1), method).stats.error
  end
  check.at_least(check.order(miss(1 / 16), miss(1 / 32)), 3)
end)

for dimension = 1, 3 do
  for _, key in ipairs { "flux", "velocity" } do
    check.test(("a wave passes open boundaries with a %s in %dD"):format(key, dimension), function()
      local speeds, terms = { 1, -0.5, 0.25 }, {}
      local phase = 0
      for axis, coordinate in ipairs { table.unpack({ x, y, z }, 1, dimension) } do
        phase = phase + coordinate - speeds[axis] * t
        terms[axis] = speeds[axis] * (key == "flux" and u or 1)
      end
      local exact = rothe.sin(2 * phase)
      local boundary = { all = { open = exact }, right = { open = 5 } } -- nothing enters there
      local problem = {
        mesh = meshes[dimension],
        time = { 0, 1 },
        equations = {
          u = { [key] = terms, initial = exact, exact = exact, boundary = boundary },
        },
      }
      local tolerance = dimension == 3 and 1e-2 or 1e-4
      local most_unknowns = 5000 -- growing modes of the stabilisation would ask for more and more
      local stats = solve(problem, { tolerance = tolerance, max_dofs = most_unknowns }).stats
      check.at_most(stats.error, 5 * tolerance)
    end)
  end
end

check.test("a shock enters an open boundary at which the field rests", function()
  local state = solve({
    mesh = meshes[1],
    time = { 0, 1 },
    equations = { u = { diffusion = 0.01, flux = u * u / 2, boundary = { all = { open = 1 - x } } } },
  }, { tolerance = 1e-3 })
  check.near(state:integral(u), 0.5, 1e-4)
end)

check.test("an open reactor has the outlet value of Danckwerts", function()
  local state = solve({
    mesh = meshes[1],
    time = { 0, 30 },
    equations = { u = { diffusion = 0.2, velocity = 1, source = -u, boundary = { all = { open = 1 } } } },
  }, { tolerance = 1e-6 })
  local a, peclet = math.sqrt(1.8), 5
  local ends = (1 + a) ^ 2 * math.exp(a * peclet / 2) - (1 - a) ^ 2 * math.exp(-a * peclet / 2)
  check.near(state:value(u, { 1 }), 4 * a * math.exp(peclet / 2) / ends, 1e-5)
end)

check.test("a flux that piles up at a wall without a condition gets a notice", function()
  local function messages(mesh, flux, boundary)
    local folder = check.folder()
    local script = [[
      local rothe = require "rothe"
      local u, x, y = rothe.fields "u", rothe.x, rothe.y
      return rothe.problem { mesh = rothe.mesh.%s {}, time = { 0, 1 }, method = { tolerance = 1e-2 },
        equations = { u = { diffusion = 0.05, flux = %s, initial = 1 + x, boundary = %s } } }]]
    check.write(folder .. "/wall.lua", script:format(mesh, flux, boundary))
    local status, output, errors = check.rothe("run wall.lua --set output=none", folder)
    check.equal(status, 0, errors)
    return output .. errors
  end
  check.contains(messages("interval", "u", "{}"), "the flux of u runs into a boundary", "open")
  check.contains(messages("rectangle", "{ 0, u }", "{ bottom = { value = 1 } }"), "piles up")
  check.equal(messages("interval", "u", "{ right = { inflow = 0 } }"):find "piles up", nil)
  check.equal(messages("rectangle", "{ u, 0 }", "{ right = { open = 0 } }"):find "piles up", nil)
end)

check.done()
