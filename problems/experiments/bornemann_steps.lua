-- Bornemann 1991, Figures 14 and 30: at order 2 the step grows with the power of time that the
-- smoothness of the solution predicts.
local bornemann = require "bornemann"
local experiment = require "experiment"

-- The window begins once the width of the initial data is forgotten and the tolerance holds, and
-- ends before the boundary or the source takes over.
local cases = {
  { problem = "delta", first_step = 1e-4, power = 5 / 4, window = { 1e-2, 1 } },
  { problem = "lshape", first_step = 1e-6, power = 7 / 8, window = { 1e-4, 3e-3 } },
}

-- By least squares, on logarithmic axes.
local function slope(history, window)
  local count, x, y, xx, xy = 0, 0, 0, 0, 0
  for _, entry in ipairs(history) do
    if entry.time >= window[1] and entry.time <= window[2] then
      local time, step = math.log(entry.time), math.log(entry.step)
      count, x, y, xx, xy = count + 1, x + time, y + step, xx + time ^ 2, xy + time * step
    end
  end
  return (count * xy - x * y) / (count * xx - x ^ 2)
end

local add = experiment.table("Figures 14 and 30", "the step grows like a power of time", {
  { "problem", "problem" },
  { "tolerance", "TOL", "%g" },
  { "from", "from t", "%g" },
  { "to", "to t", "%g" },
  { "power", "power", "%.3f" },
})
for _, case in ipairs(cases) do
  case.integrator = { "laguerre", order = 2 }
  for _, tolerance in ipairs(experiment.either({ 0.1 }, { 0.1, 0.025 })) do
    local row = bornemann.run(case, tolerance)
    row.problem, row.from, row.to = case.problem, table.unpack(case.window)
    row.power = slope(row.history, case.window)
    add(row, { power = case.power })
  end
end
