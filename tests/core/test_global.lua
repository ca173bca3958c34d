-- The estimate and the control of the global error. tests/bench/global_error.lua has the whole table.
local check = require "check"
local rothe = require "rothe"
local u = rothe.fields "u"

for _, integrator in ipairs { "rodas4p", "peer4", "dg", "bdf" } do
  for name, tolerance in pairs {
    allen_cahn = 1e-4,
    growing_mode = 1e-2,
    burgers2d = 1e-3,
    neumann_heat = 1e-6,
  } do
    check.test(
      ("%s with %s meets its tolerance and knows its error"):format(name, integrator),
      function()
        local method =
          { integrator = integrator, control = "global", tolerance = { absolute = tolerance } }
        local stats = rothe.solve(check.problem(name), method).stats
        check.at_most(stats.error, 1.2 * tolerance)
        -- Parts that cancel keep the estimate at half their sum.
        local parts = (stats.estimated_time_error + stats.estimated_space_error) / 2
        check.at_most(0.8 * stats.error, stats.estimated_error)
        check.at_most(stats.estimated_error, math.max(1.25 * stats.error, parts * (1 + 1e-12)))
        check.at_most(stats.runs, 3)
      end
    )
  end
end

check.test("waves that are symmetric in each cell are resolved", function()
  local t, k = rothe.t, 4 * math.pi
  local sine, cosine = rothe.sin(k * rothe.x), rothe.cos(2 * k * rothe.x)
  for exact, source in pairs {
    [rothe.exp(-t) * sine] = 0,
    [rothe.exp(-4 * t) * cosine] = 0,
    [t * sine] = (1 + t) * sine,
  } do
    local problem = rothe.problem {
      mesh = rothe.mesh.interval { cells = 4 },
      time = { 0, 0.5 },
      equations = {
        u = {
          diffusion = k ^ -2,
          source = source,
          initial = exact,
          exact = exact,
          boundary = { all = { value = exact } },
        },
      },
    }
    for degree = 2, 4 do
      local method = { degree = degree, control = "estimate", tolerance = { absolute = 1e-6 } }
      check.at_most(rothe.solve(problem, method).stats.error, 1.2e-6)
      method.adapt = false
      local stats = rothe.solve(problem, method).stats
      check.between(stats.estimated_error / stats.error, 0.8, 1.25)
    end
  end
end)

check.test("integrals and probes get error bars", function()
  local problem = check.problem "burgers1d"
  local exact = problem.equations.u.exact
  problem.integrals, problem.probes = { amount = u }, { middle = { u, { 0.55 } } }
  local state = rothe.solve(problem, { control = "estimate", tolerance = 1e-4 })
  check.between(state:observed_errors().amount / math.abs(state:integral(u - exact)), 0.8, 1.25)
  check.between(
    state:observed_errors().middle / math.abs(state:value(u - exact, { 0.55 })),
    0.8,
    1.25
  )
  check.equal(next(rothe.solve(problem):observed_errors()), nil)
end)

check.test("the defaults control the error at the front of a porous medium", function()
  local age = (rothe.t + 1) ^ (1 / 3)
  local exact = rothe.max(0, 1 - (rothe.x / age) ^ 2 / 12) / age -- Barenblatt's solution
  local stats = rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval { x = { -8, 8 } },
    time = { 0, 2 },
    equations = { u = { diffusion = 2 * u, initial = exact, exact = exact } },
    method = { control = "global", tolerance = { absolute = 1e-4 } },
  }).stats
  check.at_most(stats.error, 1.2e-4)
  check.between(stats.estimated_error / stats.error, 0.8, 1.25)
end)

check.test("the error is estimated in 3D", function()
  local problem = check.problem "moving_source"
  problem.time = { 0, 0.1 }
  local stats = rothe.solve(problem, { control = "estimate", tolerance = 5e-2 }).stats
  check.between(stats.estimated_error / stats.error, 0.8, 1.25)
end)

check.test("estimating changes nothing, and tells time from space", function()
  local problem = check.problem "burgers1d"
  check.equal(
    rothe.solve(problem, { control = "estimate" }).stats.error,
    rothe.solve(problem).stats.error
  )
  local coarse_mesh =
    rothe.solve(problem, { control = "estimate", adapt = false, tolerance = 1e-8 }).stats
  check.at_most(coarse_mesh.estimated_time_error, 0.01 * coarse_mesh.estimated_space_error)
  local long_steps =
    rothe.solve(problem, { control = "estimate", step = 0.05, tolerance = 1e-8 }).stats
  check.at_most(long_steps.estimated_space_error, 0.01 * long_steps.estimated_time_error)
  check.between(long_steps.estimated_error / long_steps.error, 0.8, 1.25)
end)

check.test("the error is estimated from rough data and across a breakpoint", function()
  local exact = 0
  for k = 1, 59, 2 do
    local mode = 4 / (k * math.pi) * rothe.sin(k * math.pi * rothe.x)
    exact = exact
      + mode * (math.exp(-(k * math.pi) ^ 2 * 0.1) - math.exp(-(k * math.pi) ^ 2 * 0.05))
  end
  local state = rothe.solve(
    rothe.problem {
      mesh = rothe.mesh.interval { cells = 2 },
      time = { 0, 0.1 },
      equations = {
        u = { diffusion = 1, initial = 1, boundary = { all = { value = rothe.gt(rothe.t, 0.05) } } },
      },
    },
    { control = "global", tolerance = 1e-5 }
  )
  check.between(state.stats.estimated_error / state:norm(u - 1 - exact), 0.8, 1.25)
end)

check.test("on_step and the files belong to the run that is kept", function()
  local times, folder = {}, check.folder()
  local state = rothe.solve(check.problem "allen_cahn", {
    control = "global",
    output = { directory = folder },
    on_step = function(now) times[#times + 1] = now.time end,
  })
  check.at_least(state.stats.runs, 2)
  check.equal(#times, state.stats.steps)
  check.equal(select(2, check.read(folder .. "/steps.csv"):gsub("\n", "")), state.stats.steps + 2)
  check.contains(check.read(folder .. "/solution_0001.vtu"), 'Name="u_error"')
end)

for setting, reason in pairs {
  ["adapt=false"] = "the mesh is fixed",
  ["step=0.1"] = "the step is fixed",
  ["max_dofs=40"] = "max_dofs",
} do
  check.test("control that cannot succeed says so, with " .. setting, function()
    local command =
      "run %s/problems/burgers1d.lua --set control=global --set tolerance=1e-6 --set %s"
    local status, _, messages = check.rothe(command:format(check.source, setting))
    check.equal(status, 1)
    check.contains(messages, reason)
  end)
end

check.done()
