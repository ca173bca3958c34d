-- Explicit, exponential, split and Radau methods, and the residual estimator, in whole runs.
local check = require "check"
local rothe = require "rothe"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, math.pi
local u, v = rothe.fields("u", "v")

-- An oblique front of the Nagumo equation.
local width = 0.08
local exact = 1 / (1 + rothe.exp((0.8 * x + 0.6 * y - 0.3 - t / 2) / width))
local front = rothe.problem {
  mesh = rothe.mesh.rectangle { cells = 2 },
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = width / 4,
      source = u * (1 - u) * (2 * u + 1) / (4 * width),
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  },
}

for _, case in ipairs {
  { "integrator", "rkc" },
  { "integrator", "radau" },
  { "integrator", "exponential" },
  { "integrator", "ark" },
  { "integrator", "strang" },
  { "estimator", "residual" },
} do
  check.test(case[2] .. " follows a 2D front to a global tolerance", function()
    local method = { [case[1]] = case[2], control = "global", tolerance = { absolute = 3e-4 } }
    local stats = rothe.solve(front, method).stats
    check.at_most(stats.error, 3e-4)
    check.between(stats.estimated_error / stats.error, 0.8, 1.25)
    check.at_least(stats.meshes, 4)
  end)
end

check.test("rkc with lumping needs no finer meshes than an implicit method", function()
  local function solve(integrator)
    local method = { integrator = integrator, degree = 1, lumping = true, tolerance = 5e-3 }
    return rothe.solve(front, method).stats
  end
  local explicit = solve "rkc"
  check.at_most(explicit.max_dofs, 1.3 * solve("rodas4p").max_dofs)
  check.equal(explicit.factorizations, 0)
end)

local function heat(cells)
  local mode = rothe.exp(-pi ^ 2 * t) * rothe.sin(pi * x)
    + rothe.exp(-9 * pi ^ 2 * t) * rothe.sin(3 * pi * x)
  local equation =
    { diffusion = 1, initial = mode, exact = mode, boundary = { all = { value = 0 } } }
  return {
    mesh = rothe.mesh.interval { cells = cells },
    time = { 0, 0.05 },
    equations = { u = equation },
  }
end

check.test("exponential solves a linear problem in one step", function()
  local method = { integrator = "exponential", step = 0.05, degree = 8, adapt = false }
  check.at_most(rothe.solve(heat(16), method).stats.error, 1e-11)
end)

check.test("rkc says when a fixed step is too long for it", function()
  local method = { integrator = "rkc", step = 0.05, degree = 1, adapt = false }
  check.fails(function() rothe.solve(heat(2000), method) end, "more than 1000 stages")
end)

-- With s stages a step is the (s - 1, s) Pade approximant of exp, which errs by this constant times
-- z^(2 s).
check.test("radau has the orders 9 and 13, with the error constants of Pade", function()
  local function factorial(n) return n < 2 and 1.0 or n * factorial(n - 1) end
  local circle = {
    mesh = rothe.mesh.interval { cells = 1 },
    time = { 0, 128 },
    equations = {
      u = { source = -v, initial = 1, exact = rothe.cos(t) },
      v = { source = u, exact = rothe.sin(t) },
    },
  }
  for order, step in pairs { [9] = 1, [13] = 2 } do
    local s = (order + 1) // 2
    local constant = factorial(s) * factorial(s - 1) / (factorial(2 * s) * factorial(2 * s - 1))
    local method =
      { integrator = { "radau", order = order }, step = step, degree = 1, adapt = false }
    check.near(rothe.solve(circle, method).stats.error / (128 * constant * step ^ order), 1, 0.1)
  end
end)

check.done()
