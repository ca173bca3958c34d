-- Ordinary problems that are not simply parabolic, or not smooth, and must not stall.
local check = require "check"
local rothe = require "rothe"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, math.pi
local exp, sin, cos, diff = rothe.exp, rothe.sin, rothe.cos, rothe.diff
local lt, where = rothe.lt, rothe.where
local u, v = rothe.fields("u", "v")
local interval, rectangle = rothe.mesh.interval, rothe.mesh.rectangle
local held = { all = { value = 0 } }

-- A run that stalls fails at these limits, and does not hang the test.
local function solve(problem, method, most_steps, most_unknowns)
  method.max_dofs = most_unknowns
  local state = rothe.solve(rothe.problem(problem), method)
  check.at_most(state.stats.steps, most_steps, "steps")
  return state
end

-- The estimate errs on the safe side where its parts cancel or converge slowly.
local function check_estimate(state)
  check.between(state.stats.estimated_error / state.stats.error, 0.5, 6, "efficiency")
end

check.test("a damped string does not feed on its changes of mesh", function()
  local string = {
    mesh = interval {},
    time = { 0, 2.5 },
    equations = {
      u = { source = v, initial = exp(-((x - 0.3) / 0.05) ^ 2), boundary = held },
      v = { flux = { -diff(u, x) }, source = -0.5 * v, boundary = held },
    },
  }
  local state = solve(string, { control = "global", tolerance = 1e-3 }, 800, 2500)
  check.near(state:value(u, { 0.8 }), 0.2714768, 1e-5) -- by its Fourier series
end)

check.test("a kink of the sine-Gordon equation keeps its error bar", function()
  local kink = 4 * rothe.atan(exp((x - t / 2) / math.sqrt(0.75)))
  local speed = diff(kink, t)
  local state = solve({
    mesh = interval { x = { -20, 30 } },
    time = { 0, 20 },
    equations = {
      u = { source = v, initial = kink, exact = kink },
      v = { flux = { -diff(u, x) }, source = -sin(u), initial = speed, exact = speed },
    },
  }, { control = "global" }, 200, 2000)
  check.at_most(state.stats.error, 3e-4)
  check_estimate(state)
end)

check.test("a drum is refined while its initial data are still at hand", function()
  local bump = exp(-((x - 0.4) ^ 2 + (y - 0.5) ^ 2) / 0.015)
  local state = solve({
    mesh = rectangle {},
    time = { 0, 0.3 },
    equations = {
      u = { source = v, initial = bump, boundary = held },
      v = { flux = { -diff(u, x), -diff(u, y) }, boundary = held },
    },
  }, { tolerance = 1e-2 }, 30, 10000)
  local energy = state:integral(v ^ 2 + diff(u, x) ^ 2 + diff(u, y) ^ 2)
  check.near(energy, pi, 0.03)
end)

check.test("Kuramoto-Sivashinsky keeps its order across changes of mesh", function()
  local state = solve({
    mesh = interval { x = { 0, 32 * pi } },
    time = { 0, 50 },
    periodic = { { "left", "right" } },
    equations = {
      u = {
        flux = { u * u / 2 + diff(u, x) + diff(v, x) },
        initial = cos(x / 16) * (1 + sin(x / 16)),
      },
      v = { capacity = 0, flux = { diff(u, x) }, source = v },
    },
  }, { control = "global", tolerance = 1e-5 }, 1000, 6000)
  check.near(state:value(u, { 16 * pi }), 0.9131498, 2e-5) -- by a Fourier spectral code
end)

check.test("Cahn-Hilliard starts from data that miss the natural boundary condition", function()
  local state = solve({
    mesh = interval {},
    time = { 0, 0.5 },
    equations = {
      u = { flux = { -diff(v, x) }, initial = 0.1 * sin(9 * x) + 0.05 * x },
      v = { capacity = 0, flux = { -1e-3 * diff(u, x) }, source = v - u ^ 3 + u },
    },
  }, { control = "global" }, 1000, 1000)
  check.near(state:integral(u), (1 - math.cos(9)) / 90 + 0.025, 1e-9, "mass")
  -- Four interfaces, each with the energy of the tanh profile.
  local energy = state:integral((u * u - 1) ^ 2 / 4 + 5e-4 * diff(u, x) ^ 2)
  check.near(energy, 4 * math.sqrt(8e-3) / 3, 3e-4, "energy")
end)

local function reversing_flow(diffusion)
  local speed = where(lt(t, 1.5), 1, -1)
  local ends = {
    left = { inflow = rothe.max(speed, 0) * (1 - u) },
    right = { inflow = rothe.max(-speed, 0) * (1 - u) },
  }
  return {
    mesh = interval {},
    time = { 0, 2 },
    equations = {
      u = {
        diffusion = diffusion,
        velocity = { speed },
        source = -u,
        initial = exp(-x),
        boundary = ends,
      },
    },
  }
end

for _, diffusion in ipairs { 0, 1e-10 } do
  check.test("transport with a diffusion of " .. diffusion .. " needs no settings", function()
    local state = solve(reversing_flow(diffusion), { tolerance = 1e-3 }, 400, 1000)
    check.near(state:integral(u), 0.538219, 1e-5) -- by characteristics
  end)
