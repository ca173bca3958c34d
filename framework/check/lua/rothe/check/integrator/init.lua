-- The contract of integrator.h.
local cases = require "rothe.check.integrator.cases"
local estimates = require "rothe.check.integrator.estimates"
local orders = require "rothe.check.integrator.orders"
local protocol = require "rothe.check.integrator.protocol"
local runs = require "rothe.check.runs"
local stability = require "rothe.check.integrator.stability"
local verdict = require "rothe.check.verdict"

-- An explicit method solves with M alone, so steps of three lengths take one factorisation at most.
local function is_explicit(subject)
  local stated = cases.ordinary(subject, cases.linear.rate)
  stated.time[2] = 13 / 1024
  local function step(time) return 1 / 1024 + 2 * time end
  return subject:solve(stated, cases.method { step = step }).stats.factorizations <= 1
end

-- Adds what the descriptor does not say. Its order and its refusals hold for the default options.
local function examined(subject)
  if next(subject.options) then
    local chosen = cases.method { step = 1 / 64 }
    subject.order = subject:solve(cases.ordinary(subject, cases.linear.rate), chosen).stats.order
    subject.refuses.varying_data =
      verdict.is_refused(subject.bench, subject, cases.linear_driven(subject), chosen)
  end
  subject.conditional = subject.stable_angle < 0 or is_explicit(subject)
  return subject
end

local checks = {}
for _, group in ipairs {
  orders.checks,
  stability.checks,
  estimates,
  protocol,
  { runs.resume, runs.adaptive, runs.units },
} do
  for _, check in ipairs(group) do
    checks[#checks + 1] = { check[1], function(subject) return check[2](examined(subject)) end }
  end
end

-- Options that `create` refuses on any problem are the user's fault, and not the plugin's.
function checks.admit(subject)
  local stated = cases.ordinary(subject, cases.linear.rate)
  if not verdict.is_refused(subject.bench, subject, stated, cases.method()) then
    subject:bench(stated, cases.method())
  end
end

function checks.draw(subject, folder)
  subject.draws = true
  return require "rothe.check.integrator.diagrams"(examined(subject), folder)
end

return checks
