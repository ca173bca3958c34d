-- cGP and dG: orders with a varying mass, stability functions, and stiff or rough problems.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, t = rothe.x, rothe.t
local u, v = rothe.fields("u", "v")

local methods = { { choice = { "crank_nicolson" }, order = 2, name = "crank_nicolson" } }
for k = 1, 4 do
  table.insert(methods, { choice = { "cgp", degree = k }, order = 2 * k, name = "cgp " .. k })
  table.insert(
    methods,
    { choice = { "dg", degree = k - 1 }, order = 2 * k - 1, name = "dg " .. k - 1 }
  )
end

local function on_interval(finish, equations)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, finish },
    equations = equations,
  }
end

-- Quadratic in space, so that the elements add no error.
local exact = (1 + x * x / 2) * (1 + rothe.sin(3 * t) / 2) + x * rothe.cos(2 * t) / 3

local function with_capacity(capacity)
  local terms = { capacity = capacity, diffusion = 0.01, source = function(w) return -w * w end }
  return on_interval(1, { u = manufactured(u, exact, 1, terms) })
end

-- The constraint v^3 + v = u^3 + u makes v equal to u.
local constrained = with_capacity(1)
constrained.equations.u.source = constrained.equations.u.source + u - v
constrained.equations.v =
  { capacity = 0, source = u ^ 3 + u - v ^ 3 - v, initial = exact, exact = exact }

for _, case in ipairs {
  { "a constant mass", with_capacity(1) },
  { "a mass that varies in time", with_capacity(1 + x * rothe.sin(2 * t) / 2) },
  { "a mass that depends on the field", with_capacity(function(w) return 1 + w * w / 4 end) },
  { "an equation of capacity 0", constrained },
} do
  check.test("every degree has its order at the nodes with " .. case[1], function()
    for _, method in ipairs(methods) do
      local function error_with(steps)
        local options = { integrator = method.choice, degree = 2, adapt = false, step = 1 / steps }
        return rothe.solve(case[2], options).stats.error
      end
      local steps = method.order > 6 and 4 or 8
      local order = check.order(error_with(steps), error_with(2 * steps))
      check.near(order, method.order, 0.25, method.name)
    end
  end)
end

-- The polynomial of degree m in the Pade approximant of exp whose other degree is n.
local function pade(m, n, z)
  local sum, term = 1, 1
  for j = 0, m - 1 do
    term = term * z * (m - j) / ((j + 1) * (m + n - j))
    sum = sum + term
  end
  return sum
end

check.test(
  "the stability functions are Pade approximants, and constant J is factorised once",
  function()
    local decay = on_interval(3, { u = { diffusion = 1, source = -1.5 * u, initial = 1 } })
    for _, method in ipairs(methods) do
      local m, n = method.order // 2, (method.order + 1) // 2
      local result = rothe.solve(decay, { integrator = method.choice, step = 1, adapt = false })
      check.near(result:integral(u), (pade(m, n, -1.5) / pade(n, m, 1.5)) ^ 3, 1e-13, method.name)
      check.equal(result.stats.factorizations, (n + 1) // 2 + (m == n and 1 or 0), method.name)
    end
  end
)

-- The heat in a rod that starts from 1 between two ends at 0.
local function heat_left(time)
  local sum = 0
  for n = 1, 99, 2 do
    sum = sum + 8 / (n * math.pi) ^ 2 * math.exp(-(n * math.pi) ^ 2 * time)
  end
  return sum
end

local rod =
  on_interval(0.1, { u = { diffusion = 1, initial = 1, boundary = { all = { value = 0 } } } })

check.test("fixed steps from rough data do not ring", function()
  local fine = rothe.problem {
    mesh = rothe.mesh.interval { cells = 200 },
    time = rod.time,
    equations = rod.equations,
  }
  local near_end = 4 * math.sin(math.pi * 0.005) / math.pi * math.exp(-math.pi ^ 2 * 0.1)
  for _, name in ipairs { "cgp", "crank_nicolson" } do
    local result = rothe.solve(fine, { integrator = name, step = 0.005, adapt = false })
    check.near(result:value(u, 0.005), near_end, 1e-3, name)
  end
end)

check.test("adaptive steps from rough data meet the exact solution", function()
  for _, name in ipairs { "cgp", "dg", "crank_nicolson" } do
    local result = rothe.solve(rod, { integrator = name, tolerance = 1e-4 })
    check.near(result:integral(u), heat_left(0.1), 1e-4, name)
  end
end)

check.test("stiff errors do not hold cGP's step back on the L-shape", function()
  local plate = check.problem "lshape"
  for degree = 1, 3 do
    local function steps_of(name)
      return rothe.solve(plate, { integrator = { name, degree = degree } }).stats.steps
    end
    check.at_most(steps_of "cgp", 1.5 * steps_of "dg", "degree " .. degree)
  end
end)

check.test("the error on burgers2d follows the tolerance, with factorisations kept", function()
  for _, name in ipairs { "cgp", "dg", "crank_nicolson" } do
    local errors = {}
    for k, tolerance in ipairs { 1e-3, 1e-4 } do
      local options = { integrator = name, tolerance = tolerance }
      local stats = rothe.solve(check.problem "burgers2d", options).stats
      check.at_most(stats.error, 2 * tolerance, name)
      errors[k] = stats.error
      if k == 2 then
        check.at_most(stats.factorizations, stats.steps * (name == "dg" and 1.8 or 0.9))
      end
    end
    check.at_most(errors[2], errors[1] / 2, name)
  end
end)

check.test(
  "steps where Newton's method fails are shortened, and not tried again at once",
  function()
    local w = 1 - u - v
    local robertson = on_interval(40, {
      u = { diffusion = 1, initial = 1, source = -0.04 * u + 1e4 * v * w },
      v = { diffusion = 1, source = 0.04 * u - 1e4 * v * w - 3e7 * v * v },
    })
    local reference = rothe
      .solve(robertson, { integrator = "rodas4p", tolerance = { absolute = 1e-11 } })
      :integral(u)
    for _, name in ipairs { "cgp", "dg" } do
      local tolerance = { absolute = 1e-8, relative = 1e-5 }
      local options = { integrator = name, tolerance = tolerance, first_step = 1 }
      local result = rothe.solve(robertson, options)
      check.near(result:integral(u), reference, 1e-4, name)
      check.between(result.stats.rejected, 1, result.stats.steps / 3, name)
    end
  end
)

check.test("long fixed steps converge across a sharp peak of the capacity", function()
  local melting = on_interval(0.2, {
    u = {
      capacity = 1 + 20 * rothe.exp(-(u / 0.05) ^ 2),
      diffusion = 1,
      initial = -0.5,
      boundary = { left = { value = -0.5 + 1.5 * rothe.tanh(50 * t) } },
    },
  })
  local reference = rothe.solve(melting, { integrator = "dg" }):integral(u)
  check.near(rothe.solve(melting, { integrator = "dg", step = 0.01 }):integral(u), reference, 2e-3)
end)

check.done()