end

check.test("the default for transport does not shut out a named integrator", function()
  local pulse = exp(-((x - 0.2 - t * t) / 0.1) ^ 2)
  local state = solve({
    mesh = interval { cells = 64 },
    time = { 0, 0.5 },
    equations = {
      u = {
        velocity = { 2 * t },
        initial = pulse,
        exact = pulse,
        boundary = { left = { value = pulse } },
      },
    },
  }, { integrator = "rodas4p", adapt = false }, 100)
  check.at_most(state.stats.error, 3e-4)
end)

local function single(equation, end_time, mesh)
  return { mesh = mesh or interval {}, time = { 0, end_time }, equations = { u = equation } }
end

-- The miss of a probe or an integral must be covered by its bar.
local function check_bar(state, name, exact, slack)
  local miss = math.abs(state:observed()[name] - exact)
  check.at_most(miss, 2 * math.abs(state:observed_errors()[name]) + slack, "miss")
end

check.test("a first-order wave system is stabilised as a whole", function()
  local pulse = exp(-((x - 0.3 - t) / 0.06) ^ 2)
  local state = solve({
    mesh = interval { x = { -0.3, 2 } },
    time = { 0, 1 },
    equations = {
      u = { flux = { v }, initial = pulse, exact = pulse, boundary = held },
      v = { flux = { u }, initial = pulse, exact = pulse },
    },
  }, { control = "global" }, 500, 2000)
  check.at_most(state.stats.error, 1e-4)
  check_estimate(state)
end)

check.test("a shock of Burgers' equation moves at the right speed", function()
  local ramp = rothe.min(1, rothe.max(0, 1 - 4 * x))
  local shock = single({ flux = { u * u / 2 }, initial = ramp }, 0.75)
  shock.equations.u.boundary = { left = { value = 1 } }
  local state = solve(shock, { tolerance = 3e-3 }, 3000, 1000)
  check.near(state:value(u, { 0.49 }), 1, 0.01)
  check.near(state:value(u, { 0.52 }), 0, 0.01)
end)

check.test("a front with no diffusion crosses a square", function()
  local inflow = { left = { value = sin(pi * y) } }
  local front = single({ velocity = { 1, 0 }, boundary = inflow }, 0.5, rectangle {})
  local state = solve(front, { tolerance = 3e-2 }, 200, 20000)
  check.near(state:integral(u), 1 / pi, 5e-3)
end)

-- Barenblatt's solution of u_t = u^m_xx.
local function barenblatt(m)
  local decay = 1 / (m + 1)
  local shape = 1 - decay * (m - 1) / (2 * m) * x * x * t ^ (-2 * decay)
  return t ^ -decay * rothe.max(shape, 0) ^ (1 / (m - 1))
end

for name, equation in pairs {
  ["m = 5"] = { diffusion = 5 * u ^ 4, exact = barenblatt(5) },
  ["m = 8"] = { diffusion = 8 * u ^ 7, exact = barenblatt(8) },
  ["m = 1.5"] = { diffusion = 1.5 * u ^ 0.5, exact = barenblatt(1.5) },
  ["m = 4, in the flux"] = { flux = { -diff(u ^ 4, x) }, exact = barenblatt(4) },
} do
  check.test("a porous front is followed, with an error bar: " .. name, function()
    equation.initial = equation.exact
    local medium =
      { mesh = interval { x = { 0, 6 } }, time = { 1, 2 }, equations = { u = equation } }
    -- Rounding decides where the front lies in its cell, and the bar scatters with that. So each of
    -- five like runs must hold its error or raise a doubt, and the median must be efficient too.
    local efficiencies = {}
    for k, tolerance in ipairs { 2e-3, 2.1e-3, 2.2e-3, 2.3e-3, 2.4e-3 } do
      check.at_most(solve(medium, { tolerance = tolerance }, 2000, 500).stats.error, 0.02)
      local stats = solve(medium, { control = "estimate", tolerance = tolerance }, 2000, 500).stats
      efficiencies[k] = stats.doubt and math.huge or stats.estimated_error / stats.error
      check.at_least(efficiencies[k], 0.5, "efficiency")
    end
    table.sort(efficiencies)
    check.between(efficiencies[3], 0.5, 6, "median efficiency")
  end)
end

check.test("a diffusion that is clamped at zero does not dam the front", function()
  local wetting = { diffusion = rothe.max(u, 0) ^ 3, boundary = { left = { value = 1 } } }
  local state = solve(single(wetting, 0.5), { tolerance = 1e-2 }, 3000, 500)
  check.near(state:integral(u), 0.47034, 2e-3) -- as with u ^ 3, and with other estimators
end)

