-- Orders of convergence at given steps, and stability.
local cases = require "rothe.check.integrator.cases"
local rothe = require "rothe"
local verdict = require "rothe.check.verdict"

local noise = 3e-10

-- Doubles the steps from 4 to 256, or until rounding may show. Only short steps reveal a term of low
-- order with a small coefficient. Where two terms cancel, one slope is too low, so the larger of
-- the last two counts.
local function measured_order(error_with)
  local coarse, slopes = nil, {}
  for power = 2, 8 do
    local ran, fine = pcall(error_with, 1 << power)
    if not ran and power > 4 then error(fine, 0) end -- long steps may defeat Newton's method
    if ran and fine < noise and #slopes >= 2 then break end
    if ran and coarse then slopes[#slopes + 1] = math.log(coarse / fine, 2) end
    coarse = ran and fine or nil
  end
  return math.max(slopes[#slopes], slopes[#slopes - 1])
end

-- One error may vanish by chance, so this takes the largest of four.
local function largest_error(subject, stated, steps, step)
  local largest = 0
  local function on_step(state)
    if state.stats.steps % (steps // 4) == 0 then largest = math.max(largest, state.stats.error) end
  end
  subject:solve(stated, cases.method { step = step or 1 / steps, on_step = on_step })
  return largest
end

local function reaches(measured, wanted)
  return measured >= wanted - math.min(0.2 + wanted / 20, 0.7)
end

local function order_on(subject, stated)
  return measured_order(function(steps) return largest_error(subject, stated, steps) end)
end

-- A fault that shows on the plainest problem would make the advice for any other misleading.
local function judge(subject, measured, wanted, words, advice)
  local figure = ("%.2f, %s %g"):format(measured, words, wanted)
  if reaches(measured, wanted) then return figure end
  local is_special = advice and reaches(order_on(subject, cases.autonomous(subject)), subject.order)
  error(("%s; %s"):format(figure, is_special and advice or "check the coefficients, and .order"), 0)
end

local function order_check(name, problem_for, advice)
  return {
    name,
    function(subject)
      local order = order_on(subject, problem_for(subject))
      return judge(subject, order, subject.order, "declared", advice)
    end,
  }
end

-- Steps are 1.3 and 0.7 times the mean in turn, or as near to that as max_growth allows.
local function varying_steps(subject)
  local growth = subject.max_growth > 0 and math.min(subject.max_growth, 13 / 7) or 13 / 7
  local swing, stated = (growth - 1) / (growth + 1), cases.driven(subject)
  local order = measured_order(function(steps)
    return largest_error(
      subject,
      stated,
      steps,
      function(time) return (1 + swing * (-1) ^ math.floor(time * steps + 0.5)) / steps end
    )
  end)
  local advice = "coefficients that use earlier steps must follow the ratio of the lengths"
  return judge(subject, order, math.max(subject.order - 1, 1), "needed", advice)
end

local function dense_error(subject, steps)
  local bench, largest = subject:bench(cases.driven(subject), cases.method()), 0
  for step = 1, steps do
    bench:attempt(1 / steps, true)
    if step % (steps // 4) == 0 then largest = math.max(largest, bench:state(0.37).stats.error) end
    bench:accept()
  end
  return largest
end

-- Collocation methods of order p have about p / 2 between their nodes.
local function dense_output(subject)
  if not subject.interpolates then verdict.skip "it has no `interpolate`" end
  local order = measured_order(function(steps) return dense_error(subject, steps) end)
  local advice = "`interpolate` must give the solution at time + theta length"
  return judge(subject, order, subject.order // 2 + 1, "needed", advice)
end

-- By how much a step multiplies the solution of u' = -z u / step, once the start has passed.
local function decay_factor(subject, z)
  local steps, sizes = 32, {}
  local bench =
    subject:bench(cases.ordinary(subject, -z * rothe.fields "u"), cases.method { tolerance = 1e-8 })
  for step = 1, steps do
    bench:attempt(1, true)
    bench:accept()
    sizes[step] = bench:state():norm(rothe.fields "u")
    verdict.expect(sizes[step] < 1e3, "it has grown to %.2g after %d steps", sizes[step], step)
    if sizes[step] < 1e-13 then return sizes[step] ^ (1 / step) end
  end
  local function peak(last) return math.max(table.unpack(sizes, last - 7, last)) end
  return (peak(steps) / peak(steps - 16)) ^ (1 / 16)
end

local function stiff_decay(subject)
  local factor
  for _, z in ipairs { 3, 10, 100, 1e4, 1e6 } do
    local ran, result = pcall(decay_factor, subject, z)
    verdict.expect(
      ran and result <= 1 + 1e-6,
      "it is unstable for u' = -lambda u at step * lambda = %g: %s",
      z,
      ran and ("each step multiplies u by %.4g"):format(result) or result
    )
    factor = result
  end
  local kind = factor > 0.9 and "stable, but stiff components are not damped"
    or "stiff components are damped"
  return ("factor %.2g a step at step * lambda = 1e6: %s"):format(factor, kind)
end

return {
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
  { "order, uneven steps", varying_steps },
  { "order, dense output", dense_output },
  { "stiff decay", stiff_decay },
}
