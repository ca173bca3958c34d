-- The orders and the classes of problems of laguerre and extrapolation.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, t = rothe.x, rothe.t
local u, v = rothe.fields("u", "v")

local function on_interval(equations)
  local mesh = rothe.mesh.interval { x = { 0, 1 }, cells = 8 }
  return rothe.problem {
    mesh = mesh,
    time = { 0, 1 },
    equations = equations,
    method = { adapt = false, degree = 8 },
  }
end

local function observed_order(problem, integrator, step)
  local function error_at(length)
    return rothe.solve(problem, { integrator = integrator, step = length }).stats.error
  end
  return check.order(error_at(step), error_at(step / 2))
end

-- The stationary solution 1 + x and one mode, which decays at rate 1.
local mode = rothe.sin(math.pi * x) * rothe.exp(x)
local decay = on_interval {
  u = {
    capacity = 3 + x,
    diffusion = 0.1,
    source = (0.1 * (1 + math.pi ^ 2) - (3 + x)) * (u - 1 - x) + 0.2,
    velocity = { 0.2 },
    initial = 1 + x + mode,
    exact = 1 + x + mode * rothe.exp(-t),
    boundary = { all = { value = 1 + x } },
  },
}

for _, family in ipairs { "L", "A" } do
  check.test("family " .. family .. " has each order, with a capacity and transport", function()
    for order = 1, 5 do
      local seen = observed_order(decay, { "laguerre", family = family, order = order }, 1 / 64)
      check.near(seen, order, 0.2, "order " .. order)
    end
  end)
end

check.test("family L removes a stiff component, and family A leaves L_j(1) of it", function()
  local stiff = on_interval { u = { source = -1e9 * u, initial = 1 } }
  for family, left in pairs { L = 0, A = -2 / 3 } do
    local integrator = { "laguerre", family = family, order = 3 }
    check.near(rothe.solve(stiff, { integrator = integrator, step = 1 }):integral(u), left, 1e-7)
  end
end)

local wave = 2 + rothe.sin(2 * x - 3 * t)
local driven = on_interval { u = manufactured(u, wave, 1, { capacity = 1 + x, diffusion = 1 }) }

check.test("the pair has orders 1 and 2 with sources and boundary values that vary", function()
  check.near(observed_order(driven, { "laguerre", order = 1 }, 1 / 128), 1, 0.1)
  check.near(observed_order(driven, "laguerre", 1 / 256), 2, 0.15)
end)

check.test("laguerre refuses what is outside its class", function()
  local function solving(problem, integrator)
    return function() rothe.solve(problem, { integrator = integrator or "laguerre" }) end
  end
  check.fails(solving(on_interval { u = { source = u ^ 2 } }), "nonlinear", "extrapolation")
  check.fails(solving(on_interval { u = { diffusion = 1 + t } }), "time", "extrapolation")
  check.fails(solving(driven, { "laguerre", order = 3 }), "depend on time", "at most 2")
end)

check.test("extrapolation has each order on a nonlinear problem that depends on time", function()
  local exact = 1 + x * rothe.sin(2 * t)
  local terms = { source = function(w) return -(1 + t) * w ^ 2 end, boundary = {} }
  local problem = on_interval { u = manufactured(u, exact, 1, terms) }
  for order = 1, 5 do
    local seen = observed_order(problem, { "extrapolation", order = order }, 1 / 64)
    check.near(seen, order, 0.25, "order " .. order)
  end
end)

check.test("both keep their order with an equation of capacity 0", function()
  local function constrained(source, exact_v, exact_u)
    return on_interval {
      u = { source = -v, initial = 1, exact = exact_u },
      v = { capacity = 0, source = source, initial = 1, exact = exact_v },
    }
  end
  local linear = constrained(2 * u - v, 2 * rothe.exp(-2 * t), rothe.exp(-2 * t))
  check.near(observed_order(linear, { "laguerre", order = 4 }, 1 / 128), 4, 0.2)
  local nonlinear = constrained(u ^ 2 - v, (1 + t) ^ -2, 1 / (1 + t))
  check.near(observed_order(nonlinear, "extrapolation", 1 / 64), 3, 0.2)
end)

for _, name in ipairs { "laguerre", "extrapolation" } do
  check.test(name .. " raises its order with the accuracy, and saves steps by it", function()
    local function run(tolerance, order)
      local integrator = { name, order = order }
      local stats = rothe.solve(decay, { integrator = integrator, tolerance = tolerance }).stats
      check.at_most(stats.error, 5 * tolerance)
      return stats
    end
    local loose, tight, held = run(1e-2), run(1e-7), run(1e-7, 3)
    check.at_least(tight.order, loose.order + 2)
    check.equal(held.order, 3)
    check.at_most(tight.steps, held.steps / 2)
  end)

  check.test(name .. " takes the same steps when it has to interpolate", function()
    local method = { integrator = name, tolerance = 1e-6 }
    local plain = rothe.solve(decay, method).stats
    method.output = { directory = check.folder(), times = { 0.01, 0.3, 0.31, 0.77 } }
    local written = rothe.solve(decay, method).stats
    check.equal(written.steps, plain.steps)
    check.near(written.error, plain.error, 1e-13)
  end)
end

check.done()
