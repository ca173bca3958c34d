-- The table of docs/error.md: global control on every problem that has an exact solution.
-- rothe run tests/bench/global_error.lua [--param only=PATTERN]
local rothe = require "rothe"

local folder = debug.getinfo(1, "S").source:match "^@(.-)tests/bench/" .. "problems/"
local only = rothe.parameter("only", "")
local integrators = { "rodas4p", "peer4", "dg", "bdf" }
local problems = {
  { "allen_cahn", 1e-3, 1e-4, 1e-5 },
  { "burgers1d", 1e-3, 1e-5, 1e-7 },
  { "inconsistent", 1e-4, 1e-6, 1e-8 },
  { "linear", 1e-4, 1e-6, 1e-8 },
  { "neumann_heat", 1e-4, 1e-6, 1e-8 },
  { "ostermann", 1e-5, 1e-7, 1e-9 },
  { "point_source", 1e-2, 1e-4, 1e-6 },
  { "tanh", 1e-3, 1e-5, 1e-7 },
  { "burgers2d", 1e-3, 1e-4, 1e-5 },
  { "delta", 1e-2, 1e-3, 1e-4 },
  { "growing_mode", 1e-1, 1e-2, 1e-3 },
  { "pulse", 1e-3, 1e-4, 1e-5 },
  { "moving_source", 3e-3, 2e-3, 1e-3 },
}

local costs, runs, misses = {}, {}, 0

local function timed(problem, method)
  local started = os.clock()
  return rothe.solve(problem, method).stats, os.clock() - started
end

-- The cost is that of a run with the estimate over that of a plain one, at the loosest two tolerances.
local function cell(problem, integrator, tolerance, with_cost)
  local function method(control)
    return { integrator = integrator, tolerance = { absolute = tolerance }, control = control }
  end
  local ran, stats = pcall(timed, problem, method "global")
  if with_cost then
    local _, plain = timed(problem, method "local")
    costs[#costs + 1] = select(2, timed(problem, method "estimate")) / plain
  end
  local ratio = ran and stats.estimated_error / stats.error
  local missed = not ran or stats.error > 1.2 * tolerance or ratio < 0.8 or ratio > 1.25
  misses, runs[#runs + 1] = misses + (missed and 1 or 0), ran and stats.runs or math.huge
  local text = ran and ("%.2f, %.2f, %d"):format(stats.error / tolerance, ratio, stats.runs)
    or "failed"
  if not ran then io.stderr:write(stats, "\n") end
  return missed and "**" .. text .. "**" or text
end

print(
  "| problem | tolerance | "
    .. table.concat(integrators, " | ")
    .. " |\n|---|---|"
    .. ("---|"):rep(#integrators)
)
for _, entry in ipairs(problems) do
  for k = 2, entry[1]:find(only) and #entry or 0 do
    local problem, cells = dofile(folder .. entry[1] .. ".lua"), {}
    problem.method = nil
    for i, integrator in ipairs(integrators) do
      cells[i] = cell(problem, integrator, entry[k], k < 4)
    end
    print(
      ("| %s | %.0e | %s |"):format(k == 2 and entry[1] or "", entry[k], table.concat(cells, " | "))
    )
    io.stdout:flush()
  end
end
table.sort(costs)
table.sort(runs)
local summary =
  "\n%d misses in %d. Runs: median %d, at most %.0f. Cost of the estimate: median %.1f, from %.1f to %.1f."
print(
  summary:format(
    misses,
    #runs,
    runs[(#runs + 1) // 2],
    runs[#runs],
    costs[(#costs + 1) // 2],
    costs[1],
    costs[#costs]
  )
)
