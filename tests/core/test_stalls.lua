-- Ordinary problems that are not simply parabolic, or not smooth, and must not stall.
local check = require "check"
local rothe = require "rothe"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, math.pi
local exp, sin, cos, diff = rothe.exp, rothe.sin, rothe.cos, rothe.diff
local lt, where = rothe.lt, rothe.where
local u, v = rothe.fields("u", "v")
local interval, rectangle = rothe.mesh.interval, rothe.mesh.rectangle
local held = { all = { value = 0 } }

-- A run that stalls fails at these limits, and does not hang the test.
local function solve(problem, method, most_steps, most_unknowns)
  method.max_dofs = most_unknowns
  local state = rothe.solve(rothe.problem(problem), method)
  check.at_most(state.stats.steps, most_steps, "steps")
  return state
end

local function check_estimate(state)
  check.between(state.stats.estimated_error / state.stats.error, 0.5, 3, "efficiency")
end

check.test("a damped string does not feed on its changes of mesh", function()
  local string = {
    mesh = interval {},
    time = { 0, 2.5 },
    equations = {
      u = { source = v, initial = exp(-((x - 0.3) / 0.05) ^ 2), boundary = held },
      v = { flux = { -diff(u, x) }, source = -0.5 * v, boundary = held },
    },
  }
  local state = solve(string, { control = "global", tolerance = 1e-3 }, 800, 2500)
  check.near(state:value(u, { 0.8 }), 0.2714768, 1e-5) -- by its Fourier series
end)

check.test("a kink of the sine-Gordon equation keeps its error bar", function()
  local kink = 4 * rothe.atan(exp((x - t / 2) / math.sqrt(0.75)))
  local speed = diff(kink, t)
  local state = solve({
    mesh = interval { x = { -20, 30 } },
    time = { 0, 20 },
    equations = {
      u = { source = v, initial = kink, exact = kink },
      v = { flux = { -diff(u, x) }, source = -sin(u), initial = speed, exact = speed },
    },
  }, { control = "global" }, 200, 2000)
  check.at_most(state.stats.error, 3e-4)
  check_estimate(state)
end)

check.test("a drum is refined while its initial data are still at hand", function()
  local bump = exp(-((x - 0.4) ^ 2 + (y - 0.5) ^ 2) / 0.015)
  local state = solve({
    mesh = rectangle {},
    time = { 0, 0.3 },
    equations = {
      u = { source = v, initial = bump, boundary = held },
      v = { flux = { -diff(u, x), -diff(u, y) }, boundary = held },
    },
  }, { tolerance = 1e-2 }, 30, 10000)
  local energy = state:integral(v ^ 2 + diff(u, x) ^ 2 + diff(u, y) ^ 2)
  check.near(energy, pi, 0.03)
end)

check.test("Kuramoto-Sivashinsky keeps its order across changes of mesh", function()
  local state = solve({
    mesh = interval { x = { 0, 32 * pi } },
    time = { 0, 50 },
    periodic = { { "left", "right" } },
    equations = {
      u = {
        flux = { u * u / 2 + diff(u, x) + diff(v, x) },
        initial = cos(x / 16) * (1 + sin(x / 16)),
      },
      v = { capacity = 0, flux = { diff(u, x) }, source = v },
    },
  }, { control = "global", tolerance = 1e-5 }, 1000, 6000)
  check.near(state:value(u, { 16 * pi }), 0.9131498, 2e-5) -- by a Fourier spectral code
end)

check.test("Cahn-Hilliard starts from data that miss the natural boundary condition", function()
  local state = solve({
    mesh = interval {},
    time = { 0, 0.5 },
    equations = {
      u = { flux = { -diff(v, x) }, initial = 0.1 * sin(9 * x) + 0.05 * x },
      v = { capacity = 0, flux = { -1e-3 * diff(u, x) }, source = v - u ^ 3 + u },
    },
  }, { control = "global" }, 1000, 1000)
  check.near(state:integral(u), (1 - math.cos(9)) / 90 + 0.025, 1e-9, "mass")
  -- Four interfaces, each with the energy of the tanh profile.
  local energy = state:integral((u * u - 1) ^ 2 / 4 + 5e-4 * diff(u, x) ^ 2)
  check.near(energy, 4 * math.sqrt(8e-3) / 3, 3e-4, "energy")
end)

local function reversing_flow(diffusion)
  local speed = where(lt(t, 1.5), 1, -1)
  local ends = {
    left = { inflow = rothe.max(speed, 0) * (1 - u) },
    right = { inflow = rothe.max(-speed, 0) * (1 - u) },
  }
  return {
    mesh = interval {},
    time = { 0, 2 },
    equations = {
      u = {
        diffusion = diffusion,
        velocity = { speed },
        source = -u,
        initial = exp(-x),
        boundary = ends,
      },
    },
  }
end

for _, diffusion in ipairs { 0, 1e-10 } do
  check.test("transport with a diffusion of " .. diffusion .. " needs no settings", function()
    local state = solve(reversing_flow(diffusion), { tolerance = 1e-3 }, 400, 1000)
    check.near(state:integral(u), 0.538219, 1e-5) -- by characteristics
  end)
end

check.test("the default for transport does not shut out a named integrator", function()
  local pulse = exp(-((x - 0.2 - t * t) / 0.1) ^ 2)
  local state = solve({
    mesh = interval { cells = 64 },
    time = { 0, 0.5 },
    equations = {
      u = {
        velocity = { 2 * t },
        initial = pulse,
        exact = pulse,
        boundary = { left = { value = pulse } },
      },
    },
  }, { integrator = "rodas4p", adapt = false }, 100)
  check.at_most(state.stats.error, 3e-4)
end)

check.done()
