-- Answers and error bars where the equations switch, take roots or start from a jump.
local check = require "check"
local rothe = require "rothe"
local x, t, u, pi = rothe.x, rothe.t, rothe.fields "u", math.pi
local exp, lt, where = rothe.exp, rothe.lt, rothe.where

local function estimated(problem, method)
  problem.mesh, problem.time = problem.mesh or rothe.mesh.interval {}, problem.time or { 0, 1 }
  method.control = "estimate"
  return rothe.solve(rothe.problem(problem), method)
end

local function expect_bar(state, name, truth, most)
  check.equal(state.stats.doubt, nil)
  check.at_most(math.abs(state:observed()[name] - truth), 2 * state:observed_errors()[name])
  check.at_most(state:observed_errors()[name], most)
end

check.test("an ignition front converges, and knows its error", function()
  local kindling, root = 0.6, math.sqrt(0.6)
  local speed = (1 - kindling) / root
  local ahead = x - speed * t
  local wave = where(
    lt(ahead, 0),
    1 - (1 - kindling) * exp(root * rothe.min(ahead, 0)),
    kindling * exp(-speed * rothe.max(ahead, 0))
  )
  local flame = { diffusion = 1, source = (1 - u) * lt(kindling, u), initial = wave, exact = wave }
  flame.boundary = { all = { value = wave } }
  for _, tolerance in ipairs { 1e-3, 1e-5 } do
    local problem =
      { mesh = rothe.mesh.interval { x = { -10, 30 } }, time = { 0, 5 }, equations = { u = flame } }
    local stats = estimated(problem, { tolerance = tolerance }).stats
    check.equal(stats.doubt, nil)
    check.at_most(stats.error, 20 * tolerance)
    check.between(stats.estimated_error / stats.error, 0.5, 2)
  end
end)

for _, integrator in ipairs { "rodas4p", "dg", "bdf" } do
  check.test("a kink that a mixed body passes at once is in the bar of " .. integrator, function()
    for level = 0.2, 0.8, 0.05 do
      local state = estimated({
        mesh = rothe.mesh.interval { cells = 2 },
        equations = { u = { diffusion = 1, source = 1 + 3 * rothe.max(u - level, 0) } },
        integrals = { mean = u },
      }, { integrator = integrator, tolerance = 1e-4 })
      expect_bar(state, "mean", level + (math.exp(3 * (1 - level)) - 1) / 3, 0.1)
    end
  end)
end

check.test("a switch on a scalar is in the bar", function()
  local s = rothe.fields "s"
  local state = estimated({
    scalars = { s = { source = 1 + 4 * lt(0.61, s) } },
    equations = { u = { diffusion = 1, source = s } },
    values = { level = s },
  }, { tolerance = 1e-2 })
  expect_bar(state, "level", 0.61 + 5 * 0.39, 0.05)
end)

check.test("a source that slides along its switch keeps its balance", function()
  local rod = { diffusion = 1, source = 50 * lt(u, 1), boundary = { all = { value = 0 } } }
  local state = estimated(
    { time = { 0, 3 }, equations = { u = rod }, integrals = { heat = u } },
    { tolerance = 1e-4 }
  )
  expect_bar(state, "heat", 1 - 0.4 / 3, 1e-3)
end)

check.test("a jump of the diffusion that moves is in the bar", function()
  local ahead = x - 0.3 - 0.4 * t
  local diffusion = where(lt(ahead, 0), 1, 0.1)
  local wave = exp(-0.4 * ahead / diffusion)
  local equation =
    { diffusion = diffusion, initial = wave, exact = wave, boundary = { all = { value = wave } } }
  local stats = estimated({ equations = { u = equation } }, { tolerance = 1e-3 }).stats
  check.equal(stats.doubt, nil)
  check.between(stats.estimated_error / stats.error, 0.5, 2)
end)

check.test("the root of a field that vanishes can be observed", function()
  local state = estimated({
    time = { 0, 5 },
    equations = {
      u = { diffusion = 1, source = -48 * u ^ 0.5, boundary = { left = { value = 1 } } },
    },
    integrals = { rate = u ^ 0.5 },
    values = { wrong = rothe.integral((u - 0.5) ^ 0.5) },
  }, { tolerance = 1e-3 })
  expect_bar(state, "rate", 1 / 6, 1e-3)
  local wrong = state:observed().wrong
  check.equal(wrong == nil or wrong ~= wrong, true, "a root of what is truly negative")
end)

check.test("a value that is not finite in a follower is in doubt", function()
  -- Implicit Euler decays too slowly, so only the user's run stays above the level.
  local state = estimated({
    equations = { u = { diffusion = 1, source = -u, initial = 1 } },
    probes = { margin = { rothe.log(u - 0.38), { 0.5 } } },
  }, { integrator = { "bdf", order = 1 }, step = 0.1 })
  check.near(state:observed().margin, math.log(1.1 ^ -10 - 0.38), 1e-6)
  check.contains(state.stats.doubt, "margin has no error bar")
end)

check.test("initial data that jump keep their amount at an odd degree", function()
  local state = estimated({
    mesh = rothe.mesh.rectangle {},
    time = { 0, 0.05 },
    equations = { u = { diffusion = 1, initial = lt(x, 1 / 3) } },
    integrals = { amount = u, mode = u * rothe.cos(pi * x) },
  }, { tolerance = 1e-2, degree = 3 })
  check.near(state:observed().amount, 1 / 3, 1e-10)
  expect_bar(state, "mode", math.sin(pi / 3) / pi * math.exp(-0.05 * pi ^ 2), 1e-3)
end)

check.test("a diffusion has the same bar when it is written as a flux", function()
  local function bar(equation)
    equation.initial, equation.boundary = 0, { left = { value = 1 } }
    local problem = { time = { 0, 0.1 }, equations = { u = equation }, integrals = { heat = u } }
    return estimated(problem, { adapt = false, fit = false, degree = 1, tolerance = 1e-6 }):observed_errors().heat
  end
  local diffusion = where(lt(x, 0.3), 1, 10)
  check.near(
    bar { flux = { -diffusion * rothe.diff(u, x) } } / bar { diffusion = diffusion },
    1,
    0.01
  )
end)

check.test("the followers get past a very steep porous front", function()
  local function exact(time)
    return rothe.max(1 - 7 / 144 * x * x / time ^ (2 / 9), 0) ^ (1 / 7) / time ^ (1 / 9)
  end
  local stats = estimated({
    mesh = rothe.mesh.interval { x = { -7, 7.3 } },
    time = { 1, 1.3 },
    equations = { u = { diffusion = 8 * u ^ 7, initial = exact(1), exact = exact(t) } },
  }, { tolerance = 1e-3 }).stats
  check.at_most(stats.error, 2 * stats.estimated_error)
end)

check.test("a mixed body that melts at zero degrees keeps its heat on new meshes", function()
  local storage = u + 1.2 * rothe.table(u, { 0, 1e-4 }, { 0, 1 })
  local state = rothe.solve(
    rothe.problem {
      mesh = rothe.mesh.interval {},
      time = { 0, 1 },
      equations = { u = { diffusion = 1, initial = -0.3, source = 2, storage = storage } },
    },
    { tolerance = 1e-4 }
  )
  check.near(state:integral(u), 0.5, 1e-3)
end)

check.done()
