-- Orders, error bars and every kind of plugin on curved cells.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t, sin = rothe.x, rothe.y, rothe.z, rothe.t, rothe.sin
local u = rothe.fields "u"

-- The solution is linear in time, so the integrator adds no error. The inflow is written with the
-- normal of the true sphere, so any other shape would show.
local function round_problem(mesh, waves)
  local exact = (1 + t) * sin(waves * (x + 0.6 * y + 0.3 * z) + 0.5)
  local outwards = x * rothe.diff(exact, x) + y * rothe.diff(exact, y) + z * rothe.diff(exact, z)
  local boundary = { surface = { inflow = outwards + exact - u }, cap = { value = exact } }
  return rothe.problem {
    mesh = mesh:boundary("cap", rothe.lt(x, 0)),
    time = { 0, 1 },
    equations = { u = manufactured(u, exact, mesh.dimension, { diffusion = 1, boundary = boundary }) },
  }
end

for _, body in ipairs { { "disk", 4, 8 }, { "ball", 2, 3 } } do
  local name, coarse, fine = table.unpack(body)
  for degree = 1, 4 do
    check.test(("a %s of degree %d has order %d, and a true error bar"):format(name, degree, degree + 1), function()
      local function stats(cells, control)
        local method = { degree = degree, adapt = false, step = 1, integrator = "ros2", control = control }
        return rothe.solve(round_problem(rothe.mesh[name] { cells = cells }, 1.5), method).stats
      end
      local first, second = stats(coarse, "estimate"), stats(fine)
      check.at_least(check.order(first.error, second.error, fine / coarse), degree + 0.9, "order")
      check.between(first.estimated_error / first.error, 0.8, 1.25, "the estimate over the error")
    end)
  end
end

check.test("bent quadrilaterals and hexahedra have the full order", function()
  local exact = (1 + t) * sin(x + 2 * y + z)
  local function error_with(constructor, shape, cells, images)
    local mesh = constructor { x = { 1, 2 }, cells = cells, shape = shape }:bend(images)
    local equation = manufactured(u, exact, #images, { diffusion = 1 })
    local problem = rothe.problem { mesh = mesh, time = { 0, 1 }, equations = { u = equation } }
    return rothe.solve(problem, { degree = 2, adapt = false, step = 1 }).stats.error
  end
  local polar = { x * rothe.cos(y), x * sin(y) }
  for shape, body in pairs {
    quadrilateral = { rothe.mesh.rectangle, polar },
    hexahedron = { rothe.mesh.box, { polar[1], polar[2], z + 0.2 * x * x } },
  } do
    local coarse, fine = error_with(body[1], shape, 3, body[2]), error_with(body[1], shape, 6, body[2])
    check.between(check.order(coarse, fine), 2.8, 3.3, shape)
  end
end)

check.test("SUPG, with the second derivatives of a curved map, has the full order", function()
  local exact = (1 + t) * sin(2 * x + y)
  local function error_with(cells)
    local equation = manufactured(u, exact, 2, { diffusion = 0.01, velocity = { 1, 0.5 } })
    local mesh = rothe.mesh.disk { cells = cells }:bend { x + 0.2 * y * y, y }
    local problem = rothe.problem { mesh = mesh, time = { 0, 1 }, equations = { u = equation } }
    local state = rothe.solve(problem, { degree = 3, adapt = false, step = 1, stabilization = "supg" })
    local laplacian = rothe.diff(rothe.diff(u, x), x) + rothe.diff(rothe.diff(u, y), y)
    return state.stats.error, state:norm(laplacian + 5 * exact)
  end
  local coarse, fine = { error_with(3) }, { error_with(6) }
  check.at_least(check.order(coarse[1], fine[1]), 3.5)
  check.at_least(check.order(coarse[2], fine[2]), 1.7, "the Laplacian")
end)

-- A spot runs along the rim, so that curved cells are refined and coarsened again.
local function spot_problem()
  local centre = { 0.9 * rothe.cos(2 * t), 0.9 * sin(2 * t) }
  local exact = rothe.exp(-15 * ((x - centre[1]) ^ 2 + (y - centre[2]) ^ 2))
  return rothe.problem {
    mesh = rothe.mesh.disk { cells = 2 },
    time = { 0, 0.5 },
    equations = { u = manufactured(u, exact, 2, { diffusion = 0.1 }) },
    method = { degree = 2, tolerance = { absolute = 2e-3 } },
  }
end

local kinds = { estimator = true, refiner = true, transfer = true, preconditioner = true }
for _, plugin in ipairs(rothe.plugins()) do
  if kinds[plugin.kind] and plugin.name ~= "richardson" then -- which is for intervals
    check.test(("the %s %s follows a spot along a rim"):format(plugin.kind, plugin.name), function()
      local method = { [plugin.kind] = plugin.name }
      method.solver = plugin.kind == "preconditioner" and "gmres" or nil
      local state = rothe.solve(spot_problem(), method)
      check.at_most(state.stats.error, 4e-3)
      check.at_least(state.stats.meshes, 2)
      check.near(state:integral(1), math.pi, 1e-11)
    end)
  end
end

check.test("a quenched disk meets its series within the bar", function()
  local state = rothe.solve(rothe.problem {
    mesh = rothe.mesh.disk { cells = 2 },
    time = { 0, 0.2 },
    equations = { u = { diffusion = 1, initial = 1, boundary = { surface = { value = 0 } } } },
    probes = { centre = { u, { 0, 0 } }, rim = { u, { 0.6, -0.8 } } },
    method = { control = "global", tolerance = 1e-3 },
  })
  local series = 0.5014868606 -- Carslaw and Jaeger 1959, section 7.6
  check.near(state:observed().centre, series, 2 * state:observed_errors().centre)
  check.near(state:observed().rim, 0, 1e-12)
end)

check.done()
