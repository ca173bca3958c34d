-- Faults that give silent wrong answers elsewhere. No test gives the solver a hint.
local check = require "check"
local rothe = require "rothe"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, math.pi
local exp, sin, lt, gt, abs = rothe.exp, rothe.sin, rothe.lt, rothe.gt, rothe.abs
local u = rothe.fields "u"

local function solve(end_time, equation, method, mesh)
  equation.diffusion = equation.diffusion or 1
  equation.boundary = equation.boundary or { all = { value = 0 } }
  local problem = {
    mesh = mesh or rothe.mesh.interval { cells = 4 },
    time = { 0, end_time },
    equations = { u = equation },
  }
  return rothe.solve(rothe.problem(problem), method)
end

for name, window in pairs {
  comparisons = gt(t, 1) * lt(t, 1.05),
  ["a distance"] = rothe.where(lt(abs(t - 1.025), 0.025), 1, 0),
  ["a table"] = rothe.table(t, { 1, 1, 1.05, 1.05 }, { 0, 1, 1, 0 }),
  ["two steep steps"] = (rothe.tanh((t - 1) * 1e5) - rothe.tanh((t - 1.05) * 1e5)) / 2,
} do
  check.test(
    "a short pulse made of " .. name .. " is not stepped over",
    function()
      check.near(
        solve(1.1, { source = 20 * sin(pi * x) * window }):value(u, { 0.5 }),
        0.481864,
        1e-4
      )
    end
  )
end

-- Without diffusion through the ends, the integral of u is that of the source.
local insulated = {}
local spike = exp(-((x - 0.37) / 0.001) ^ 2)
local blink = exp(-((t - 7.3) / 0.001) ^ 2)
local gauss = 0.001 * math.sqrt(pi)
local samples = { {}, {} }
for k = 0, 1000 do
  samples[1][k + 1], samples[2][k + 1] = k / 100, k == 731 and 1 or 0
end

for name, case in pairs {
  ["a Gaussian pulse in time"] = { blink, gauss },
  ["a parabolic pulse"] = { rothe.max(0, 1 - ((t - 7.3) / 0.001) ^ 2), 0.004 / 3 },
  ["a sech pulse"] = { 1 / rothe.cosh((t - 7.3) / 0.001) ^ 2, 0.002 },
  ["a train of pulses"] = { gt(sin(2 * pi * t), math.cos(0.001 * pi)), 0.01 },
  ["one sample of a long table"] = { rothe.table(t, samples[1], samples[2]), 0.01 },
  ["a source that sweeps by"] = { exp(-(x - 1000 * (t - 7.3)) ^ 2), gauss },
  ["a narrow source"] = { spike, 10 * gauss },
  ["a narrow box"] = { gt(x, 0.37) * lt(x, 0.3701), 1e-3 },
  ["a narrow source that comes on late"] = { spike * gt(t, 9), gauss },
  ["a narrow, short source"] = { exp(-((x - 0.37) ^ 2 + (t - 7.3) ^ 2) / 1e-6), gauss ^ 2 },
} do
  check.test(name .. " is taken in whole", function()
    local state = solve(10, { source = case[1], boundary = insulated })
    check.near(state:integral(u) / case[2], 1, name:find "box" and 1e-2 or 1e-3)
  end)
end

check.test(
  "a pulse in the boundary data is seen",
  function()
    check.near(solve(10, { boundary = { left = { inflow = blink } } }):integral(u) / gauss, 1, 1e-3)
  end
)

check.test("the first mesh finds a narrow feature", function()
  check.near(solve(1e-4, { initial = spike }):value(u, { 0.37 }), 0.049938, 1e-5)
  local background = solve(1e-4, { initial = spike + sin(pi * x) }):value(u, { 0.37 })
  check.near(background, 0.049938 + math.sin(0.37 * pi) * math.exp(-1e-4 * pi * pi), 2e-4)
end)

check.test("narrow features are found in 2D", function()
  local function spot(a, b) return exp(-((x - a) ^ 2 + (y - b) ^ 2) / 1e-6) end
  local equation = { initial = spot(0.37, 0.61) + spot(0.4, 0.7), boundary = insulated }
  local state = solve(1e-5, equation, { tolerance = 1e-3 }, rothe.mesh.rectangle { cells = 2 })
  check.near(state:value(u, { 0.37, 0.61 }), 1 / 41, 2e-4)
  check.near(state:value(u, { 0.4, 0.7 }), 1 / 41, 2e-4)
end)

