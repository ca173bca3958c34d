-- The order of every integrator, and of its dense output, with time-dependent Dirichlet data.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, t = rothe.x, rothe.t
local u = rothe.fields "u"

-- Quadratic in space, so that elements of degree 3 and their quadrature add no error. The diffusion is small,
-- which keeps the problem from being stiff at these steps.
local exact = rothe.sin(2 * t + 0.3) * (1 + x * x) + x * rothe.cos(3 * t)

local function problem_with(terms)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 1 },
    equations = { u = manufactured(u, exact, 1, terms) },
    method = { degree = 3, adapt = false },
  }
end

local nonlinear = problem_with {
  diffusion = function(v) return 0.005 * (1 + v * v / 4) end,
  source = function(v) return -v * v end,
}
local linear = problem_with { diffusion = 0.005, source = function(v) return -v end }

-- { integrator, order at fixed steps, at varying steps, of the dense output, steps }
local cases = {
  { { "ros2" }, 2, 2, 2, 256 },
  { { "ros3p" }, 3, 3, 3 },
  { { "ros3pl" }, 3, 3, 3 },
  { { "rodas4p" }, 4, 4, 4 },
  { { "rodas5p" }, 5, 5, 5, 16 },
  { { "peer3" }, 3, 2, 3 },
  { { "peer4" }, 4, 3, 4 },
  { { "peer5" }, 5, 4, 5 },
  { { "crank_nicolson" }, 2, 2, 2 },
  { { "laguerre" }, 2, 2, 2 },
  { { "extrapolation", order = 2 }, 2, 2, 2 },
  { { "cgp", degree = 1 }, 2, 2, 2 },
  { { "cgp", degree = 2 }, 4, 4, 4 },
  { { "cgp", degree = 3 }, 6, 6, 5, 8 },
  { { "cgp", degree = 4 }, 8, 8, 6, 6 },
  { { "dg", degree = 0 }, 1, 1, 1 },
  { { "dg", degree = 1 }, 3, 3, 3 },
  { { "dg", degree = 2 }, 5, 5, 4 },
  { { "dg", degree = 3 }, 7, 7, 5, 8 },
  { { "radau" }, 5, 5, 4 },
  { { "rkc" }, 2, 2, 2 },
  { { "exponential" }, 4, 4, 4 },
  { { "ark" }, 4, 4, 4 },
  { { "strang" }, 2, 2, 2 },
}
for order = 1, 5 do
  table.insert(cases, { { "bdf", order = order }, order, order, order, 128 })
  table.insert(cases, { { "imex", order = order }, order, order, order, 128 })
end

local function label(choice)
  local variant = choice.degree or choice.order
  return choice[1] .. (variant and " " .. variant or "")
end

-- Steps of 1.3 and 0.7 times the mean, in turn.
local function alternating(steps)
  return function(time) return (math.floor(time * steps + 0.5) % 2 == 0 and 1.3 or 0.7) / steps end
end

local function end_error(problem, choice, step)
  return rothe.solve(problem, { integrator = choice, step = step }).stats.error
end

-- The largest error of the frames inside some steps, read by the output plugin `probe`.
local function dense_error(problem, choice, steps)
  local folder, times = check.folder(), {}
  for k = 1, 3 do
    times[k] = k / 4 + 0.37 / steps
  end
  local output = { directory = folder, times = times, formats = "probe" }
  rothe.solve(problem, { integrator = choice, step = 1 / steps, output = output })
  local largest, frames = 0, 0
  for time, value in check.read(folder .. "/probe.txt"):gmatch "(%S+) (%S+)" do
    local expected = math.sin(2 * time + 0.3) * (1 + 0.3 ^ 2) + 0.3 * math.cos(3 * time)
    largest, frames = math.max(largest, math.abs(value - expected)), frames + 1
  end
  check.equal(frames, #times)
  return largest
end

for _, case in ipairs(cases) do
  local choice, fixed, varying, dense, steps = table.unpack(case)
  local problem = choice[1] == "laguerre" and linear or nonlinear
  steps = steps or 32
  local function expect_order(order, error_at, coarse)
    coarse = coarse or steps
    check.at_least(check.order(error_at(coarse), error_at(2 * coarse)), order - 0.3)
  end
  check.test(("%s has order %d at fixed steps"):format(label(choice), fixed), function()
    expect_order(fixed, function(n) return end_error(problem, choice, 1 / n) end)
  end)
  check.test(("%s has order %d at varying steps"):format(label(choice), varying), function()
    expect_order(varying, function(n) return end_error(problem, choice, alternating(n)) end)
  end)
  check.test(("%s has dense output of order %d"):format(label(choice), dense), function()
    expect_order(dense, function(n) return dense_error(problem, choice, n) end, steps // 4 * 4)
  end)
end

check.done()
