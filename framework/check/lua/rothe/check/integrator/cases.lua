-- Problems whose solutions are linear in x, so that all error is the integrator's. Unless stated,
-- their diffusion is too small to make them stiff.
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local x, t, u = rothe.x, rothe.t, rothe.fields "u"

local cases = {}

local wave = rothe.sin(2 * t + 0.3) * (1 + x) + x * rothe.cos(3 * t)

---The length of the runs with a wave. Very high orders need long steps to rise above rounding.
function cases.span(subject) return subject.order > 10 and 16 or subject.order > 8 and 4 or 1 end

local function problem_of(subject, equations, cells)
  return problems.new(problems.mesh(subject.dimension, cells or 3), equations)
end

local function wave_problem(subject, equation, cells)
  local stated = problem_of(subject, { u = equation }, cells)
  stated.time[2] = cases.span(subject)
  return stated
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
  return wave_problem(subject, problems.equation("u", exact or wave, driven_terms(subject)))
end

---The same if the plugin serves such data.
function cases.any_driven(subject)
  return (subject.refuses.varying_data and cases.autonomous or cases.driven)(subject)
end

---The same, but always linear.
function cases.linear_driven(subject)
  if subject.refuses.varying_data then return cases.ordinary(subject, cases.linear.rate) end
  local terms = { diffusion = 0.005, reaction = function(v) return -v end }
  return problem_of(subject, { u = problems.equation("u", wave, terms) })
end

---The data jump at a breakpoint.
function cases.kinked(subject)
  local middle = cases.span(subject) / 2
  local kink = rothe.where(rothe.lt(t, middle), 0, (t - middle) / (2 * middle))
  local stated = cases.driven(subject, wave + kink)
  stated.breakpoints = { middle }
  return stated
end

---Both the marked and the other terms depend on u and t, and they do not commute.
function cases.split(subject)
  local stated, marked =
    cases.driven(subject), function(v) return rothe.cos(t + x) - v * (1 + x) end
  local equation = stated.equations.u
  equation.source = equation.source - marked(wave) + rothe.explicit(marked(u))
  return stated
end

---Stiff modes that the solution, which is constant in space, leaves at rest. `radius` is their
---fastest rate times the length of the run.
function cases.at_rest(subject, radius)
  local stated = cases.autonomous(subject)
  if not subject.refuses.varying_data then
    stated = cases.driven(subject, rothe.sin(2 * t + 0.3) + rothe.cos(3 * t) / 2)
  end
  -- On three intervals the spectral radius is 108 times the diffusion, and d^2 times that bounds it.
  stated.equations.u.diffusion = radius / stated.time[2] / (108 * subject.dimension ^ 2)
  stated.equations.u.boundary = nil
  return stated
end

---Boundary values that depend on time, on a mesh whose fastest modes no step follows.
function cases.stiffly_driven(subject)
  local cells = ({ 20, 8, 4 })[subject.dimension]
  return wave_problem(subject, problems.equation("u", wave, { diffusion = 2 }), cells)
end

---u + i v is multiplied by the rate x + i y, or just u if that is real.
function cases.test_equation(subject, real, imaginary, marked)
  local mark, v = marked and rothe.explicit or function(e) return e end, rothe.fields "v"
  local equations =
    { u = { diffusion = 1e-9, source = mark(real * u - imaginary * v), initial = 1 } }
  if imaginary ~= 0 then
    equations.v = { diffusion = 1e-9, source = mark(imaginary * u + real * v) }
  end
  return problem_of(subject, equations, 1)
end

---A wave that has died away long before the end.
function cases.fast_wave(subject)
  local stated = cases.test_equation(subject, -30, 300)
  stated.equations.u.exact, stated.equations.v.exact = 0, 0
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
  function terms.capacity(v)
    return 1 + t / (2 * cases.span(subject)) + (subject.refuses.nonlinear and 0 or v * v / 4)
  end
  return wave_problem(subject, problems.equation("u", wave, terms))
end

---The value of a state of an ordinary equation.
function cases.value(state) return state:integral(u) end

return cases
