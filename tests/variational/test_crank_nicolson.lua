-- The step control and the averaging of the Crank-Nicolson method.
local check = require "check"
local rothe = require "rothe"
local t = rothe.t
local u = rothe.fields "u"

-- u' = -rate u, for one unit of 1 / rate.
local function decay(rate)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 1 },
    time = { 0, 1 / rate },
    equations = {
      u = { diffusion = rate, source = -rate * u, initial = 1, exact = rothe.exp(-rate * t) },
    },
    method = { adapt = false, degree = 1 },
  }
end

check.test("the solution is averaged by (13) once t* and n* have both passed", function()
  local function length_at(time) return time < 0.45 and 0.1 or 0.125 end
  local function step(value, length) return value * (2 - length) / (2 + length) end
  local last = step(1, 0.1) ^ 4
  local now = step(last, 0.1)
  local average = (0.1 * step(now, 0.125) + 0.225 * now + 0.125 * last) / (2 * 0.225)
  for _, limits in ipairs { { 0.01, 5 }, { 0.49, 4 } } do
    local choice =
      { "crank_nicolson", averaging = "solution", t_star = limits[1], n_star = limits[2] }
    local result = rothe.solve(decay(1), { integrator = choice, step = length_at })
    check.near(result:integral(u), average * step(1, 0.125) ^ 4, 1e-13)
  end
end)

check.test("averaging the rate every few steps keeps order 2", function()
  local function error_with(step)
    local choice = { "crank_nicolson", t_star = 1e-9, n_star = 4 }
    return rothe.solve(decay(1), { integrator = choice, step = step }).stats.error
  end
  check.near(check.order(error_with(1 / 32), error_with(1 / 64)), 2, 0.05)
end)

-- The local error is tau^3 u / 12, and the standard controller aims at 0.9^3 of the tolerance.
check.test("the estimate is the local error, in any unit of time", function()
  local options = { integrator = "crank_nicolson", tolerance = { relative = 1e-8 } }
  local stats = rothe.solve(decay(1), options).stats
  check.between(stats.steps * 0.9 * (12 * 1e-8) ^ (1 / 3), 0.95, 1.25)
  check.equal(rothe.solve(decay(2 ^ 20), options).stats.steps, stats.steps)
end)

check.test("either averaging ends the ringing that stalls the step", function()
  local function time_after_200_steps(averaging)
    return rothe.solve(check.problem "lshape", {
      integrator = { "crank_nicolson", averaging = averaging },
      on_step = function(state) return state.stats.steps < 200 end,
    }).time
  end
  local finish = check.problem("lshape").time[2]
  check.equal(time_after_200_steps "rate", finish)
  check.equal(time_after_200_steps "solution", finish)
  check.at_most(time_after_200_steps "none", finish / 10)
end)

check.test("inexact fixed steps stay within the tolerance of exact ones", function()
  local problem = dofile(check.source .. "/problems/burgers1d.lua")
  problem.method = { step = 0.02, adapt = false, tolerance = { absolute = 1e-5 } }
  local exact = rothe.solve(problem, { integrator = "crank_nicolson" })
  local inexact = rothe.solve(problem, { integrator = { "crank_nicolson", inexact = true } })
  check.at_most(exact:distance(inexact), 1e-5)
  check.at_most(1e-12, exact:distance(inexact))
end)

check.done()
