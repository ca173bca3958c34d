-- The contract of integrator.h.
local cases = require "rothe.check.integrator.cases"
local estimates = require "rothe.check.integrator.estimates"
local orders = require "rothe.check.integrator.orders"
local protocol = require "rothe.check.integrator.protocol"
local runs = require "rothe.check.runs"

-- The descriptor's order holds for the default options; with others, the order that steps report.
local function with_order(subject)
  if next(subject.options) then
    local chosen = cases.method { step = 1 / 64 }
    subject.order = subject:solve(cases.autonomous(subject), chosen).stats.order
  end
  return subject
end

local checks = {}
for _, group in ipairs { orders, estimates, protocol, { runs.resume, runs.adaptive, runs.units } } do
  for _, check in ipairs(group) do
    checks[#checks + 1] = { check[1], function(subject) return check[2](with_order(subject)) end }
  end
end
return checks
