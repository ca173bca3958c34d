-- What sets the peer methods apart.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, t, sin = rothe.x, rothe.t, rothe.sin
local u, v = rothe.fields("u", "v")

local function on_interval(equations, breakpoints)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 16 },
    time = { 0, 1 },
    equations = equations,
    breakpoints = breakpoints,
    method = { adapt = false, degree = 3 },
  }
end

-- Cubic in space, so that only the integrator makes an error.
local wave = sin(5 * t + 1) * (1 + x ^ 3) / 2 + x * rothe.cos(4 * t)

local function burgers(exact)
  return manufactured(u, exact, 1, { diffusion = 1, velocity = function(w) return { w } end })
end

-- The error in L2 over space and time, so that the start counts too.
local function error_of(problem, integrator, step)
  local sum, time = 0, 0
  rothe.solve(problem, {
    integrator = integrator,
    step = step,
    on_step = function(state)
      sum, time = sum + (state.time - time) * state.stats.error ^ 2, state.time
    end,
  })
  return math.sqrt(sum)
end

local function constant(length) return length end

-- Steps that run through the multiples of a length again and again.
local function cycle(multiples)
  return function(length)
    local count, last = 0, nil
    return function(time)
      count, last = time == last and count or count + 1, time
      return length * multiples[count % #multiples + 1]
    end
  end
end

local function order_of(problem, integrator, steps)
  return check.order(
    error_of(problem, integrator, steps(1 / 32)),
    error_of(problem, integrator, steps(1 / 128)),
    4
  )
end

for stages = 3, 5 do
  local name = "peer" .. stages

  check.test(name .. " has one order more at constant steps, across a breakpoint", function()
    local kinked = wave + rothe.abs(t - 0.5) * x
    check.at_least(order_of(on_interval { u = burgers(wave) }, name, constant), stages - 0.25)
    check.at_least(
      order_of(on_interval({ u = burgers(kinked) }, { 0.5 }), name, constant),
      stages - 0.25
    )
  end)

  check.test(name .. " keeps its order at step ratios from 0.3 to 2", function()
    local steps = cycle { 0.5, 1, 1.6, 0.48, 0.9, 1.5 }
    check.at_least(order_of(on_interval { u = burgers(wave) }, name, steps), stages - 1.1)
  end)

  check.test(name .. " stays stable if prescribed steps grow too fast", function()
    local problem, steps = on_interval { u = burgers(wave) }, cycle { 0.01, 0.1, 1 }
    check.at_most(error_of(problem, name, steps(1 / 32)), error_of(problem, name, 1 / 32))
  end)

  check.test(name .. " keeps its order with a nonlinear equation of capacity 0", function()
    local other = (1 + x ^ 2) * rothe.cos(3 * t) / 2
    local equations = {
      u = burgers(wave),
      v = manufactured(
        v,
        other,
        1,
        { capacity = 0, diffusion = 1, source = function(w) return -w ^ 3 end }
      ),
    }
    equations.u.source = equations.u.source + v - other
    equations.v.source = equations.v.source + u - wave
    check.at_least(order_of(on_interval(equations), name, constant), stages - 0.25)
  end)

  check.test(name .. " sees a source that switches on anywhere within a step", function()
    for k = 1, 20 do
      local moment = 0.3 + 0.0274 * k
      local switch = rothe.call(function(time) return time > moment and 1 or 0 end, t)
      local exact = math.exp(-1) + 1 - math.exp(moment - 1)
      local problem = rothe.problem {
        mesh = rothe.mesh.interval { cells = 1 },
        time = { 0, 1 },
        equations = { u = { diffusion = 1, source = switch - u, initial = 1, exact = exact } },
      }
      local method = { integrator = name, adapt = false, degree = 1, tolerance = 1e-5 }
      check.at_most(rothe.solve(problem, method).stats.error, 1e-4)
    end
  end)

  -- Schroeder, Gerisch and Lang, Table 2a, n = 4. Their norm is a mean over the two fields.
  check.test(name .. " needs no more steps for burgers2d than its published model", function()
    local bound = math.sqrt(2) * 1e-3 / 16
    local method = { integrator = name, tolerance = { absolute = bound, relative = bound } }
    local stats = rothe.solve(check.problem "burgers2d", method).stats
    check.at_least(stats.meshes, 3)
    check.at_most(stats.steps + stats.rejected, ({ 42, 30, 25 })[stages - 2])
    check.at_most(stats.error, 2 * bound)
  end)

  check.test(name .. " starts from data that contradict the boundary values", function()
    local series = 0
    for k = 1, 9, 2 do
      series = series + 4 / (k * math.pi) * sin(k * math.pi * x) * rothe.exp(-(k * math.pi) ^ 2 * t)
    end
    local problem = rothe.problem {
      mesh = rothe.mesh.interval { cells = 4 },
      time = { 0, 0.1 },
      equations = {
        u = { diffusion = 1, initial = 1, exact = series, boundary = { all = { value = 0 } } },
      },
    }
    local stats = rothe.solve(problem, { integrator = name, tolerance = 1e-4 }).stats
    check.at_most(stats.error, 1e-4)
    check.at_most(stats.rejected, 3)
  end)

  check.test(name .. " keeps its step when the mesh changes", function()
    local front = rothe.tanh(20 * (x - 0.2 - 0.6 * t))
    local problem = on_interval { u = manufactured(u, front, 1, { diffusion = 0.1 }) }
    local moving = rothe.solve(problem, { integrator = name, adapt = true }).stats
    local fixed = rothe.solve(problem, { integrator = name, degree = 8 }).stats
    check.at_least(moving.meshes, 5)
    check.at_most(moving.steps + moving.rejected, 1.15 * fixed.steps)
  end)
end

check.test("peer methods keep the order that Rosenbrock methods lose", function()
  local terms = { diffusion = function(w) return 3 + w end }
  local problem = on_interval { u = manufactured(u, wave, 1, terms) }
  for order, rivals in pairs { [4] = { "peer4", "rodas4p" }, [5] = { "peer5", "rodas5p" } } do
    check.at_least(order_of(problem, rivals[1], constant), order - 0.25)
    check.at_most(order_of(problem, rivals[2], constant), order - 0.25)
  end
end)

check.done()
