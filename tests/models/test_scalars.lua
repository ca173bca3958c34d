-- Scalars, and integrals, point values and inflows inside equations.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local u, v, s, r = rothe.fields("u", "v", "s", "r")
local shapes = { "interval", "rectangle", "box" }

local function solve(stated, method) return rothe.solve(rothe.problem(stated), method) end

-- The value is right, and its bar covers the error without being useless.
local function expect_honest(state, name, exact, within)
  local miss, bar = math.abs(state:observed()[name] - exact), state:observed_errors()[name]
  check.equal(state.stats.doubt, nil)
  check.at_most(miss, within, name)
  check.at_most(miss, 2 * bar + within / 20, "the miss of " .. name)
  check.at_most(bar, 3 * within, "the bar of " .. name)
end

local function root(f, low, high)
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if f(middle) * f(low) > 0 then
      low = middle
    else
      high = middle
    end
  end
  return low
end

-- A mode of a slab that is joined to a tank on the left: u = cos(k (1 - x)) exp(-k^2 t).
local k = root(function(a) return a * math.cos(a) + math.sin(a) end, 1.6, 3)
local mode = rothe.cos(k * (1 - x)) * rothe.exp(-k ^ 2 * t)
local function tank(dimension)
  return {
    mesh = rothe.mesh[shapes[dimension]] { cells = 2 },
    time = { 0, 0.2 },
    equations = { u = { diffusion = 1, initial = mode, boundary = { left = { value = s } } } },
    scalars = { s = { initial = math.cos(k), source = -rothe.inflow(u, "left") } },
    values = { tank = s, total = s + rothe.integral(u) },
  }
end
local tank_at_end = math.cos(k) * math.exp(-0.2 * k ^ 2)

for dimension, tolerance in ipairs { 1e-6, 1e-4, 1e-2 } do
  check.test(("a tank at a wall keeps its balance with the field in %dD"):format(dimension), function()
    local state = solve(tank(dimension), { tolerance = tolerance, control = "estimate" })
    expect_honest(state, "tank", tank_at_end, tolerance)
    check.near(state:observed().total, 0, tolerance / 10)
  end)
end

-- u = (1 + t) sin(2 + x + t) and s = cos t, with every kind of functional, none of them linear.
local function entangled()
  local exact, decay = (1 + t) * rothe.sin(2 + x + t), rothe.cos(t)
  local mean = (1 + t) * (rothe.cos(2 + t) - rothe.cos(3 + t))
  local spot = (1 + t) * rothe.sin(2.3 + t)
  local excess = rothe.integral(u) ^ 2 - mean ^ 2 + rothe.at(u * s, 0.3) - spot * decay
  return {
    mesh = rothe.mesh.interval { cells = 4 },
    time = { 0, 0.5 },
    equations = {
      u = {
        diffusion = 1 + (s - decay) * u,
        source = rothe.diff(exact, t) + exact + x * excess,
        initial = exact,
        boundary = { all = { value = exact + s ^ 2 - decay ^ 2 } },
      },
    },
    scalars = { s = { initial = 1, source = -rothe.sin(t) + excess } },
  }
end

check.test("the Jacobian is exact, so a Rosenbrock method keeps its order", function()
  local function miss(step)
    local state = solve(entangled(), { integrator = "rodas4p", step = step, adapt = false, degree = 8 })
    return math.abs(state:value(s) - math.cos(0.5))
  end
  check.at_least(check.order(miss(1 / 64), miss(1 / 128)), 3.5)
end)

check.test("every integrator serves scalars, or refuses them before the first step", function()
  local served = 0
  for _, plugin in ipairs(rothe.plugins()) do
    if plugin.kind == "integrator" and not plugin.name:find "^rosenbrock" then
      for name, case in pairs { tank = { tank(1), tank_at_end }, all = { entangled(), math.cos(0.5) } } do
        local ran, state = pcall(solve, case[1], { integrator = plugin.name, tolerance = 1e-5 })
        if ran then
          check.near(state:value(s), case[2], 2e-4, plugin.name .. " on " .. name)
          served = served + 1
        else
          check.contains(state, plugin.name, "that fit: ")
        end
      end
    end
  end
  check.at_least(served, 24)
end)

check.test("an inflow is right where two boundaries with values meet", function()
  local exact = rothe.exp(x + y + 2 * t)
  local state = solve({
    mesh = rothe.mesh.rectangle { cells = 4 },
    time = { 0, 0.1 },
    equations = { u = { diffusion = 1, initial = exact, boundary = { all = { value = exact } } } },
    scalars = {
      s = { source = rothe.inflow(u, "right") },
      r = { source = rothe.inflow(u, "right") ^ 2 },
    },
  }, { tolerance = 1e-6, degree = 4 })
  local flow = math.exp(1) * (math.exp(1) - 1)
  check.near(state:value(s), flow * (math.exp(0.2) - 1) / 2, 2e-6)
  check.near(state:value(r), flow ^ 2 * (math.exp(0.4) - 1) / 4, 1e-4)
end)

check.test("a constraint finds the value that drives a set inflow", function()
  local state = solve({
    mesh = rothe.mesh.interval {},
    time = { 0, 0.5 },
    equations = {
      u = { diffusion = 1, initial = (1 - x) ^ 2 / 2, boundary = { left = { value = s } } },
    },
    scalars = { s = { capacity = 0, initial = 0.5, source = rothe.inflow(u, "left") - 1 } },
  }, { tolerance = 1e-6 })
  check.near(state:value(s), 1, 1e-6)
end)

