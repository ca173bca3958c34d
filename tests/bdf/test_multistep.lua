-- What is special to bdf and imex: the start, the reuse of factorisations, and stability.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, t, exp = rothe.x, rothe.t, rothe.exp
local u, v = rothe.fields("u", "v")

local function on_interval(cells, finish, equations, method)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = cells },
    time = { 0, finish },
    equations = equations,
    method = method,
  }
end

-- The elements hold this solution, so the whole error comes from the steps.
local smooth = 1 + (1 + x * x) * exp(2 * t - 2) / 2
local function smooth_problem(terms)
  return on_interval(4, 1, { u = manufactured(u, smooth, 1, terms) }, { degree = 3, adapt = false })
end

local linear = smooth_problem { diffusion = 1 }
local reacting = smooth_problem { diffusion = 1, source = function(w) return -w * w end }
local storing = smooth_problem { diffusion = 0.1, capacity = function(w) return 4 + w + t end }
local constrained = on_interval(4, 1, {
  u = manufactured(u, smooth, 1, { diffusion = 1 }),
  v = { capacity = 0, source = u * u / 4 - v, exact = smooth * smooth / 4 },
}, { degree = 4, adapt = false })

local function equal(steps) return 1 / steps end
local function fine(steps) return 0.5 / steps end
local function swelling(steps)
  return function(time) return (1 + 0.5 * math.sin(2 * math.pi * time) ^ 2) / steps end
end

local function check_orders(name, problem, spacing, orders)
  for _, order in ipairs(orders) do
    local function error_with(steps)
      local method = { integrator = { name, order = order }, step = spacing(steps) }
      return rothe.solve(problem, method).stats.error
    end
    check.near(check.order(error_with(40), error_with(80)), order, 0.3, "order " .. order)
  end
end

for _, name in ipairs { "bdf", "imex" } do
  local all = { 1, 2, 3, 4, 5 }
  check.test(
    name .. " has each order at equal steps",
    function() check_orders(name, reacting, equal, all) end
  )
  check.test(
    name .. " has each order at varying steps",
    function() check_orders(name, reacting, swelling, all) end
  )
  check.test(
    name .. " keeps its order when the mass varies",
    function() check_orders(name, storing, equal, name == "bdf" and all or { 1, 2, 3 }) end
  )
  check.test(
    name .. " keeps its order with capacity 0",
    function() check_orders(name, constrained, fine, all) end
  )

  check.test(name .. " factorises once for equal steps, the start included", function()
    for order = 1, 5 do
      local method = { integrator = { name, order = order }, step = 1 / 40 }
      check.equal(rothe.solve(name == "bdf" and linear or reacting, method).stats.factorizations, 1)
    end
  end)

  check.test(name .. " restarts with its full order at a breakpoint", function()
    local source, exact = rothe.diff(smooth, t) + rothe.gt(t, 0.5), smooth + rothe.max(0, t - 0.5)
    local equation = { source = source, initial = exact, exact = exact }
    local problem = on_interval(4, 1, { u = equation }, { degree = 2, adapt = false })
    problem.breakpoints = { 0.5 }
    check_orders(name, problem, equal, { 4 })
  end)

  for _, controller in ipairs { "standard", "pc11", "pid" } do
    check.test(
      ("%s with %s follows the tolerance on changing meshes"):format(name, controller),
      function()
        local function solve(tolerance)
          local method = { integrator = name, controller = controller, tolerance = tolerance }
          return rothe.solve(check.problem "allen_cahn", method).stats
        end
        local loose, tight = solve(1e-4), solve(1e-6)
        check.at_most(tight.error, loose.error / 15)
        check.at_most(tight.steps, 100 ^ (1 / 4) * loose.steps, "steps, as of order 3 or more")
        check.at_most(tight.factorizations, tight.steps / 5)
        check.at_most(tight.rejected, tight.steps / 50)
      end
    )
  end

  check.test(name .. " starts from data that contradict the boundary values", function()
    local problem = on_interval(
      8,
      0.1,
      { u = { diffusion = 1, initial = 1, boundary = { all = { value = 0 } } } }
    )
    local heat = 0
    for k = 1, 9, 2 do
      heat = heat + 8 / (k * math.pi) ^ 2 * math.exp(-0.1 * (k * math.pi) ^ 2)
    end
    local chosen = rothe.solve(problem, { integrator = name, tolerance = 1e-5 })
    check.near(chosen:integral(u), heat, 1e-4)
    check.at_most(chosen.stats.rejected, 5)
    check.near(
      rothe.solve(problem, { integrator = name, step = 0.0025, adapt = false }):integral(u),
      heat,
      1e-4
    )
  end)
