-- The adaptive degree against one degree: unknowns at two singularities, and the time on others.
local rothe = require "rothe"
local here = debug.getinfo(1, "S").source:match "^@(.-)[^/]*$"
local singular = dofile(here .. "../adaptivity/singular_problems.lua")

-- The fewest unknowns with which one degree is as exact, interpolated between its tolerances.
local function best_uniform(problem, wanted)
  local fewest, best = math.huge, nil
  for degree = 3, 8 do
    local last
    for digits = 2, 11, 0.5 do
      local stats = rothe.solve(problem(), { degree = degree, tolerance = 10 ^ -digits }).stats
      if stats.error <= wanted then
        local share = last and math.log(wanted / stats.error, last.error / stats.error) or 0
        local dofs = stats.dofs * ((last or stats).dofs / stats.dofs) ^ share
        if dofs < fewest then
          fewest, best = dofs, degree
        end
        break
      end
      last = stats
    end
  end
  return fewest, best
end

for _, name in ipairs { "corner", "cusp" } do
  for digits = 4, 8 do
    local method = { degree = "adaptive", tolerance = 10 ^ -digits }
    local stats = rothe.solve(singular[name](), method).stats
    local line = "%-7s 1e-%d: error %.1e with %4d unknowns; %5.0f at degree %d"
    print(
      line:format(name, digits, stats.error, stats.dofs, best_uniform(singular[name], stats.error))
    )
  end
end

-- The least processor time of two runs, and the mean number of unknowns.
local function cost(name, method)
  local seconds, stats = math.huge, nil
  for _ = 1, 2 do
    local problem, start = dofile(("%s../../problems/%s.lua"):format(here, name)), os.clock()
    problem.method = {}
    stats = rothe.solve(problem, method).stats
    seconds = math.min(seconds, os.clock() - start)
  end
  return seconds, stats.total_dofs / stats.steps
end

local runs = [[allen_cahn 1e-4 1e-6, burgers1d 1e-4 1e-6, inconsistent 1e-4 1e-6, pulse 1e-4 1e-6,
  burgers2d 1e-4 1e-6, delta 1e-4 1e-6, keller_segel 1e-3 1e-5, gray_scott 3e-3 1e-3, flame 1e-3 1e-4,
  lshape 1e-3 1e-5, microdisk 1e-3 1e-5, moving_source 1e-2 3e-3]]
for name, loose, tight in runs:gmatch "([%w_]+) ([%de-]+) ([%de-]+)" do
  for _, tolerance in ipairs { loose, tight } do
    local seconds, dofs = cost(name, { tolerance = tonumber(tolerance) })
    local own_seconds, own_dofs =
      cost(name, { tolerance = tonumber(tolerance), degree = "adaptive" })
    local line = "%-14s %s: %6.3f s; adaptive over default: time %.2f, unknowns %.2f"
    print(line:format(name, tolerance, seconds, own_seconds / seconds, own_dofs / dofs))
  end
end
