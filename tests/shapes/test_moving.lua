-- Domains that move.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local sin, cos, exp = rothe.sin, rothe.cos, rothe.exp
local u = rothe.fields "u"

local function solve(mesh, equation, method, more)
  local problem = { mesh = mesh, time = { 0, 1 }, equations = { u = equation } }
  for key, value in pairs(more or {}) do
    problem[key] = value
  end
  return rothe.solve(rothe.problem(problem), method)
end

local wobble = { x * (1 + 0.3 * sin(2 * t)) + 0.2 * t * y * y, y + 0.2 * t * sin(x + t), z * (1 + t * x / 4) }

check.test("a constant stays constant", function()
  for _, mesh in ipairs { rothe.mesh.interval {}, rothe.mesh.disk { cells = 2 }, rothe.mesh.box { cells = 2 } } do
    local moving = mesh:bend(table.move(wobble, 1, mesh.dimension, 1, {}))
    local state = solve(moving, { capacity = 2 + x, diffusion = 1, initial = 3 }, { degree = 2 })
    check.at_most(state:norm(u - 3), 1e-12)
  end
end)

for _, case in ipairs { { "crank_nicolson", 2 }, { "dg", 3, 1 }, { "cgp", 4, 2 } } do
  check.test(("%s keeps its order %d"):format(case[1], case[2]), function()
    local exact = exp(-t) * sin(x + t)
    local mesh = rothe.mesh.interval { cells = 8 }:bend { x * (1 + t * t / 2) + 0.3 * sin(t) }
    local function error_with(step)
      local integrator = { case[1], degree = case[3] }
      local method = { integrator = integrator, step = step, degree = 7, adapt = false }
      return solve(mesh, manufactured(u, exact, 1, { diffusion = 0.01 }), method).stats.error
    end
    check.between(check.order(error_with(1 / 20), error_with(1 / 40)), case[2] - 0.25, case[2] + 0.4)
  end)
end

for degree = 1, 3 do
  check.test(("a disk that deforms has order %d in space"):format(degree + 1), function()
    local function error_with(cells)
      local mesh = rothe.mesh.disk { cells = cells }:bend { wobble[1], wobble[2] }
      local equation = manufactured(u, exp(-t) * sin(2 * x + y), 2, { diffusion = 1 })
      local method = { degree = degree, adapt = false, tolerance = 10 ^ (-3 - degree) }
      return solve(mesh, equation, method).stats.error
    end
    check.between(check.order(error_with(3), error_with(6)), degree + 0.75, degree + 1.3)
  end)
end

check.test("a turning disk changes nothing, and the bar knows the error", function()
  local exact = exp(-8 * ((x - 0.3) ^ 2 + y * y) / (1 + t)) / (1 + t)
  local mesh = rothe.mesh.disk { cells = 2 }:bend { x * cos(t) - y * sin(t), x * sin(t) + y * cos(t) }
  local equation = manufactured(u, exact, 2, { diffusion = 1 / 32 })
  local stats = solve(mesh, equation, { degree = 3, control = "global", tolerance = { absolute = 1e-3 } }).stats
  check.at_most(stats.error, 1e-3)
  check.between(stats.estimated_error / stats.error, 0.8, 1.25)
end)

check.test("probes and integrals use the true position, and a probe outside is NaN", function()
  local seen = {}
  local function on_step(state) seen[#seen + 1] = { state.time, state:observed() } end
  local more = { time = { 1, 4 }, probes = { far = { x * t, { 1.5 } } }, integrals = { length = 1 } }
  local mesh = rothe.mesh.interval {}:bend { x * rothe.sqrt(t) } -- which has no length at t = 0
  solve(mesh, { diffusion = 1 }, { step = 0.5, on_step = on_step }, more)
  check.at_least(#seen, 6)
  for _, entry in ipairs(seen) do
    local time, observed = table.unpack(entry)
    check.near(observed.length, math.sqrt(time), 1e-12)
    check.equal(observed.far ~= observed.far, time < 2.25)
    if time > 2.25 then check.near(observed.far, 1.5 * time, 1e-12) end
  end
  more.probes.far[2] = { 2.5 }
  check.fails(function() solve(mesh, { diffusion = 1 }, {}, more) end, "outside the mesh")
end)

check.test("a narrow source at rest is felt by a rod that passes over it", function()
  local mesh = rothe.mesh.interval {}:bend { x + t }
  local source = exp(-((x - 1.503) / 0.002) ^ 2) / (0.002 * math.sqrt(pi))
  local state = solve(mesh, { diffusion = 1, velocity = { 1 }, source = source }, { tolerance = 1e-4 })
  check.near(state:integral(u), 1 - 0.503, 1e-3)
end)

check.test("a heater with a sharp edge stays where it is", function()
  local mesh = rothe.mesh.interval { cells = 3 }:bend { x + t }
  local state = solve(mesh, { diffusion = 1, velocity = { 1 }, source = rothe.gt(x, 1.2) }, { tolerance = 1e-6 })
  check.near(state:integral(u), 0.8 ^ 2 / 2, 2e-6)
end)

check.test("what enters through a wall that moves closes the balance", function()
  local exact = exp(-t) * sin(x + 1)
  local mesh = rothe.mesh.interval {}:bend { x * (1 + t) }
  local more = { values = { heat = rothe.inflow(u, "right") } }
  local method = { tolerance = 1e-7, control = "estimate" }
  local state = solve(mesh, manufactured(u, exact, 1, { diffusion = 1 }), method, more)
  check.near(state:observed().heat, math.exp(-1) * math.cos(3), 1e-5)
  check.at_most(state.stats.imbalance, 1e-4)
  check.equal(state.stats.doubt, nil)
end)

check.test("a motion that stops is a breakpoint", function()
  local times = {}
  local function on_step(state) times[("%.12f"):format(state.time)] = true end
  local mesh = rothe.mesh.interval {}:bend { x * (1 + rothe.min(t, 0.37)) }
  solve(mesh, { diffusion = 1, initial = x }, { on_step = on_step })
  check.equal(times["0.370000000000"], true)
end)

check.test("a domain that folds later is refused with the time", function()
  local mesh = rothe.mesh.rectangle { cells = 2 }:bend { x * (1 - 1.3 * t), y }
  check.fails(function() solve(mesh, { diffusion = 1 }) end, "inside out", "at t = 0.78")
  check.fails(function() mesh:curve("top", y - 1) end, "curve it first")
end)

check.done()
