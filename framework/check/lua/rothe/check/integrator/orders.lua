-- Orders of convergence at given steps.
local cases = require "rothe.check.integrator.cases"
local convergence = require "rothe.check.integrator.convergence"
local stability = require "rothe.check.integrator.stability"
local verdict = require "rothe.check.verdict"

local orders = {}

-- A fault that shows on the plainest problem would make the advice for any other misleading.
local function judge(subject, ladder, wanted, words, advice)
  local measured = convergence.order(ladder)
  local figure = ("%.2f, %s %g"):format(measured, words, wanted)
  if convergence.reaches(measured, wanted) then return figure end
  if ladder.ends_in_noise and convergence.may_be_hidden(measured, wanted) then
    return figure .. "; rounding hides the rest"
  end
  local plainest = advice and convergence.on(subject, cases.autonomous(subject))
  local is_special = advice and convergence.reaches(convergence.order(plainest), subject.order)
  error(("%s; %s"):format(figure, is_special and advice or "check the coefficients, and .order"), 0)
end

local function order_check(name, problem_for, advice)
  return {
    name,
    function(subject)
      local ladder = convergence.on(subject, problem_for(subject))
      return judge(subject, ladder, subject.order, "declared", advice)
    end,
  }
end

-- Steps are 1.3 and 0.7 times the mean in turn, or as near to that as max_growth allows.
local function varying_steps(subject)
  local growth = subject.max_growth > 0 and math.min(subject.max_growth, 13 / 7) or 13 / 7
  local ladder =
    convergence.on(subject, cases.any_driven(subject), { swing = (growth - 1) / (growth + 1) })
  local advice = "coefficients that use earlier steps must follow the ratio of the lengths"
  return judge(subject, ladder, math.max(subject.order - 1, 1), "needed", advice)
end

-- Collocation methods of order p have about p / 2 between their nodes.
local function dense_output(subject)
  if not subject.interpolates then verdict.skip "it has no `interpolate`" end
  local ladder = convergence.on(subject, cases.any_driven(subject), { theta = 0.37 })
  local advice = "`interpolate` must give the solution at time + theta length"
  return judge(subject, ladder, subject.order // 2 + 1, "needed", advice)
end

---The errors where the step times the spectral radius stays at `stiffness`, so that a method which
---fits itself to that number does the same at every length.
---@return rothe.Ladder
function orders.at_stiffness(subject, stiffness)
  return convergence.ladder(
    subject,
    function(steps)
      return convergence.largest_error(subject, cases.at_rest(subject, stiffness * steps), steps)
    end
  )
end

---Values of the step times the spectral radius that a method is stable at.
---@return number[]
function orders.stiffnesses(subject)
  if not subject.conditional then return { 400 } end
  local highest = math.min(stability.real_limit(subject, 800) / 2, 400)
  return highest > 40 and { 20, highest } or { highest }
end

local function stiff_order(subject)
  local figure
  for _, stiffness in ipairs(orders.stiffnesses(subject)) do
    local words = ("at step * spectral radius = %.3g, declared"):format(stiffness)
    local advice = "the stiff modes are at rest, so the fault is in what only a stiff problem brings "
      .. "about, such as the later stages of a stabilised method"
    local ladder = orders.at_stiffness(subject, stiffness)
    figure = judge(subject, ladder, subject.order, words, advice)
  end
  return figure
end

-- Most methods lose order here. In L2 they keep that of their stages plus 1.25 (Ostermann and Roche 1992).
local function reduced_order(subject)
  if subject.conditional then verdict.skip "it is stable only up to a step" end
  local ladder = convergence.on(subject, cases.stiffly_driven(subject))
  local advice = "with boundary values that drive stiff modes; let the stages meet those values"
  return judge(subject, ladder, math.min(subject.order, 1.25), "needed", advice)
end

orders.checks = {
  order_check("order", cases.autonomous),
  order_check(
    "order, varying data",
    cases.driven,
    "with a source and Dirichlet values that depend on time; check the times of the stages, and "
      .. "the use of rothe_time_derivative"
  ),
  order_check(
    "order, breakpoint",
    cases.kinked,
    "with data that jump; no history may be used when step->first is set"
  ),
  order_check(
    "order, capacity 0",
    cases.constrained,
    "with an algebraic equation; mend that, or take ROTHE_SINGULAR_MASS out of .handles"
  ),
  order_check(
    "order, varying mass",
    cases.varying_capacity,
    "with a capacity that varies; mend that, or take ROTHE_VARYING_MASS out of .handles"
  ),
  order_check(
    "order, split",
    cases.split,
    "where both parts of rothe_split have terms; check the conditions that couple the two, and "
      .. "the times of each"
  ),
  { "order, uneven steps", varying_steps },
  { "order, dense output", dense_output },
  { "order, stiff", stiff_order },
  { "order reduction", reduced_order },
}

return orders
