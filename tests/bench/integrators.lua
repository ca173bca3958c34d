-- The table of docs/methods.md: each integrator, given only a tolerance.
local rothe = require "rothe"

local folder = debug.getinfo(1, "S").source:match "^@(.-)tests/bench/" .. "problems/"
local integrators = "ros3pl rodas4p rodas5p peer4 extrapolation cgp dg crank_nicolson bdf imex"
  .. " radau exponential ark strang rkc"
local cases = { { "allen_cahn", 1e-6 }, { "pulse", 1e-4 }, { "burgers2d", 1e-5 } }

local function short(format, ...) return (format:format(...):gsub("e%-0", "e-")) end

local function measure(name, tolerance, integrator)
  local problem, best, stats = dofile(folder .. name .. ".lua"), math.huge, nil
  problem.method = { integrator = integrator, tolerance = { absolute = tolerance } }
  for _ = 1, 3 do
    local started = os.clock()
    stats = rothe.solve(problem).stats
    best = math.min(best, os.clock() - started)
  end
  return short("%.0f ms, %.0e", 1e3 * best, stats.error)
end

local function row(first, cell)
  io.write("| ", first, " |")
  for _, case in ipairs(cases) do
    io.write(" ", cell(table.unpack(case)), " |")
  end
  io.write "\n"
end

row("integrator", function(name, tolerance) return short("%s at %.0e", name, tolerance) end)
print("|---|" .. ("---|"):rep(#cases))
for integrator in integrators:gmatch "%S+" do
  row(
    "`" .. integrator .. "`",
    function(name, tolerance) return measure(name, tolerance, integrator) end
  )
end