end

check.test("bdf keeps a nonlinear Jacobian over many steps", function()
  local stats = rothe.solve(reacting, { integrator = "bdf", step = 1 / 200 }).stats
  check.at_most(stats.factorizations, 10)
  check.at_most(stats.error, 1e-9)
end)

check.test("bdf does not factorise again and again at a steady state", function()
  local equation =
    { diffusion = 1 + u * u, source = 1, boundary = { all = { value = 1 } }, initial = 1 }
  local counts = {}
  local function note(state) counts[#counts + 1] = state.stats.factorizations end
  local method = { integrator = "bdf", step = 1, adapt = false, degree = 4, on_step = note }
  rothe.solve(on_interval(200, 200, { u = equation }), method)
  check.equal(counts[200], counts[50])
end)

check.test("imex renews a frozen diffusion before it becomes unstable", function()
  local problem = smooth_problem { diffusion = function(w) return w ^ 3 end }
  local stats = rothe.solve(problem, { integrator = { "imex", order = 3 }, step = 1 / 200 }).stats
  check.at_most(stats.error, 1e-5)
  check.between(stats.factorizations, 2, 20)
end)

check.test("imex stays below the stability limit of its explicit part", function()
  -- The explicit eigenvalue is -3000 u^2, so order 2 needs 2250 steps for u = 1.
  local solution = 1 + 0.01 * rothe.sin(t)
  local equation =
    manufactured(u, solution, 1, { source = function(w) return -1000 * w ^ 3 end, boundary = {} })
  local stats =
    rothe.solve(on_interval(1, 1, { u = equation }), { integrator = "imex", adapt = false }).stats
  check.at_most(stats.error, 1e-4)
  check.at_most(stats.steps, 1.5 * 2250)
  check.at_most(stats.rejected, 15)
  check.at_most(stats.factorizations, 80)
end)

local hump = exp(-200 * (x - 0.2 - t / 4 - t * t / 4) ^ 2)
local transport = on_interval(32, 1, {
  u = {
    velocity = { 0.25 + t / 2 },
    initial = hump,
    exact = hump,
    boundary = { left = { value = hump } },
  },
}, { integrator = "bdf", stabilization = "supg", degree = 4 })

check.test("waves that the high orders magnify do not take over the mesh", function()
  local loose = rothe.solve(transport, { tolerance = 1e-3, max_dofs = 1000 }).stats
  local tight = rothe.solve(transport, { tolerance = 1e-6, max_dofs = 1000 }).stats
  check.at_most(tight.error, loose.error / 30)
end)

check.test("at given steps such waves lower the order, unless the user has set it", function()
  local stats = rothe.solve(transport, { step = 1 / 100, adapt = false }).stats
  check.equal(stats.order, 2)
  check.at_most(stats.error, 0.02)
  local method = { integrator = { "bdf", order = 5 }, step = 1 / 100, adapt = false }
  check.at_least(rothe.solve(transport, method).stats.error, 1)
end)

-- u' = u^2 from u = 1: an implicit Euler step above 1/4 has no solution.
local blowing_up = on_interval(
  1,
  0.9,
  { u = { source = u * u, initial = 1, exact = 1 / (1 - t) } },
  { integrator = "bdf", adapt = false }
)

check.test("a failed Newton iteration shortens the step", function()
  local first
  local function note(state) first = first or state.stats end
  local stats =
    rothe.solve(blowing_up, { first_step = 0.45, tolerance = 1e-7, on_step = note }).stats
  check.at_least(first.rejected, 1)
  check.at_most(first.step, 0.25)
  check.at_most(stats.error, 1e-2)
end)

check.test("a failed Newton iteration at a given step names the cause", function()
  check.fails(function() rothe.solve(blowing_up, { step = 0.45 }) end, "fixed length", "Newton")
end)

-- The values are those of Hairer and Wanner.
check.test("bdf agrees with the published values of Robertson's kinetics", function()
  local w = rothe.fields "w"
  local problem = on_interval(1, 40, {
    u = { source = -0.04 * u + 1e4 * v * w, initial = 1 },
    v = { source = 0.04 * u - 1e4 * v * w - 3e7 * v * v },
    w = { source = 3e7 * v * v },
  })
  local state = rothe.solve(
    problem,
    { integrator = "bdf", adapt = false, tolerance = { absolute = 1e-11, relative = 1e-7 } }
  )
  check.near(state:integral(u), 0.7158271, 2e-6)
  check.near(state:integral(v), 9.185535e-6, 1e-10)
  check.at_most(state.stats.steps, 400)
  check.at_most(state.stats.factorizations, state.stats.steps / 4)
end)

check.done()