check.test("coarsening keeps the mass", function()
  local first
  local state = solve(1, { initial = spike, boundary = insulated }, {
    on_step = function(now) first = first or now:integral(u) end,
  })
  check.near(state:integral(u), 1.772454e-3, 5e-10)
  check.near(state:integral(u) / first, 1, 1e-10)
  check.at_most(state.stats.dofs, state.stats.max_dofs / 3)
end)

check.test("units do not matter", function()
  local scaled = solve(0.1, { initial = sin(pi * x) })
  for _, factor in ipairs { 1, 1e-20 } do
    local equation =
      { capacity = factor, diffusion = 1e-14 * factor, initial = 1e-12 * sin(pi * x / 1e-6) }
    local state = solve(10, equation, nil, rothe.mesh.interval { x = { 0, 1e-6 }, cells = 4 })
    check.near(state:value(u, { 0.5e-6 }), 3.72708e-13, 2e-17)
    check.near(state.stats.steps, scaled.stats.steps, 1)
  end
end)

for name, case in pairs {
  ["blow-up"] = {
    { source = u ^ 2, initial = 50 * sin(pi * x) },
    "at t = 0.02",
    "u reaches",
    "x = 0.5",
  },
  ["blow-up without diffusion"] = {
    { source = u ^ 2, initial = 2, boundary = insulated },
    "at t = 0.",
    "u reaches",
  },
  ["thermal runaway"] = { { source = 10 * exp(u) }, "at t = 0.1", "x = 0.5" },
  ["negative diffusion"] = {
    { diffusion = -1, initial = sin(pi * x) },
    "at t = 0 ",
    "diffusion of u",
    "negative",
  },
  ["diffusion that turns negative"] = {
    { diffusion = 0.5 - t * x, initial = sin(pi * x) },
    "negative near x = 0.9",
  },
  ["a source that is not finite"] = {
    { source = rothe.log(0.6 - x) },
    "source of u is not finite near x = 0.6",
  },
  ["a diffusion that is not finite"] = {
    { diffusion = rothe.sqrt(x - 0.3) },
    "diffusion of u is not finite near x = 0.1",
  },
  ["initial data that are not finite"] = {
    { initial = rothe.log(x - 0.1) },
    "initial data are not finite at (0, ",
  },
  ["boundary values that are not finite"] = {
    { boundary = { right = { value = rothe.sqrt(0.5 - t) } } },
    "at t = 0.5",
    "boundary value of u is not finite",
  },
} do
  check.test(name .. " ends with the time, the place and the cause", function()
    check.fails(function() solve(1, case[1]) end, table.unpack(case, 2))
  end)
end

check.test("a removable singularity in the initial data is no fault", function()
  local state = solve(1e-9, { initial = sin(x) / x, boundary = insulated })
  check.near(state:value(u, { 0 }), 1, 1e-5)
end)

check.test("a porous medium is not mistaken for negative diffusion", function()
  local function barenblatt(time)
    return rothe.max(0, 0.01 - (x - 0.5) ^ 2 / (6 * time ^ (2 / 3))) / time ^ (1 / 3)
  end
  local equation = { diffusion = u, initial = barenblatt(1), exact = barenblatt(1 + t) }
  check.at_most(solve(3, equation, { tolerance = 1e-3 }).stats.error, 1e-4)
end)

-- By self-similarity the amount is a constant times the root of t. The constants are from shooting on
-- (D(f) f')' = -s f' / 2.
check.test("a jump starts cleanly when the diffusion depends strongly on the field", function()
  for diffusion, constant in pairs { [u] = 0.88750, [u ^ 2] = 0.75305, [exp(4 * u)] = 4.8331 } do
    local equation = { diffusion = diffusion, boundary = { left = { value = 1 } } }
    check.near(
      solve(0.01, equation, { tolerance = 2e-3 }):integral(u),
      0.1 * constant,
      1e-4 * constant
    )
  end
end)

check.done()
