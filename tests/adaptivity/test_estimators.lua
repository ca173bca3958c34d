-- Every estimator in the registry against exact solutions. TABLE=1 prints the figures of
-- docs/methods/adaptivity.md.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t = rothe.x, rothe.y, rothe.z, rothe.t
local sin, cos, exp, pi = rothe.sin, rothe.cos, rothe.exp, math.pi
local u, v = rothe.fields("u", "v")
local interval, rectangle = rothe.mesh.interval, rothe.mesh.rectangle

local function names_of(kind)
  local names = {}
  for _, plugin in ipairs(rothe.plugins()) do
    -- richardson only serves linear elements in 1D, and tests/experiments has its tables.
    names[#names + 1] = plugin.kind == kind and plugin.name ~= "richardson" and plugin.name or nil
  end
  return names
end

-- A residual bounds the error from above, up to a constant, so it must never fall below it. The
-- other estimators aim at the error itself.
local function bounds_of(estimator)
  if estimator == "residual" then return { least_index = 1, most_index = 4, least_ratio = 0.1 } end
  return { least_index = 1 / 3, most_index = 1.5, least_ratio = 0.2 }
end

local function show(...)
  if os.getenv "TABLE" then print("# " .. string.format(...)) end
end

local function problem_of(mesh, equations, extra)
  local stated = extra or {}
  stated.mesh, stated.equations, stated.time = mesh, equations, stated.time or { 0, 0.5 }
  return rothe.problem(stated)
end

-- The statistics of a run, with `ratio`, the true error over the tolerance.
local function run(problem, tolerance, method)
  method.tolerance = { absolute = tolerance }
  local stats = rothe.solve(problem, method).stats
  stats.ratio = stats.error / tolerance
  return stats
end

local folder = check.folder()

-- The estimate of the last step, in units of the tolerance.
local function last_estimate()
  local log = check.read(folder .. "/steps.csv")
  local values = log:match("([^\n]*)\n$"):gmatch "[^,]*"
  for name in log:match("[^\n]*"):gmatch "[^,]*" do
    local value = values()
    if name == "space_error" then return tonumber(value) end
  end
end

local function drifting_pulse(dimension)
  local distances = { (x - 0.4 - 0.1 * t) ^ 2, (y - 0.45) ^ 2, (z - 0.5) ^ 2 }
  local square = 0
  for axis = 1, dimension do
    square = square + distances[axis]
  end
  local exact = (1 + t / 2) * exp(-({ 80, 30, 6 })[dimension] * square)
  local mesh = rothe.mesh[({ "interval", "rectangle", "box" })[dimension]] { cells = 3 }
  return problem_of(mesh, { u = manufactured(u, exact, dimension, { diffusion = 0.1 }) })
end

local front = rothe.tanh(20 * (x - 0.3 - 0.6 * t))
local function front_with(terms)
  return problem_of(interval { cells = 4 }, { u = manufactured(u, front, 1, terms) })
end

local function test_indices(estimator)
  local bounds = bounds_of(estimator)
  for dimension, degrees in ipairs { 6, 4, 3 } do
    check.test(("%s is near the true error in %dD"):format(estimator, dimension), function()
      for degree = 1, degrees do
        local tolerance = ({ 1e-3, 1e-3, 1e-2 })[dimension]
          / ({ 8, 5, 3 })[dimension] ^ (degree - 1)
        local stats = run(drifting_pulse(dimension), tolerance, {
          estimator = estimator,
          degree = degree,
          step = ({ 0.01, 0.05, 0.125 })[dimension], -- short enough to leave no time error
          output = { directory = folder, times = {} },
        })
        local index = last_estimate() / stats.ratio
        show(
          "%dD degree %d: index %.2f, error / tolerance %.2f",
          dimension,
          degree,
          index,
          stats.ratio
        )
        check.between(index, bounds.least_index, bounds.most_index, "index at degree " .. degree)
        check.between(stats.ratio, bounds.least_ratio, 2, "error at degree " .. degree)
      end
    end)
  end
end

local hump = exp(-90 * (x - 0.4) ^ 2)
local kinds_of_problem = {
  {
    "a capacity that depends on the field",
    front_with { diffusion = 0.1, capacity = function(w) return 1 + w ^ 2 end },
  },
  {
    "a system with an algebraic equation",
    lacks_diffusion = true,
    problem_of(interval { cells = 4 }, {
      u = manufactured(u, front, 1, { diffusion = 0.1 }),
      v = { capacity = 0, source = v - u ^ 2, exact = front ^ 2 },
    }),
  },
  {
    "data that no diffusion smooths",
    lacks_diffusion = true,
    problem_of(
      interval { cells = 4 },
      { u = { source = -u, initial = hump, exact = exp(-t) * hump } }
    ),
  },
  {
    "a sphere that starts as one cell",
    problem_of(interval { cells = 1 }, {
      u = manufactured(
        u,
        exp(-20 * x ^ 2 * (1 + t)),
        1,
        { diffusion = 1, boundary = { right = { value = exp(-20 * (1 + t)) } } },
        2
      ),
    }, { coordinates = "spherical" }),
  },
  {
    "a wave that crosses periodic boundaries",
    problem_of(rectangle { cells = 3 }, {
      u = manufactured(
        u,
        exp(sin(2 * pi * (x - t))) * cos(2 * pi * y) / 100,
        2,
        { diffusion = 0.1, boundary = {} }
      ),
    }, { periodic = { { "left", "right" }, { "bottom", "top" } } }),
  },
}

local function test_kinds_of_problem(estimator)
  for _, case in ipairs(kinds_of_problem) do
    local function ratio() return run(case[2], 1e-5, { estimator = estimator, degree = 3 }).ratio end
    if estimator == "residual" and case.lacks_diffusion then
      check.test(
        "residual refuses " .. case[1],
        function() check.fails(ratio, "without diffusion") end
      )
    else
      check.test(
        ("%s meets the tolerance with %s"):format(estimator, case[1]),
        function() check.between(ratio(), 0.1, 2) end
      )
    end
  end
end

-- The slope of u falls by `contrast` where the diffusion rises by it, so the flux is continuous.
local function two_materials(contrast)
  local smooth, left = exp(-t) * cos(2 * y) * sin(3 * (x - 0.5)), rothe.lt(x, 0.5)
  local exact = rothe.where(left, smooth, smooth / contrast)
  local soft = manufactured(u, smooth, 2, { diffusion = 1 })
  local hard = manufactured(u, smooth / contrast, 2, { diffusion = contrast })
  return problem_of(rectangle { cells = 4 }:region("soft", left):region("hard", 1 - left), {
    u = {
      diffusion = rothe.by_region { soft = 1, hard = contrast },
      source = rothe.by_region { soft = soft.source, hard = hard.source },
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  })
end

local function test_interface(estimator)
  check.test(estimator .. " does not refine along a jump of the diffusion", function()
    for degree, tolerance in ipairs { 3e-4, 3e-6 } do
      local method = { estimator = estimator, degree = degree, step = 0.1 }
      local kinked, smooth =
        run(two_materials(100), tolerance, method), run(two_materials(1), tolerance, method)
      check.between(kinked.ratio, bounds_of(estimator).least_ratio, 2)
      check.at_most(kinked.max_dofs, smooth.max_dofs)
    end
  end)
  check.test(estimator .. " sees no error in a kink that the mesh holds", function()
    local left = rothe.lt(x, 0.5)
    local kink = rothe.where(left, 100, 1) * (x - 0.5)
    local problem =
      problem_of(rectangle { cells = 4 }:region("soft", left):region("hard", 1 - left), {
        u = {
          diffusion = rothe.by_region { soft = 1, hard = 100 },
          initial = kink,
          exact = kink,
          boundary = { all = { value = kink } },
        },
      })
    check.equal(run(problem, 1e-9, { estimator = estimator, degree = 1 }).max_dofs, 25)
  end)
end

local function test_independence(estimator)
  check.test(estimator .. " gives like meshes with every integrator", function()
    local problem = problem_of(interval { cells = 4 }, {
      u = {
        diffusion = 0.1,
        source = manufactured(u, hump, 1, { diffusion = 0.1 }).source,
        boundary = { all = { value = hump } },
        initial = hump + sin(5 * pi * x),
        exact = hump + exp(-2.5 * pi ^ 2 * t) * sin(5 * pi * x),
      },
    }, { time = { 0, 0.1 } })
    local usual = run(problem, 1e-5, { estimator = estimator, degree = 2 })
    for _, integrator in ipairs(names_of "integrator") do
      local stats = run(
        problem,
        1e-5,
        { estimator = estimator, degree = 2, integrator = integrator, max_step = 1e-3 }
      )
      -- Some integrators leave only a share of the tolerance to the mesh.
      check.between(stats.max_dofs / usual.max_dofs, 0.8, 3, integrator)
      check.at_most(stats.ratio, 2, integrator)
    end
  end)
  check.test(estimator .. " does not vanish with the step", function()
    local stats =
      run(front_with { diffusion = 0.01 }, 1e-3, { estimator = estimator, degree = 1, step = 2e-4 })
    check.between(stats.ratio, 0.2, 2)
  end)
  check.test(estimator .. " does not depend on units", function()
    local function unknowns(length, time, size)
      local exact = size * rothe.tanh(20 * (x / length - 0.3 - 0.6 * t / time))
      local problem = problem_of(
        interval { x = { 0, length }, cells = 4 },
        { u = manufactured(u, exact, 1, { diffusion = 0.1 * length ^ 2 / time }) },
        { time = { 0, time / 2 } }
      )
      return rothe.solve(problem, { estimator = estimator, tolerance = 1e-5 }).stats.max_dofs
    end
    check.near(unknowns(1e-6, 1e7, 1e-9) / unknowns(1, 1, 1), 1, 0.1)
  end)
end

for _, estimator in ipairs(names_of "estimator") do
  test_indices(estimator)
  test_kinds_of_problem(estimator)
  test_interface(estimator)
  test_independence(estimator)
end

check.test("recovery refuses quadrilaterals", function()
  local problem = problem_of(rectangle { shape = "quadrilateral" }, { u = { diffusion = 1 } })
  check.fails(
    function() rothe.solve(problem, { estimator = "recovery", adapt = false }) end,
    "recovery",
    "hierarchical"
  )
end)

check.done()
