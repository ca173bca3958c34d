-- The estimate of the local error, on ordinary equations whose flow is known.
local cases = require "rothe.check.integrator.cases"
local convergence = require "rothe.check.integrator.convergence"
local verdict = require "rothe.check.verdict"

local equations = {
  { name = "linear", equation = cases.linear },
  { name = "nonlinear", equation = cases.nonlinear },
}

local function attempt(bench, length, rejections)
  local step = bench:attempt(length, false, rejections)
  if step.retry then return step end
  verdict.expect(
    step.error >= 0 and step.error_order > 0,
    "`attempt` sets error = %g and error_order = %g; the step control needs both",
    step.error,
    step.error_order
  )
  verdict.expect(step.order >= 1, "`attempt` does not set step->order")
  verdict.expect(
    step.space_share > 0 and step.space_share <= 1 and step.caution > 0,
    "space_share = %g must lie in (0, 1], and caution = %g above 0",
    step.space_share,
    step.caution
  )
  return step
end

local function next_length(subject, bench, step, length, first, rejections)
  local error = math.max(step.caution * step.error, 1e-30)
  local proposed = bench:propose(length, error, step.error_order, first, rejections)
  local growth = subject.max_growth > 0 and subject.max_growth or math.huge
  return math.min(step.next_length > 0 and step.next_length or proposed, growth * length)
end

-- The sums of the estimated and of the true local errors over a run with step control.
local function local_errors(subject, equation, tolerance)
  local chosen = cases.method { tolerance = { absolute = tolerance } }
  local bench = subject:bench(cases.ordinary(subject, equation.rate), chosen)
  local time, value, length, rejections, estimated, made = 0, 1, 1e-4, 0, 0, 0
  for _ = 1, 20000 do
    local step = attempt(bench, length, rejections)
    if step.retry or step.error > 1 then
      local proposed = step.retry and length / 4
        or next_length(subject, bench, step, length, time == 0, rejections)
      length, rejections = math.min(proposed, 0.95 * length), rejections + 1
    else
      step = bench:accept()
      local reached = cases.value(bench:state())
      estimated = estimated + step.error * tolerance
      made = made + math.abs(reached - equation.flow(value, length))
      local proposed = next_length(subject, bench, step, length, time == 0, rejections)
      time, value, length, rejections = time + length, reached, math.min(proposed, 0.25), 0
      if time >= 1 then return estimated, made end
    end
  end
  error(("step control reaches only t = %.3g of 1; is the estimate far too large?"):format(time), 0)
end

-- An embedded estimate belongs to the lower order, so it may well be far above the error.
local function estimate_size(subject)
  local figures = {}
  verdict.each(equations, function(case)
    local tolerance = subject.order == 1 and 1e-3 or 1e-5
    local estimated, made = local_errors(subject, case.equation, tolerance)
    verdict.expect(
      estimated >= made / 5 or made < tolerance / 20, -- what iterations leave needs no estimate
      "the estimate is %.2g times the true local error, so steps will miss the tolerance",
      estimated / made
    )
    figures[#figures + 1] = ("%.3g (%s)"):format(estimated / made, case.name)
  end)
  return "over the true local error: " .. table.concat(figures, ", ")
end

-- The attempt that ends at t = 1/4, after equal steps. The tolerance lets all of them pass.
local function step_at_quarter(subject, equation, steps)
  local chosen = cases.method { tolerance = { absolute = 1e-2 } }
  local bench = subject:bench(cases.ordinary(subject, equation.rate), chosen)
  for _ = 2, steps do
    local step = attempt(bench, 0.25 / steps)
    if step.retry or step.error > 1 then return nil end
    bench:accept()
  end
  local step = attempt(bench, 0.25 / steps)
  return not step.retry and step or nil
end

-- Calls body(slope, error_order) wherever a length and its half have estimates of the same order.
local function each_slope(subject, equation, body)
  local coarse
  for power = 2, 7 do
    local fine = step_at_quarter(subject, equation, 1 << power)
    if fine and fine.error < 1e-10 then break end
    if coarse and fine and coarse.error_order == fine.error_order then
      body(math.log(coarse.error / fine.error, 2), fine.error_order)
    end
    coarse = fine
  end
end

-- Changes of order and iterations blur most slopes of some methods, so the clearest one counts.
local function estimate_order(subject)
  local measured, claimed
  verdict.each(equations, function(case)
    each_slope(subject, case.equation, function(slope, order)
      if not measured or math.abs(slope - order) < math.abs(measured - claimed) then
        measured, claimed = slope, order
      end
    end)
  end)
  if not measured then verdict.skip "no two lengths have estimates of one order above rounding" end
  local figure = ("%.2f, error_order %g"):format(measured, claimed)
  verdict.expect(
    math.abs(measured - claimed) <= 0.2 + claimed / 20
      or measured < claimed and convergence.may_be_hidden(measured, claimed),
    "%s; set it to the power of the length that the estimate follows, which is the lower order "
      .. "of a pair plus 1",
    figure
  )
  return figure
end

return { { "estimate", estimate_size }, { "estimate's order", estimate_order } }
