-- What the host and the default integrator find out by themselves, judged by counts.
local rothe, check = require "rothe", require "check"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, math.pi
local u, v = rothe.fields("u", "v")

local function quenched_square()
  local function slab(at)
    local sum = 0
    for k = 1, 39, 2 do
      sum = sum + 4 / (k * pi) * rothe.sin(k * pi * at) * rothe.exp(-(k * pi) ^ 2 * t)
    end
    return sum
  end
  return rothe.problem {
    mesh = rothe.mesh.rectangle {},
    time = { 0, 0.05 },
    equations = {
      u = {
        diffusion = 1,
        initial = 1,
        exact = slab(x) * slab(y),
        boundary = { all = { value = 0 } },
      },
    },
    method = { degree = 2, tolerance = 5e-5 },
  }
end

check.test("an initial layer costs what the wanted output needs", function()
  local late = rothe.solve(quenched_square()).stats
  local watched = rothe.solve(quenched_square(), { on_step = function() end }).stats
  check.at_most(late.error, 5e-5 * 0.4, "the norm is 0.4 at the end")
  check.at_most(late.max_dofs, 0.7 * watched.max_dofs)
end)

check.test("a run that is watched meets the tolerance after 1% of its time", function()
  local early
  rothe.solve(quenched_square(), {
    on_step = function(state)
      early = state.time > 1e-3 and state.stats.error
      return not early
    end,
  })
  check.at_most(early, 1e-4)
end)

check.test("a flat kink of the initial data gets a mesh line", function()
  local decayed = 0
  for k = 1, 20 do -- the cosine series of max(0, x - 0.3)
    local coefficient = 2 * ((-1) ^ k - math.cos(0.3 * k * pi)) / (k * pi) ^ 2
    decayed = decayed + coefficient * rothe.cos(k * pi * x) * rothe.exp(-(k * pi) ^ 2 * t)
  end
  local problem = rothe.problem {
    mesh = rothe.mesh.rectangle {},
    time = { 0, 0.1 },
    equations = { u = { diffusion = 1, initial = rothe.max(0, x - 0.3), exact = 0.245 + decayed } },
  }
  local fitted = rothe.solve(problem, { degree = 4, tolerance = 1e-4 }).stats
  local plain = rothe.solve(problem, { degree = 4, tolerance = 1e-4, fit = false }).stats
  check.at_most(fitted.error, 1e-4 * 0.33, "the norm is 0.33 at the start")
  check.at_most(fitted.total_dofs, plain.total_dofs)
end)

check.test("a field that starts from zero takes its scale from a later time", function()
  local spot = rothe.exp(-((x - 0.4) ^ 2 + (y - 0.5) ^ 2) / 0.01) / (0.01 * pi)
  local problem = rothe.problem {
    mesh = rothe.mesh.rectangle {},
    time = { 0, 1 },
    equations = { u = { diffusion = 1, source = 2 * t * spot } },
  }
  local late = rothe.solve(problem, { degree = 3 })
  local watched = rothe.solve(problem, { degree = 3, on_step = function() end })
  check.near(late:integral(u), 1, 1e-6)
  check.at_most(late:distance(watched), 1e-4 * late:norm(u))
  check.at_most(late.stats.total_dofs, 0.5 * watched.stats.total_dofs)
end)

-- The exact solution is the same for every rate, which makes the reaction mild or stiff.
local function exchange(rate)
  local exact = 2 + rothe.sin(3 * t) * rothe.cos(pi * x) * rothe.cos(pi * y)
  local rest = rothe.diff(exact, t) + 2 * pi ^ 2 * (exact - 2)
  local function equation(own, other)
    local source = rest + rate * (other ^ 2 + exact ^ 2 - 2 * own ^ 2)
    return { diffusion = 1, source = source, initial = exact, exact = exact }
  end
  return rothe.problem {
    mesh = rothe.mesh.rectangle {},
    time = { 0, 2 },
    equations = { u = equation(u, v), v = equation(v, u) },
  }
end

for _, rate in ipairs { 1e-1, 1e1, 1e3, 1e8 } do
  check.test(("bdf finds its own matrix for a reaction of rate %g"):format(rate), function()
    local own = rothe.solve(exchange(rate), { integrator = "bdf", tolerance = 1e-5 }).stats
    local whole = rothe.solve(
      exchange(rate),
      { integrator = { "bdf", accelerate = false }, tolerance = 1e-5 }
    ).stats
    check.at_most(own.error, 2 * 2.8e-5, "the norm of both fields is 2.8")
    check.at_most(own.steps + own.rejected, 1.25 * (whole.steps + whole.rejected))
  end)
end

check.test("with the linear part, equal steps share one factorisation", function()
  local method = { integrator = { "bdf", order = 4 }, step = 0.02, adapt = false, degree = 5 }
  local stats = rothe.solve(exchange(1), method).stats
  check.at_most(stats.factorizations, 2)
  check.at_most(stats.error, 1e-5)
end)

check.done()