check.test("a Lagrange multiplier holds an integral", function()
  local state = solve({
    mesh = rothe.mesh.interval {},
    time = { 0, 1 },
    equations = { u = { diffusion = 0.1, source = s - u, initial = 1 + rothe.cos(pi * x) } },
    scalars = { s = { capacity = 0, source = rothe.integral(u) - rothe.exp(t) } },
  }, { tolerance = 1e-6 })
  check.near(state:value(u, { 0 }), math.exp(1) + math.exp(-1 - 0.1 * pi ^ 2), 1e-5)
  check.near(state:value(s), 2 * math.exp(1), 1e-3)
end)

check.test("a multiplier fixes the mean of a potential between insulating walls", function()
  local state = solve({
    mesh = rothe.mesh.rectangle {},
    time = { 0, 0.1 },
    equations = {
      u = { diffusion = 1, initial = 1 + rothe.cos(pi * x) },
      v = { capacity = 0, diffusion = 1, source = u - s },
    },
    scalars = { s = { capacity = 0, source = rothe.integral(v) } },
  }, { tolerance = 1e-4 })
  check.near(state:value(s), 1, 1e-5)
  check.near(state:value(v, { 0, 0.5 }), math.exp(-0.1 * pi ^ 2) / pi ^ 2, 2e-5)
end)

check.test("a scalar may start from the initial fields, and a field from a scalar", function()
  local state = solve {
    mesh = rothe.mesh.interval {},
    time = { 0, 1 },
    equations = { u = { initial = r * x ^ 2 } },
    scalars = { r = { initial = 6 }, s = { initial = rothe.integral(u) + r } },
  }
  check.near(state:value(s), 8, 1e-9)
end)

check.test("a point value may hold both sides of an interface, and fields of two regions", function()
  local state = solve {
    mesh = rothe.mesh.interval({}):region("b", 1):region("a", rothe.lt(x, 0.5)),
    time = { 0, 1 },
    equations = {
      u = {
        diffusion = 1,
        initial = rothe.by_region { a = 3, b = 1 },
        interface = { { "a", "b", ratio = 3 } },
      },
      v = { region = "b", initial = x },
    },
    scalars = { s = { source = rothe.at(x * rothe.side(u, "a") - rothe.side(u, "b") * v, 0.5) } },
  }
  check.near(state:value(s), 1, 1e-9)
end)

check.test("a front that melts a slab moves as in Neumann's solution, in 1D and 2D", function()
  local lambda = root(function(a) return a * math.exp(a * a) * rothe.erf(a) - pi ^ -0.5 end, 0.1, 2)
  for dimension, tolerance in ipairs { 1e-6, 1e-3 } do
    local state = solve({
      mesh = rothe.mesh[shapes[dimension]]({ cells = 2 }):bend { x * s, dimension > 1 and y or nil },
      time = { 0.25, 1 },
      equations = {
        u = {
          diffusion = 1,
          initial = 1 - rothe.erf(x) / rothe.erf(lambda),
          boundary = { left = { value = 1 }, right = { value = 0 } },
        },
      },
      scalars = { s = { initial = lambda, source = -rothe.inflow(u, "right") } },
      values = { front = s, size = rothe.integral(1) },
      probes = { warm = { u, { 0.5, dimension > 1 and 0.3 or nil } } },
    }, { tolerance = tolerance, control = "estimate" })
    expect_honest(state, "front", 2 * lambda, 3 * tolerance)
    expect_honest(state, "size", 2 * lambda, 3 * tolerance)
    expect_honest(state, "warm", 1 - rothe.erf(0.25) / rothe.erf(lambda), 3 * tolerance)
  end
end)

check.test("the drug's release follows Crank's series", function()
  local ratio, time, rest = 3, 0.036 * 8, 0
  for n = 1, 20 do
    local q = root(function(a)
      return (3 + ratio * a * a) * math.sin(a) - 3 * a * math.cos(a)
    end, n * pi, (n + 0.5) * pi)
    rest = rest + 6 * ratio * (ratio + 1) * math.exp(-q * q * time) / (9 + 9 * ratio + (q * ratio) ^ 2)
  end
  local state = rothe.solve(check.problem "drug_release")
  expect_honest(state, "released", ratio / (1 + ratio) * (1 - rest), 1e-5)
  check.near(state:observed().released + state:observed().left, 1, 1e-7)
end)

check.test("mistakes in scalars are named", function()
  local function with(scalars, source)
    return function()
      rothe.problem {
        mesh = rothe.mesh.interval {},
        time = { 0, 1 },
        equations = { u = { diffusion = 1, source = source } },
        scalars = scalars,
      }
    end
  end
  check.fails(with { s = { source = u } }, "source of s depends on the position", "rothe.integral")
  check.fails(with { s = { source = z } }, "depends on the position")
  check.fails(with { u = {} }, "both among the equations and among the scalars")
  check.fails(with { s = { sorce = 1 } }, "did you mean 'source'")
  check.fails(with { s = { source = r } }, "unknown field 'r'")
  check.fails(with { s = { initial = r }, r = { initial = s } }, "depends on itself")
  check.fails(with { s = { capacity = 0, source = t } }, "must hold an unknown")
  check.fails(with({}, rothe.at(u, 3)), "outside the mesh")
  check.fails(with({}, rothe.inflow(u, "lft")), "did you mean 'left'")
  check.fails(function() solve(tank(1), { estimator = "richardson" }) end, "scalars", "hierarchical")
end)

check.done()
