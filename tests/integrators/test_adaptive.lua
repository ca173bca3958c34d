-- Every integrator in the registry, adaptive in space and time.
local check = require "check"
local rothe = require "rothe"
local x, t = rothe.x, rothe.t
local u = rothe.fields "u"

local function on_interval(time, equation)
  return rothe.problem { mesh = rothe.mesh.interval {}, time = time, equations = { u = equation } }
end

-- u(1/2, t) for u_t = u_xx from u = 1 with zero ends.
local function cooled(time)
  local sum = 0
  for k = 1, 99, 2 do
    sum = sum + 4 / (k * math.pi) * math.sin(k * math.pi / 2) * math.exp(-(k * math.pi) ^ 2 * time)
  end
  return sum
end

for _, plugin in ipairs(rothe.plugins()) do
  local name = plugin.name
  local linear_only = (plugin.refuses or ""):find "nonlinear"
  local function test(what, body)
    if plugin.kind == "integrator" then check.test(name .. " " .. what, body) end
  end

  test("follows a moving feature", function()
    local problem = check.problem(linear_only and "pulse" or "burgers2d")
    local tolerance = linear_only and 1e-3 or 3e-4
    local stats = rothe.solve(
      problem,
      { integrator = name, degree = 2, tolerance = { absolute = tolerance } }
    ).stats
    check.at_most(stats.error, 10 * tolerance)
    check.at_least(stats.meshes, 2)
    check.at_most(stats.rejected, stats.steps / 2)
  end)

  test("starts from data that contradict the boundary values", function()
    local problem = on_interval(
      { 0, 0.1 },
      { diffusion = 1, initial = 1, boundary = { all = { value = 0 } } }
    )
    local state = rothe.solve(problem, { integrator = name, tolerance = 1e-5 })
    check.near(state:value(u, { 0.5 }), cooled(0.1), 2e-4)
    check.at_most(state.stats.rejected, state.stats.steps / 2)
  end)

  test("ends with the time and the cause when no step is short enough", function()
    local problem = on_interval({ 0, 1 }, { diffusion = 1, source = rothe.sqrt(0.5 - t) * x })
    local message = check.fails(
      function() rothe.solve(problem, { integrator = name }) end,
      "not finite"
    )
    check.near(tonumber(message:match "t = ([%d.]+)"), 0.5, 0.01)
  end)

  if not linear_only then
    test("shortens a step that leaves the domain of a coefficient", function()
      local problem = on_interval(
        { 0, 1.9 },
        { initial = 1, source = -rothe.sqrt(u), exact = (1 - t / 2) ^ 2 }
      )
      local stats =
        rothe.solve(problem, { integrator = name, first_step = 1.9, tolerance = 1e-6 }).stats
      check.at_most(stats.error, 1e-4)
    end)
  end
end

for _, name in ipairs { "burgers2d", "pulse", "allen_cahn" } do
  check.test("the error of " .. name .. " falls steadily with the tolerance", function()
    local last = math.huge
    for _, tolerance in ipairs { 1e-2, 1e-3, 1e-4, 1e-5, 1e-6 } do
      local problem = check.problem(name)
      -- With more cells, the starting mesh and not the loose tolerances would set the error.
      problem.mesh = name == "burgers2d" and rothe.mesh.rectangle { cells = 2 } or problem.mesh
      local error = rothe.solve(problem, { tolerance = tolerance }).stats.error
      check.at_most(error, math.min(last / 2, 10 * tolerance), tostring(tolerance))
      last = error
    end
  end)
end

check.test("the flame burns the right amount, on a mesh that follows it", function()
  local Y = rothe.fields "Y"
  local state = rothe.solve(check.problem "flame")
  check.near(state:integral(Y), 171.206, 0.5)
  check.at_most(state.stats.total_dofs / state.stats.steps, 0.7 * state.stats.max_dofs)
end)

check.done()
