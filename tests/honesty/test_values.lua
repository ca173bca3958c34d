-- Inflows, values and extremes.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local u = rothe.fields "u"

-- It solves the heat equation, and is in the space, so every inflow is exact.
local exact = 2 * x + 3 * y + 5 * z + x * x + 2 * t

for name, mesh in pairs {
  interval = rothe.mesh.interval { cells = 2 },
  triangles = rothe.mesh.rectangle { cells = 2 },
  quadrilaterals = rothe.mesh.rectangle { cells = 2, shape = "quadrilateral" },
  tetrahedra = rothe.mesh.box { cells = 2 },
} do
  check.test("boundaries that meet get their own inflows on " .. name, function()
    local state = rothe.solve(rothe.problem {
      mesh = mesh,
      time = { 0, 1 },
      equations = {
        u = {
          diffusion = 1,
          initial = exact,
          boundary = { right = { inflow = 4 }, all = { value = exact } },
        },
      },
      values = { left = rothe.inflow(u, "left") },
      method = { degree = 2, adapt = false },
    })
    check.near(state:observed().left, -2, 1e-7)
    check.near(state:value(rothe.inflow(u, "right")), 4, 1e-7)
    check.near(state:value(rothe.inflow(u, "all")), 2, 1e-7)
    if mesh.dimension > 1 then check.near(state:value(rothe.inflow(u, "top")), 3, 1e-7) end
  end)
end

local function heated_sphere()
  local shape = rothe.exp(-pi ^ 2 * t) * rothe.sin(pi * x) / x
  return rothe.problem {
    mesh = rothe.mesh.interval {},
    coordinates = "spherical",
    time = { 0, 0.1 },
    equations = { u = { diffusion = 1, initial = shape, boundary = { right = { value = 0 } } } },
    values = {
      loss = -rothe.inflow(u, "right"),
      mean = rothe.integral(u) / rothe.integral(1),
      clock = 2 * t,
    },
    method = { control = "estimate", tolerance = 1e-6 },
  }
end

check.test("values get error bars", function()
  local state, decay = rothe.solve(heated_sphere()), math.exp(-0.1 * pi ^ 2)
  local values, bars = state:observed(), state:observed_errors()
  for name, truth in pairs { loss = 4 * pi ^ 2 * decay, mean = 3 / pi * decay, clock = 0.2 } do
    check.near(values[name], truth, 2 * bars[name], name)
    check.at_most(bars[name], 1e-5 * truth, name)
  end
end)

check.test("functionals may stand inside each other", function()
  local state = rothe.solve(heated_sphere())
  local mean = state:observed().mean
  check.near(state:integral(u - rothe.integral(u) / rothe.integral(1)), 0, 1e-12)
  check.near(state:value(u / rothe.at(u, 0.5), 0.5), 1, 1e-12)
  check.near(state:value(rothe.integral(x * 0 + rothe.at(x, 0.5) * mean)), 2 * pi / 3 * mean, 1e-12)
end)

check.test("a value that cannot be had is refused", function()
  local function stating(value)
    local problem = heated_sphere()
    problem.values = { wanted = value }
    return function() rothe.solve(problem) end
  end
  check.fails(stating(u), "wanted depends on the position")
  check.fails(stating(rothe.inflow(u, "rigth")), "rigth", "right")
  check.fails(stating(rothe.inflow(rothe.fields "w", "right")), "unknown field")
  check.fails(stating(1 + rothe.at(u, 7)), "outside")
  check.fails(function() rothe.inflow(2 * u, "right") end, "takes a field")
  check.fails(function() rothe.solve(heated_sphere()):value(u) end, "needs a point")
end)

local function swinging(method)
  return rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 5 },
    equations = { u = { diffusion = 1, source = rothe.exp(-t) - u } }, -- u = t exp(-t)
    probes = { point = { u, { 0.5 } }, capped = { rothe.min(u, 0.3), { 0.5 } } },
    method = method,
  })
end

check.test("extremes are found between the steps", function()
  local highest = 0
  local state = swinging {
    tolerance = 1e-4,
    on_step = function(now) highest = math.max(highest, now:observed().point) end,
  }
  local found = state:extremes()
  check.at_least(math.exp(-1) - highest, 2e-4, "no step ends at the peak")
  check.near(found.point.most, math.exp(-1), 1e-4)
  check.near(found.point.most_time, 1, 1e-2)
  check.equal(found.point.least, 0)
  check.equal(found.point.least_time, 0)
  check.near(found.capped.most, 0.3, 1e-12, "a plateau has no overshoot")
end)

check.done()
