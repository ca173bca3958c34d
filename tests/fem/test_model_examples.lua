-- The examples with regions and interfaces, against exact and published values.
local check = require "check"
local rothe = require "rothe"

-- The time lag follows from the steady state alone (Frisch 1957): what has not come through is the
-- stored amount, weighted by the share of the resistance that lies before it.
check.test("hydrogen permeates two metals with the exact flux and time lag", function()
  local flux = 1 / (1e-3 / 7e-9 + 1e-6 / (300 * 5e-14))
  local inner = 1 - flux * 1e-3 / 7e-9 -- in the steel, at the coat
  local function in_steel(c) -- the integral of (c + 10 c / (2 c + 1)) (1 - c)
    return c ^ 2 / 2 - c ^ 3 / 3 + 5 * (1.5 * c - c ^ 2 / 2 - 0.75 * math.log(2 * c + 1))
  end
  local held = 7e-9 / flux * (in_steel(1) - in_steel(inner)) + 300e-6 * (inner / 2 - inner ^ 2 / 3)
  local observed = rothe.solve(check.problem "permeation"):observed()
  check.near(observed.flux / flux, 1, 1e-5)
  check.near(4000 - observed.permeated / flux, held / flux, 0.02)
end)

check.test("a voltammogram has the peak of Randles and Sevcik", function()
  local thermal_voltage = 0.0256926
  local current = rothe.solve(check.problem "voltammogram"):extremes().current
  check.near(-current.least / (96485.33212 * math.sqrt(1e-10 / thermal_voltage)), 0.4463, 1e-4)
  check.near((0.1 * current.least_time - 0.3) / thermal_voltage, 1.109, 5e-3)
end)

check.test("a run with regions and interfaces resumes to the same result", function()
  local folder = check.folder()
  local script = check.read(check.source .. "/problems/permeation.lua")
  local function run(options)
    local status, output, messages = check.rothe(options, folder)
    check.equal(status, 0, messages)
    return output
  end
  local stopping = "method = { tolerance = 1e-3, control = 'estimate', output = { formats = 'csv' },"
    .. " on_step = function(state) return state.time < 100 or not io.open 'stop' end }"
  check.write(folder .. "/cell.lua", (script:gsub("method = %b{}", stopping)))
  run "run cell.lua --output whole"
  check.write(folder .. "/stop", "")
  run "run cell.lua --output broken"
  local whole = check.read(folder .. "/whole/steps.csv")
  check.at_most(#check.read(folder .. "/broken/steps.csv"), #whole - 100)
  os.remove(folder .. "/stop")
  run "resume broken"
  check.equal(check.read(folder .. "/broken/steps.csv"), whole)
end)

check.done()
