-- Every shipped integrator passes `rothe check`, also at the options that ask most of it.
-- tests/bench/options.lua tries every option of every plugin.
local check = require "check"
local rothe = require "rothe"

local function run(name, more, only)
  local command = "cd '%s' && ROTHE_CHECK_ONLY='%s' '%s' check '%s/plugins/integrators/%s.so' %s"
  local folder = check.folder()
  local status, output, messages =
    check.shell(command:format(folder, only or "", check.program, check.build, name, more or ""))
  check.equal(status, 0, output .. messages)
  check.equal(messages, "")
  return output, folder
end

for _, plugin in ipairs(rothe.plugins()) do
  if plugin.kind == "integrator" and plugin.file:find(check.build .. "/plugins/", 1, true) then
    check.test(("the integrator %s passes"):format(plugin.name), function()
      local undamped = run(plugin.name):find("not damped", 1, true) ~= nil
      check.equal(undamped, plugin.name == "cgp" or plugin.name == "crank_nicolson")
    end)
  end
end

-- The plugin, its option, the check that runs or else all, and a part of the output.
for _, case in ipairs {
  { "extrapolation", "order=5", "order, capacity 0", "declared 5" },
  { "extrapolation", "order=8", nil, "declared 8" },
  { "laguerre", "order=4", nil, "it refuses data that vary in time" },
  { "ros3p", "per_unit_step=true", "units", "per unit of time" },
  { "radau", "order=13", "order, varying data", "declared 13" },
  { "strang", "stiff=true", "order, split", "declared 2" },
  -- The published angle of BDF4 is 73.35 degrees.
  { "bdf", "order=4", "off the real axis", "up to 73 degrees" },
} do
  check.test(
    ("%s passes with %s"):format(case[1], case[2]),
    function() check.contains(run(case[1], "--set " .. case[2], case[3]), case[4]) end
  )
end

-- The implicit Euler method is unstable in the disk of radius 1 about 1.
check.test("the pictures show the stability region and the order", function()
  local _, folder = run("dg", "--set degree=0 --output pictures", "order")
  local region = check.read(folder .. "/pictures/stability.svg")
  local function tick(words, pattern)
    return tonumber(region:match(pattern .. "[^>]*>" .. words .. "<"))
  end
  local x_pattern = "translate%((%S+) 417.0%)"
  local origin, unit = tick("0", x_pattern), tick("1", x_pattern) - tick("0", x_pattern)
  local pieces = 0
  for x, y in region:gmatch '<polyline points="(%S+) (%S+)[^>]*stroke="#0072b2"' do
    check.near(math.sqrt(((x - origin) / unit - 1) ^ 2 + ((y - 220) / unit) ^ 2), 1, 0.04)
    pieces = pieces + 1
  end
  check.at_least(pieces, 30)
  check.contains(check.read(folder .. "/pictures/convergence.svg"), "varying data: 1.0", "slope 1")
  check.equal(check.read(folder .. "/pictures/stability.png"):sub(2, 4), "PNG")
end)

check.done()
