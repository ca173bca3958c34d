-- Runs whose data jump or peak inside cells: the answers and their error bars.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local abs, diff, exp, lt, where = rothe.abs, rothe.diff, rothe.exp, rothe.lt, rothe.where
local u = rothe.fields "u"

local function solve(mesh, equation, method)
  return rothe.solve(rothe.problem {
    mesh = mesh,
    time = { 0, 1 },
    equations = { u = equation },
    integrals = { heat = u },
  }, method)
end

local function expect_heat(state, exact, within)
  local miss = math.abs(state:observed().heat / exact - 1)
  check.at_most(miss, within)
  if not state.stats.estimated_error then return end
  local rounding = 1e-12
  check.at_most(miss, 2 * math.abs(state:observed_errors().heat / exact) + rounding, "twice the bar")
end

local square = (x - 0.3137) ^ 2 + (y - 0.6071) ^ 2
local coarse = { adapt = false, degree = 2, control = "estimate" }
local line, plane = rothe.mesh.interval { cells = 3 }, rothe.mesh.rectangle { cells = 2 }
local solid = rothe.mesh.box { cells = 1 }

for name, case in pairs {
  ["a thin heater"] = { line, lt(abs(x - 0.4), 1e-4), 2e-4 },
  ["a heater in a disk"] = { plane, lt(square, 1e-4), 1e-4 * pi },
  ["a heater in a ball"] = { solid, lt(square + (z - 0.4) ^ 2, 1e-2), 4e-3 * pi / 3 },
  ["a narrow bell"] = { plane, exp(-square / 1e-6), 1e-6 * pi },
  ["a heater that is switched off"] = { plane, where(lt(square, 0.01), lt(t, 0.5), 0), 0.005 * pi },
} do
  check.test(name .. " gives its heat to a coarse mesh", function()
    expect_heat(solve(case[1], { diffusion = 1, source = case[2] }, coarse), case[3], 1e-6)
  end)
end

check.test("a spot that moves over a face gives its heat", function()
  local spot = exp(-((x - 0.3 - 0.4 * t) ^ 2 + (y - 0.6) ^ 2) / 1e-4)
  local state = solve(solid, { diffusion = 1, boundary = { front = { inflow = spot } } }, coarse)
  expect_heat(state, 1e-4 * pi, 1e-6)
end)

check.test("initial data in a disk keep their heat", function()
  local state = solve(plane, { diffusion = 1, initial = lt(square, 1e-2) }, { control = "estimate", tolerance = 1e-2 })
  expect_heat(state, 1e-2 * pi, 1e-4)
end)

check.test("a jump in the capacity is weighed exactly", function()
  local capacity = where(lt(square, 0.04), 10, 1)
  local state = solve(plane, { capacity = capacity, diffusion = 1, source = 1 }, coarse)
  check.near(state:integral(capacity * u), 1, 1e-8)
end)

check.test("a jump inside a function of the field is taken out of it", function()
  local source = exp(where(lt(square, 0.04), 1, 0) * diff(u, x))
  local state = solve(plane, { capacity = 1e9, source = source, initial = x }, { adapt = false, degree = 2, step = 1 })
  check.near(1e9 * (state:integral(u) - 0.5), 1 + 0.04 * pi * (math.exp(1) - 1), 1e-5)
end)

-- The heat is cubic in t, which this method integrates exactly if it knows dF/dt.
check.test("a Rosenbrock method gets the derivative of a moving jump", function()
  local growing = { diffusion = 1, source = lt(square, (0.1 + 0.2 * t) ^ 2) }
  local state = solve(plane, growing, { integrator = "rodas4p", adapt = false, degree = 2, step = 0.25 })
  expect_heat(state, pi * (0.3 ^ 3 - 0.1 ^ 3) / 0.6, 1e-6)
end)

check.test("a source that is zero but for rounding is no feature", function()
  for _, mesh in ipairs { rothe.mesh.interval {}, rothe.mesh.rectangle { cells = 2 } } do
    local wave = 1 / (1 + exp(x / math.sqrt(6) - 5 * t / 6)) ^ 2
    local rest = diff(wave, t) - diff(diff(wave, x), x) - wave * (1 - wave)
    local equation = { diffusion = 1, source = u * (1 - u) + rest, initial = wave, exact = wave }
    equation.boundary = { all = { value = wave } }
    local state = solve(mesh, equation)
    check.at_most(state.stats.max_dofs, 100)
    check.at_most(state.stats.error, 1e-4)
  end
end)

check.done()
