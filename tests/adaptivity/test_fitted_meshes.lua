-- Jumps in the diffusion, diffusion that favours a direction, and axes in different units.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local abs, exp, lt, where = rothe.abs, rothe.exp, rothe.lt, rothe.where
local u = rothe.fields "u"

local function solve(mesh, equation, method)
  return rothe.solve(rothe.problem { mesh = mesh, time = { 0, 0.3 }, equations = { u = equation } }, method)
end

local function relative_error(state) return state.stats.error / math.sqrt(state:integral(u * u)) end

local function steady(mesh, diffusion, exact, method)
  local boundary = { all = { value = exact } }
  return solve(mesh, { capacity = 0, diffusion = diffusion, exact = exact, boundary = boundary }, method)
end

for name, case in pairs {
  interval = { rothe.mesh.interval {}, x - 0.4137 },
  rectangle = { rothe.mesh.rectangle { cells = 3 }, 0.8 * x + 0.6 * y - 0.63 },
  box = { rothe.mesh.box { cells = 1 }, 0.8 * x + 0.5 * y + 0.33 * z - 0.73 },
} do
  check.test("a thin film has its resistance in the " .. name, function()
    local mesh, distance, half, poor = case[1], case[2], 1e-5, 1e-5
    local exact = distance + rothe.min(rothe.max(distance, -half), half) * (1 / poor - 1)
    local diffusion = where(lt(abs(distance), half), poor, 1)
    check.at_most(relative_error(steady(mesh, diffusion, exact, { degree = 2 })), 1e-7)
  end)
end

check.test("an interval gets a vertex on each root of a wave", function()
  local diffusion = where(lt(rothe.sin(20 * pi * x), 0.5), 1, 0.01)
  local boundary = { left = { value = 0 }, right = { inflow = 1 } }
  local state = solve(rothe.mesh.interval { cells = 3 }, { capacity = 0, diffusion = diffusion, boundary = boundary })
  check.near(state:value(u, { 1 }), 2 / 3 + 100 / 3, 1e-8)
end)

-- Maxwell's solution for an inclusion in a uniform gradient.
local function inclusion(mesh, offsets, radius, ratio, method)
  local dimension, square = #offsets, 0
  for _, offset in ipairs(offsets) do
    square = square + offset ^ 2
  end
  local inside, dipole = lt(square, radius ^ 2), (ratio - 1) / (ratio + dimension - 1)
  local exact = offsets[1] * (1 - dipole * where(inside, 1, (radius ^ 2 / square) ^ (dimension / 2)))
  return steady(mesh, where(inside, ratio, 1), exact, method)
end

for name, case in pairs {
  ["a good conductor"] = { { x - 0.47, y - 0.52 }, 0.23, 1000 },
  ["a poor conductor"] = { { x - 0.47, y - 0.52 }, 0.23, 0.001 },
  ["a conductor on the boundary"] = { { x - 0.1, y - 0.93 }, 0.31, 100 },
} do
  check.test(name .. " in a disk meets the tolerance, with an honest bar", function()
    local state = inclusion(rothe.mesh.rectangle {}, case[1], case[2], case[3], { control = "estimate" })
    check.at_most(relative_error(state), 1e-4)
    check.between(state.stats.estimated_error / state.stats.error, 0.5, 3)
  end)
end

check.test("a conductor in a ball meets the tolerance", function()
  local offsets, method = { x - 0.47, y - 0.52, z - 0.51 }, { tolerance = 1e-2, degree = 2 }
  check.at_most(relative_error(inclusion(rothe.mesh.box {}, offsets, 0.3, 100, method)), 1e-2)
end)

check.test("fit = false keeps the mesh", function()
  local diffusion = where(lt(x, 0.4), 1, 2)
  local function dofs(fit)
    local equation = { diffusion = diffusion, initial = 1 }
    return solve(rothe.mesh.interval { cells = 2 }, equation, { fit = fit, degree = 1 }).stats.max_dofs
  end
  check.equal(dofs(false), 3)
  check.equal(dofs(true), 4)
end)

for _, case in ipairs { { 1e-4, 0 }, { 1e-8, 0 }, { 1e-4, 0.5 } } do
  local weak, c, s = case[1], math.cos(case[2]), math.sin(case[2])
  check.test(("a profile survives a diffusion of %g across, at the angle %g"):format(weak, case[2]), function()
    local along, across = c * x + s * y, c * (y - 0.53) - s * (x - 0.5)
    local spread = 0.002 + 4 * weak * t
    local exact = exp(-across ^ 2 / spread) / rothe.sqrt(spread) * (1 + rothe.cos(pi * along) * exp(-pi * pi * t))
    local mixed = c * s * (1 - weak)
    local state = solve(rothe.mesh.rectangle {}, {
      diffusion = { { c * c + weak * s * s, mixed }, { mixed, s * s + weak * c * c } },
      initial = exact,
      exact = exact,
      boundary = s > 0 and { all = { value = exact } } or nil,
    }, { tolerance = 1e-3 })
    check.at_most(relative_error(state), 2e-3)
  end)
end

check.test("a run does not depend on the unit of an axis", function()
  local function run(unit)
    local spread = 0.01 + 0.4 * t
    local exact = exp(-((x / unit - 0.4) ^ 2 + (y - 0.55) ^ 2) / spread) / spread
    return solve(rothe.mesh.rectangle { x = { 0, unit } }, {
      diffusion = { { 0.1 * unit ^ 2, 0 }, { 0, 0.1 } },
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    })
  end
  local plain = run(1)
  for _, unit in ipairs { 1e3, 1e-4 } do
    local scaled = run(unit)
    check.between(scaled.stats.max_dofs / plain.stats.max_dofs, 0.8, 1.25)
    check.at_most(relative_error(scaled), 2 * relative_error(plain))
  end
end)

check.done()
