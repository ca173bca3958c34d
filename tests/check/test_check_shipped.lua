-- Every shipped plugin passes `rothe check`, and some do better than the contract asks. The integrators
-- have a test program of their own, which runs beside this one.
local check = require "check"
local rothe = require "rothe"

local function figure(output, pattern) return tonumber(output:match(pattern)) end

local beyond_contract = {}

-- Bisecting an equilateral triangle twice leaves a third of its shape.
function beyond_contract.refiner(output)
  check.contains(output, "returns to the starting mesh")
  for dimension, least in ipairs { 0.999, 0.333, 0.1 } do
    local shape = figure(output, "([%d.]+) in " .. dimension .. "D")
    if shape or dimension == 2 then check.at_least(shape, least) end
  end
end

function beyond_contract.transfer(output) check.at_most(figure(output, "amount by (%S+)"), 1e-12) end

for _, plugin in ipairs(rothe.plugins()) do
  if plugin.kind ~= "integrator" and plugin.file:find(check.build .. "/plugins/", 1, true) then
    check.test(("the %s %s passes"):format(plugin.kind, plugin.name), function()
      local status, output, messages = check.rothe(("check '%s'"):format(plugin.file))
      check.equal(status, 0, output .. messages)
      check.equal(messages, "")
      if beyond_contract[plugin.kind] then beyond_contract[plugin.kind](output) end
    end)
  end
end

check.test("what a user's number asks for is no fault of the plugin", function()
  local command =
    "ROTHE_CHECK_ONLY=convergence '%s' check '%s/plugins/controllers/standard.so' --set safety=0.1"
  local _, output = check.shell(command:format(check.program, check.build))
  check.contains(output, "skip  convergence", "with safety = 0.1", "0 failed")
end)

check.done()
