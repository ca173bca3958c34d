-- The contract of integrator.h.
local estimates = require "rothe.check.integrator.estimates"
local orders = require "rothe.check.integrator.orders"
local protocol = require "rothe.check.integrator.protocol"
local runs = require "rothe.check.runs"

local checks = {}
for _, group in ipairs { orders, estimates, protocol, { runs.resume, runs.adaptive, runs.units } } do
  table.move(group, 1, #group, #checks + 1, checks)
end
return checks