-- The steady state is (1 - 2 x)^k with k = 2 / (1 - order), and zero beyond x = 1/2.
for order, initial in pairs { [0.5] = 1, [0.2] = 0 } do
  check.test("a reaction of order " .. order .. " leaves a dead core", function()
    local k = 2 / (1 - order)
    local pellet = single({
      diffusion = 1,
      source = -4 * k * (k - 1) * u ^ order,
      initial = initial,
      boundary = { left = { value = 1 } },
    }, 1)
    pellet.probes = { quarter = { u, { 0.25 } } }
    local state = solve(pellet, { control = "estimate" }, 1000, 500)
    check.near(state:value(u, { 0.25 }), 0.5 ^ k, 2e-5)
    check_bar(state, "quarter", 0.5 ^ k, 1e-6)
  end)
end

check.test("the root of a number that is really negative is refused", function()
  local draining = single({ diffusion = 1, source = rothe.sqrt(u) - 2, initial = 1 }, 2)
  check.fails(function() solve(draining, {}, 1000) end, "at t = 0.", "root", "negative")
end)

check.test("a root that is guarded may have a negative argument", function()
  local weir = where(lt(1, u), -rothe.sqrt(u - 1), 0) - 1
  local state = solve(single({ diffusion = 1, source = weir, initial = 2 }, 1), {}, 300)
  check.near(state:value(u, { 0.5 }), 2 - 2 * math.log(2), 1e-3)
end)

for name, inflow in pairs {
  where = where(lt(u, 1), 2, -u),
  table = rothe.table(u, { 1, 1, 2 }, { 2, -1, -2 }),
} do
  check.test("a thermostat slides along its switch, written with " .. name, function()
    local rod = single({ diffusion = 1, boundary = { left = { inflow = inflow } } }, 1)
    rod.probes = { far = { u, { 1 } } }
    local state = solve(rod, { control = "global" }, 1000, 500)
    check.near(state:value(u, { 1 }), 0.871739, 1e-4) -- by series
  end)
end

check.test("a thermostat slides along a whole side", function()
  local side = { left = { inflow = where(lt(u, 1), 2 + 2 * y, -u) } }
  local plate = single({ diffusion = 1, boundary = side }, 1, rectangle {})
  local state = solve(plate, { tolerance = 1e-3 }, 400, 10000)
  check.near(state:integral(u), 0.9254, 1e-3) -- by 5000 steps with no line search
end)

check.test("a source that is cut off at a threshold holds a plateau", function()
  local heated = single({ diffusion = 1, source = 20 * lt(u, 1), boundary = held }, 2)
  local state = solve(heated, {}, 2000, 500)
  check.near(state:integral(u), 1 - 2 * math.sqrt(0.1) / 3, 1e-4)
end)

check.test("a switch that ignites keeps the one-step method", function()
  local fuse = { diffusion = 1, source = lt(0.25, u) - u, initial = exp(-(x / 4) ^ 2) }
  local state = solve(single(fuse, 10, interval { x = { 0, 30 } }), {}, 800, 500)
  check.near(state:integral(u), 15.225, 0.1) -- at a tolerance of 1e-6
end)

check.test("a field that rests at a threshold does not switch it", function()
  local idle = { diffusion = 1, source = lt(1, u) + rothe.le(u, 1) - 1, initial = 1 }
  check.near(solve(single(idle, 1), {}, 100):value(u, { 0.5 }), 1, 1e-12)
end)

local function run_script(equation, arguments)
  local script = check.write(
    check.folder() .. "/script.lua",
    ([[local rothe = require "rothe"
    local u = rothe.fields "u"
    return rothe.problem { mesh = rothe.mesh.interval { cells = 2 }, time = { 0, 2 },
      equations = { u = { diffusion = 1, %s } } }]]):format(equation)
  )
  return check.rothe(("run %s --set output=none %s"):format(script, arguments))
end

check.test("a run that makes no headway says why and what to try", function()
  local relay = "source = rothe.call(function(s) return s < 0.01 and 1e3 or -1e3 end, u)"
  local status, _, messages = run_script(relay, "--set max_steps=5000")
  check.equal(status, 1)
  check.contains(messages, "little headway", "u changes fastest near", "rothe.where", "max_steps")
end)

check.test("given steps do not pass over a blow-up in silence", function()
  local _, _, messages =
    run_script("source = u ^ 2, initial = 1", "--set integrator=ros2 --set step=0.05")
  check.contains(messages, "at t = 0.", "blow-up")
  _, _, messages =
    run_script("source = u * (1 - u), initial = 0.1", "--set integrator=ros2 --set step=0.05")
  check.equal(messages:find "blow%-up", nil)
end)

check.test("SIGINT ends a run that is stuck inside a step", function()
  local script = check.write(
    check.folder() .. "/script.lua",
    [[local rothe = require "rothe"
    local function stuck() io.open("stuck", "w"):close() while true do end end
    return rothe.problem { mesh = rothe.mesh.interval {}, time = { 0, 1 },
      equations = { u = { diffusion = 1, source = rothe.call(stuck, rothe.fields "u") } } }]]
  )
  local status, _, messages = check.shell(
    ("cd %s; timeout -s KILL 20 %s run %s & until [ -e stuck ]; do sleep 0.05; done; "):format(
      check.folder(),
      check.program,
      script
    ) .. "kill -INT $(pgrep -P $!); wait $!"
  )
  check.equal(status, 130)
  check.contains(messages, "interrupted")
end)

check.done()
