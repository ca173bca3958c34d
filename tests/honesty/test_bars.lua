-- Error bars hold, or say that they may not.
local check = require "check"
local rothe = require "rothe"
local trial = require "trial"
local x, t, u, pi = rothe.x, rothe.t, rothe.fields "u", math.pi

-- One problem of each kind. The kind in 3D is left to the survey, for its cost.
for seed, kind in ipairs(require("kinds").names) do
  if kind ~= "ball_heater" then
    check.test("a generated " .. kind .. " is within twice its bar", function()
      local result = trial.run(seed - 1)
      check.equal(result.misses or result.doubt or false, false, result.text)
      check.at_least(#result.ratios, 1)
    end)
  end
end

local function cooling(method, source)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 4 },
    time = { 0, 0.1 },
    equations = {
      u = {
        diffusion = 1,
        source = source,
        initial = rothe.sin(pi * x),
        boundary = { all = { value = 0 } },
      },
    },
    probes = { middle = { u, { 0.5 } } },
    method = method,
  }
end

check.test("a bar is at least half of parts that cancel", function()
  -- Implicit Euler cools too slowly, and linear elements too fast.
  local method = {
    degree = 1,
    adapt = false,
    integrator = { "bdf", order = 1 },
    step = 0.01,
    control = "estimate",
  }
  local state = rothe.solve(cooling(method))
  local stats = state.stats
  check.at_least(
    stats.estimated_error,
    (stats.estimated_time_error + stats.estimated_space_error) / 2.0001
  )
  local miss, time_alone = math.abs(state:observed().middle - math.exp(-0.1 * pi ^ 2)), 0.017
  check.at_most(miss, time_alone / 3, "the parts do cancel")
  check.at_least(state:observed_errors().middle, time_alone / 2)
end)

check.test("the current at a microdisk meets its goal", function()
  local state = rothe.solve(check.problem "microdisk", { goals = { current = 5e-3 } })
  local miss, bar = math.abs(state:observed().current - 1.0568), state:observed_errors().current
  check.equal(state.stats.doubt, nil)
  check.at_most(bar, 5e-3 * 1.06)
  check.between(bar / miss, 0.5, 2)
end)

check.test("a goal sees a small change of a large field", function()
  local problem = cooling { tolerance = 1e-2, goals = { rise = { absolute = 1e-6 } } }
  problem.equations.u = { diffusion = 1, initial = 300 + rothe.cos(5 * pi * x) }
  problem.time, problem.probes = { 0, 0.004 }, { rise = { u - 300, { 0.4 } } }
  local state = rothe.solve(problem)
  check.near(state:observed().rise, math.exp(-0.1 * pi ^ 2), 1e-6)
  check.at_most(state:observed_errors().rise, 1e-6)
  check.at_least(state.stats.runs, 2)
end)

check.test("a goal must name something that is observed, and be a tolerance", function()
  check.fails(function() rothe.solve(cooling { goals = { midle = 1e-3 } }) end, "midle", "middle")
  check.fails(
    function() rothe.solve(cooling { goals = { middle = { absolut = 1 } } }) end,
    "absolute"
  )
  check.fails(function() rothe.solve(cooling { goals = { middle = -1 } }) end, "middle")
  check.fails(function() rothe.solve(cooling { goals = 1e-3 }) end, "by name")
end)

check.test("a follower that fails costs the bar, and not the answer", function()
  -- Only a follower's shorter steps end at this time.
  local trap = rothe.call(function(time) return math.abs(time - 0.055) < 6e-4 and 0 / 0 or 0 end, t)
  local method =
    { integrator = { "bdf", order = 1 }, step = 0.01, adapt = false, control = "estimate" }
  local state = rothe.solve(cooling(method, trap))
  check.near(state:observed().middle, (1 + 0.01 * pi ^ 2) ^ -10, 1e-4)
  check.contains(state.stats.doubt, "could not be estimated")
  check.equal(state.stats.estimated_error, nil)
  check.equal(next(state:observed_errors()), nil)
end)

check.test("a wave that no degree resolves is in doubt, or within its bar", function()
  local doubts = 0
  for k = 40, 130, 10 do
    local problem, wave =
      cooling { adapt = false, degree = 4, control = "estimate" }, rothe.sin(k * x)
    problem.equations.u = { initial = wave, exact = wave }
    local stats = rothe.solve(problem).stats
    doubts = doubts + (stats.doubt and stats.doubt:find "no convergence" and 1 or 0)
    if not stats.doubt then check.at_most(stats.error, 2 * stats.estimated_error, k) end
  end
  check.at_least(doubts, 1)
end)

check.test("a function that remembers is in doubt, and one that does not is not", function()
  local total = 0
  local source = rothe.call(function() return total end, t)
  check.equal(rothe.solve(cooling({ control = "estimate" }, source)).stats.doubt, nil)
  local method = { control = "estimate", on_step = function(state) total = state:integral(u) end }
  check.contains(rothe.solve(cooling(method, source)).stats.doubt, "two values")
end)

-- No bounds are known for a Lua function, so its narrow peak is left to the plain rule.
local hidden_heater = [[
  local rothe = require "rothe"
  local peak = rothe.call(function(x) return math.exp(-((x - 0.33) / 0.01) ^ 2) end, rothe.x)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 4 }, time = { 0, 1 },
    equations = { u = { diffusion = 1, source = peak, initial = 300 } }, method = { tolerance = 1e-3 },
  }
]]

check.test("a balance that fails is told, and casts doubt wherever the bar is shown", function()
  local folder = check.folder()
  check.write(folder .. "/heater.lua", hidden_heater)
  local status, summary, notices = check.rothe("run heater.lua --set tolerance=1e-4", folder)
  check.equal(status, 0)
  check.contains(notices, "misses its balance")
  check.contains(summary, "the error was not estimated", "control=estimate")
  local estimating = "run heater.lua --set tolerance=1e-4 --set control=estimate"
  check.contains(select(2, check.rothe(estimating, folder)), "doubt: ")
  check.contains(select(2, check.rothe(estimating .. " --json", folder)), '"doubt"', '"imbalance"')
  check.equal(check.read(folder .. "/heater.out/report.html"):match '"doubt":"(.)' ~= nil, true)
end)

check.done()
