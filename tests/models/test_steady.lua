-- Steady states.
local check = require "check"
local rothe = require "rothe"
local x, y, z, pi = rothe.x, rothe.y, rothe.z, math.pi
local u, v, s = rothe.fields("u", "v", "s")

local function steady(equations, method, rest)
  local stated = rest or {}
  stated.mesh, stated.time, stated.equations = stated.mesh or rothe.mesh.interval {}, "steady", equations
  return rothe.solve(rothe.problem(stated), method)
end

for dimension, tolerance in ipairs { 1e-8, 1e-4, 1e-2 } do
  check.test(("a steady state meets the tolerance, with its estimate, in %dD"):format(dimension), function()
    local exact = 1 + rothe.exp(-4 * (x ^ 2 + y ^ 2 + z ^ 2))
    local source = exact ^ 3 - u ^ 3
    for _, axis in ipairs { table.unpack({ x, y, z }, 1, dimension) } do
      source = source - rothe.diff(rothe.diff(exact, axis), axis)
    end
    local equation = { diffusion = 1, source = source, exact = exact, boundary = { all = { value = exact } } }
    equation.initial = dimension < 3 and 1e3 or exact + 0.01
    local mesh = rothe.mesh[({ "interval", "rectangle", "box" })[dimension]] { cells = 2 }
    local stats = steady({ u = equation }, { tolerance = tolerance, control = "estimate" }, { mesh = mesh }).stats
    check.equal(stats.doubt, nil)
    check.at_most(stats.error, 2 * tolerance)
    check.between(stats.estimated_error / stats.error, 0.6, 3)
  end)
end

check.test("it is the state that the initial data lead to, on any scale of time", function()
  for _, rate in ipairs { 1e-9, 1, 1e12 } do
    for initial, limit in pairs { [0.4999] = 0.1, [0.5001] = 1, [-40] = 0.1 } do
      local source = rate * (u - 0.1) * (u - 0.5) * (1 - u)
      local state = steady { u = { diffusion = rate, source = source, initial = initial } }
      check.near(state:value(u, { 0.5 }), limit, 1e-5)
    end
  end
end)

check.test("what the equations conserve stays, and what dies out is zero", function()
  local closed = steady({
    u = { diffusion = 1, source = v - 3 * u, initial = rothe.lt(x, 0.3) },
    v = { diffusion = 0.01, source = 3 * u - v },
  }, { tolerance = 1e-6 })
  check.near(closed:value(v, { 0.9 }), 0.225, 1e-6)
  check.near(steady({ u = { diffusion = 1, source = -u, initial = 1 } }):norm(u), 0, 1e-9)
  check.near(steady({ u = { diffusion = 1, source = -u ^ 2, initial = 1 } }):norm(u), 0, 1e-4)
end)

check.test("a slow process is waited for behind a fast one", function()
  local state = steady {
    u = { diffusion = 1, source = 1e-7 * (2 - u), initial = 1 + rothe.cos(pi * x) },
  }
  check.near(state:value(u, { 0.5 }), 2, 1e-4)
end)

check.test("an undershoot that blows up on the way does not end the search", function()
  local boundary = { left = { value = 1 }, right = { inflow = -1e6 * u ^ 2 } }
  local state = steady(
    { u = { diffusion = 1, boundary = boundary } },
    { control = "estimate" },
    { mesh = rothe.mesh.rectangle { x = { 0, 9 } }, probes = { surface = { u, { 9, 0.4 } } } }
  )
  check.equal(state.stats.doubt, nil)
  check.near(state:observed().surface, (math.sqrt(1 + 36e6) - 1) / 18e6, 1e-7)
end)

check.test("a front is followed across a long domain", function()
  local equation = { diffusion = 1, source = u * (1 - u), initial = rothe.lt(x, 5) }
  local state = steady({ u = equation }, {}, { mesh = rothe.mesh.interval { x = { 0, 200 } } })
  check.near(state:integral(u), 200, 1e-3)
end)

check.test("scalars and inflows settle too", function()
  local state = steady(
    { u = { diffusion = 1, boundary = { left = { value = s }, right = { value = 0 } } } },
    { goals = { flow = 1e-6 } },
    {
      scalars = { s = { source = 6 - s ^ 2 - rothe.inflow(u, "left") } },
      values = { flow = rothe.inflow(u, "right") },
    }
  )
  check.near(state:observed().flow, -2, 2e-6)
  check.equal(state.time, math.huge)
end)

check.test("Bratu's problem has its lower solution, and none beyond the fold", function()
  local function bratu(lambda)
    local equation = { diffusion = 1, source = lambda * rothe.exp(u), boundary = { all = { value = 0 } } }
    return steady({ u = equation }, { tolerance = 1e-6 })
  end
  local theta = 0
  for _ = 1, 2000 do
    theta = math.sqrt(7) * (math.exp(theta / 4) + math.exp(-theta / 4)) / 2
  end
  check.near(bratu(3.5):value(u, { 0.5 }), math.log(theta ^ 2 / 7), 1e-5)
  check.fails(function() bratu(3.6) end, "no steady state")
end)

check.test("growth without end and oscillation are told", function()
  check.fails(function() steady { u = { diffusion = 1, source = 1 } } end, "no steady state", "grows")
  check.fails(function()
    steady({
      u = { diffusion = 1, source = 1 + u ^ 2 * v - 4 * u, initial = 1 },
      v = { diffusion = 1, source = 3 * u - u ^ 2 * v, initial = 1 },
    }, { degree = 1, adapt = false })
  end, "no steady state", "oscillate")
  check.fails(function() steady { u = { diffusion = 1, source = rothe.t - u } } end, "rothe.t")
end)

check.test("a steady run writes its files, and resumes", function()
  local folder = check.folder()
  check.write(
    folder .. "/rod.lua",
    [[local rothe = require "rothe"
    return rothe.problem { mesh = rothe.mesh.interval {}, time = "steady",
      equations = { u = { diffusion = 1, source = 8, boundary = { all = { value = 0 } } } } }]]
  )
  local status, output = check.rothe("run rod.lua", folder)
  check.equal(status, 0)
  check.contains(output, "steady state")
  check.equal(check.rothe("resume rod.out --json", folder), 0)
  check.near(rothe.load(folder .. "/rod.out"):value(u, { 0.5 }), 1, 1e-6)
end)

check.done()
