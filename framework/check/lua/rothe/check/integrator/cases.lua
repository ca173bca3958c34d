-- Problems whose solutions are linear in x, so that all error is the integrator's. Their diffusion
-- is too small to make them stiff.
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local x, t, u = rothe.x, rothe.t, rothe.fields "u"

local cases = {}

local wave = rothe.sin(2 * t + 0.3) * (1 + x) + x * rothe.cos(3 * t)

local function problem_of(subject, equations)
  return problems.new(problems.mesh(subject.dimension, 3), equations)
end

---A mesh that stays, and a tolerance at which iterations within a step leave no error.
---@return rothe.Method
function cases.method(more)
  local chosen = { degree = 1, adapt = false, tolerance = { absolute = 1e-11 } }
  for key, value in pairs(more or {}) do
    chosen[key] = value
  end
  return chosen
end

---Ordinary equations u' = rate, with the value that they reach from `start` after `time`.
cases.linear =
  { rate = -3 * u, flow = function(start, time) return start * math.exp(-3 * time) end }
cases.nonlinear = {
  rate = 8 * rothe.exp(-u),
  flow = function(start, time) return math.log(math.exp(start) + 8 * time) end,
}

function cases.ordinary(subject, rate, exact)
  return problem_of(
    subject,
    { u = { diffusion = 0.005, source = rate, initial = 1, exact = exact } }
  )
end

function cases.autonomous(subject)
  if subject.refuses.nonlinear then
    return cases.ordinary(subject, cases.linear.rate, rothe.exp(-3 * t))
  end
  return cases.ordinary(subject, cases.nonlinear.rate, rothe.log(math.exp(1) + 8 * t))
end

local function driven_terms(subject)
  if subject.refuses.nonlinear then
    return { diffusion = 0.005, reaction = function(v) return -v end }
  end
  return {
    diffusion = function(v) return 0.005 * (1 + v * v / 4) end,
    reaction = function(v) return -v * v end,
  }
end

---The source and the Dirichlet values depend on time.
function cases.driven(subject, exact)
  return problem_of(subject, { u = problems.equation("u", exact or wave, driven_terms(subject)) })
end

---The same, but always linear.
function cases.linear_driven(subject)
  local terms = { diffusion = 0.005, reaction = function(v) return -v end }
  return problem_of(subject, { u = problems.equation("u", wave, terms) })
end

---The data jump at a breakpoint.
function cases.kinked(subject)
  local stated = cases.driven(subject, wave + rothe.where(rothe.lt(t, 0.5), 0, t - 0.5))
  stated.breakpoints = { 0.5 }
  return stated
end

function cases.constrained(subject)
  local stated, v = cases.driven(subject), rothe.fields "v"
  local partner = rothe.cos(2 * t) * (1 + x)
  stated.equations.u.source = stated.equations.u.source + v - partner
  stated.equations.v = { capacity = 0, source = partner - v + (wave - u) / 2, exact = partner }
  return stated
end

function cases.varying_capacity(subject)
  local terms = driven_terms(subject)
  function terms.capacity(v) return 1 + t / 2 + (subject.refuses.nonlinear and 0 or v * v / 4) end
  return problem_of(subject, { u = problems.equation("u", wave, terms) })
end

---The value of a state of an ordinary equation.
function cases.value(state) return state:integral(u) end

return cases
