-- Measures an order of convergence from runs with ever more steps.
local cases = require "rothe.check.integrator.cases"
local verdict = require "rothe.check.verdict"

local convergence = {}

-- Below the first, the iterations within a step may show, and below the second rounding does.
local iteration_noise, rounding_noise = 3e-10, 3e-13

---@alias rothe.Ladder { [integer]: number[], ends_in_noise: boolean? }  points { steps, error }

local function slope(ladder, k) return math.log(ladder[k - 1][2] / ladder[k][2], 2) end

-- Among the noise, an error is believed only while it goes on falling as fast as before.
local function is_noise(ladder, error)
  if error >= iteration_noise then return false end
  if error < rounding_noise then return true end
  return #ladder >= 2 and math.log(ladder[#ladder][2] / error, 2) < slope(ladder, #ladder) - 0.3
end

local function climb(error_with, first_power)
  local ladder = {}
  for power = first_power, 8 do
    local ran, result = pcall(error_with, 1 << power)
    if not ran and power > 4 then error(result, 0) end -- long steps may defeat Newton's method
    if ran and is_noise(ladder, result) then
      ladder.ends_in_noise = true
      break
    end
    if ran then table.insert(ladder, { 1 << power, result }) end
    ladder = ran and ladder or {}
  end
  return ladder
end

---Doubles the steps from 4 to 256, or until noise shows. Only short steps reveal a term of low order
---with a small coefficient, so unless the ladder is to be drawn, it starts as high as leaves three runs.
---@param error_with fun(steps: integer): number
---@return rothe.Ladder
function convergence.ladder(subject, error_with)
  local first_power = subject.draws and 2 or math.min(math.max(9 - subject.order, 2), 6)
  local ladder = climb(error_with, first_power)
  return (#ladder >= 3 or first_power == 2) and ladder or climb(error_with, 2)
end

---The order that a ladder shows. Where two terms cancel, one slope is too low, so the larger of the
---last two counts. A high order reaches the noise while its slopes still rise; what they lack halves
---with the step, which gives their limit.
---@param ladder rothe.Ladder
---@return number
function convergence.order(ladder)
  if #ladder < 2 then
    verdict.skip(("rounding hides the error from %d steps on"):format(4 << #ladder))
  end
  local last, earlier = slope(ladder, #ladder), slope(ladder, math.max(#ladder - 1, 2))
  local limit = ladder.ends_in_noise and math.min(2 * last - earlier, last + 1) or last
  return math.max(last, earlier, limit)
end

---Whether a measured order is near enough to a wanted one, or above it.
function convergence.reaches(measured, wanted)
  return measured >= wanted - math.min(0.2 + wanted / 20, 0.7)
end

---Whether rounding may have set in before a slope could rise to the order. From order 7 on, double
---precision leaves only two or three halvings of the step between the two.
function convergence.may_be_hidden(measured, wanted) return wanted >= 7 and measured >= 0.8 * wanted end

-- A bench does not restart, so these are whole runs.
local function error_across_breakpoint(subject, stated, steps)
  local span, largest = stated.time[2], 0
  for _, share in ipairs { 0.75, 1 } do
    local shorter =
      { mesh = stated.mesh, equations = stated.equations, breakpoints = stated.breakpoints }
    shorter.time = { 0, share * span }
    local stats = subject:solve(shorter, cases.method { step = span / steps }).stats
    largest = math.max(largest, stats.error)
  end
  return largest
end

---One error may vanish by chance, so this takes the largest of several.
---@param options { swing: number?, theta: number? }?  steps are 1 + swing and 1 - swing times the mean
---in turn; the error is taken at theta within a step, and not at its end
function convergence.largest_error(subject, stated, steps, options)
  if stated.breakpoints then return error_across_breakpoint(subject, stated, steps) end
  local bench, largest = subject:bench(stated, cases.method()), 0
  local swing, theta = options and options.swing or 0, options and options.theta or 1
  for step = 1, steps do
    bench:attempt(stated.time[2] / steps * (1 - swing * (-1) ^ step), true)
    if step % (steps // 4) == 0 then largest = math.max(largest, bench:state(theta).stats.error) end
    bench:accept()
  end
  return largest
end

---@return rothe.Ladder
function convergence.on(subject, stated, options)
  return convergence.ladder(
    subject,
    function(steps) return convergence.largest_error(subject, stated, steps, options) end
  )
end

return convergence
