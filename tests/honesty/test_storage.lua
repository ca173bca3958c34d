-- Stored amounts: latent heat is never lost, and the amount is conserved.
local check = require "check"
local rothe = require "rothe"
local x, t, pi = rothe.x, rothe.t, math.pi
local u, v = rothe.fields("u", "v")

-- With no latent heat the result would be -15.565.
local neumann = -7.9188

local function frozen_depth(zero, capacity, method)
  local state = rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval { x = { 0, 2 } },
    time = { 0, 36000 },
    equations = {
      u = {
        capacity = capacity,
        diffusion = 2,
        initial = zero + 10,
        boundary = { left = { value = zero - 20 } },
      },
    },
    method = method,
  })
  return state:value(u - zero, 0.05), state
end

local function box(centre, band)
  return 2e6 + 3.34e8 / (2 * band) * rothe.lt(rothe.abs(u - centre), band)
end

for name, case in pairs {
  ["a box of 0.01 K"] = { 0, box(0, 0.005) },
  ["a box of 1e-6 K, in kelvin"] = { 273.15, box(273.15, 5e-7) },
  ["a bell"] = { 0, 2e6 + 3.34e8 / (0.01 * math.sqrt(pi)) * rothe.exp(-(u / 0.01) ^ 2) },
  ["a table"] = { 0, rothe.table(u, { -0.01, 0, 0.01 }, { 2e6, 2e6 + 3.34e10, 2e6 }) },
  ["a melting point that depends on the place"] = { 0, box(1e-3 * x, 0.005) },
} do
  check.test("water freezes with its latent heat in " .. name, function()
    local depth, state = frozen_depth(case[1], case[2], { tolerance = { absolute = 0.015 } })
    check.near(depth, neumann, 0.08)
    check.at_most(state.stats.imbalance, 1e-3)
  end)
end

check.test("the example of freezing is within its bar", function()
  local state = rothe.solve(check.problem "freezing")
  check.equal(state.stats.doubt, nil)
  check.near(state:observed().at_5_cm, neumann, 2 * state:observed_errors().at_5_cm)
  check.at_most(state:observed_errors().at_5_cm, 0.2)
end)

check.test(
  "long given steps keep the latent heat",
  function()
    check.near(frozen_depth(0, box(0, 0.005), { step = 600, tolerance = 1e-3 }), neumann, 0.15)
  end
)

-- A uniform body takes up heat at the rate 1, and melts at u = 1 with a latent heat of 2.
local function melting_lump(method)
  return rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 4 },
    equations = {
      u = { capacity = 1 + 200 * rothe.lt(rothe.abs(u - 1), 0.005), diffusion = 1, source = 1 },
    },
    method = method,
  })
end

-- Stepping over the peak gives 4. Inside it, an error of u is 200 times as much heat, unless the
-- integrator differences the amount.
for integrator, slack in pairs { bdf = 2e-4, radau = 250 * 2e-4, dg = 250 * 2e-4 } do
  check.test(
    integrator .. " does not step over a peak of the capacity",
    function() check.near(melting_lump({ integrator = integrator }):value(u, 0.5), 2, slack) end
  )
end

check.test("given steps that pass over a peak show in the balance", function()
  local state = melting_lump { integrator = "dg", step = 0.8 / 3, adapt = false }
  check.near(state:value(u, 0.5), 4, 1e-9)
  check.at_least(state.stats.imbalance, 0.3)
end)

check.test("steps and meshes conserve an amount that holds another field and the time", function()
  local held = (1 + t) * u + 2 * u / (1 + u) + v
  local state = rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval {},
    time = { 0, 1 },
    equations = {
      u = { storage = held, diffusion = 1e-3, boundary = { left = { inflow = 0.1 } } },
      v = { source = u - v },
    },
  })
  check.at_least(state.stats.meshes, 3)
  check.near(state:integral(held), 0.1, 1e-6, "a tenth of the tolerance")
end)

check.test("a capacity that holds another field keeps its meaning", function()
  -- v = t, so (1 + u + v) u' = 1 + 2 t has the solution u = t.
  local state = rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 1 },
    equations = { u = { capacity = 1 + u + v, source = 1 + 2 * t }, v = { source = 1 } },
    method = { tolerance = 1e-6, control = "global" },
  })
  check.near(state:value(u, 0.3), 1, 1e-6)
end)

check.test("a peak that cannot be integrated is in doubt", function()
  local capacity = 1
    + rothe.call(function(value) return math.abs(value - 1) < 0.005 and 200 or 0 end, u)
  local state = rothe.solve(rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 0.5 },
    equations = { u = { capacity = capacity, source = 1 } },
    method = { control = "estimate" },
  })
  check.contains(state.stats.doubt, "storage")
end)

check.test("a storage that makes no sense is refused", function()
  local function stating(equation)
    return function()
      rothe.problem { mesh = rothe.mesh.interval {}, time = { 0, 1 }, equations = { u = equation } }
    end
  end
  check.fails(stating { storage = u, capacity = 1 }, "both")
  check.fails(stating { storage = 3 }, "must grow with u")
  check.fails(stating { storage = rothe.diff(u, x) + u }, "derivatives")
end)

check.done()
