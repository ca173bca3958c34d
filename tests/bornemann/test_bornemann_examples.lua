-- Adaptive runs of the examples of Bornemann 1991, "two dimensions", section 8.
local check = require "check"
local rothe = require "rothe"
local u = rothe.fields "u"

-- As in his tables: linear elements, an absolute tolerance, and the largest error of any step.
local function as_published(name, integrator, tolerance, from)
  local problem, worst, late_steps = check.problem(name), 0, 0
  local stats = rothe.solve(problem, {
    integrator = integrator,
    degree = 1,
    tolerance = { absolute = tolerance },
    on_step = function(state)
      if state.time >= (from or 0) then worst = math.max(worst, state.stats.error) end
      if state.time > 1 then late_steps = late_steps + 1 end
    end,
  }).stats
  return stats.steps, stats.total_dofs / stats.steps, worst, late_steps
end

-- The table, the problem, the integrator, our tolerance, and his steps, mean nodes and true error.
for _, row in ipairs {
  { "VI", "point_source", "laguerre", 7e-3, 66, 513, 2.73e-3 },
  { "VII", "point_source", "extrapolation", 7e-3, 118, 634, 4.76e-3 },
  { "X", "delta", "laguerre", 0.17, 45, 236, 7.85e-2 },
} do
  local table_name, name, integrator, tolerance, his_steps, his_nodes, his_error = table.unpack(row)
  check.test("the error of Table " .. table_name .. " takes at most 1.5 times its work", function()
    local steps, nodes, worst = as_published(name, integrator, tolerance)
    check.at_most(worst, his_error, "error")
    check.at_most(steps, 1.5 * his_steps, "steps")
    check.at_most(nodes, 1.5 * his_nodes, "nodes")
  end)
end

check.test("from inconsistent data, laguerre goes from t = 1 to 1000 in at most 5 steps", function()
  for digits = 1, 5 do
    local tolerance = 10 ^ -digits
    local _, _, worst, late_steps = as_published("inconsistent", "laguerre", tolerance, 1e-3)
    check.at_most(worst, tolerance, "error")
    check.at_most(late_steps, 5, "steps")
  end
end)

check.test(
  "the consistency estimator halves the rejections of a first step far too long",
  function()
    local function rejections(integrator)
      return rothe.solve(check.problem "inconsistent", {
        integrator = integrator,
        tolerance = 1e-3,
        first_step = 0.1,
        on_step = function() return false end,
      }).stats.rejected
    end
    check.between(rejections "laguerre", 1, rejections "rodas4p" / 2)
  end
)

local function stated_error(state) return state.stats.error / state:norm(u) end

-- The integral of the solution of -div grad w = 1 on this L-shape is 0.2140758.
local function heat_error(state) return math.abs(state:integral(u) / (30 * 0.2140758) - 1) end

for _, case in ipairs {
  { "laguerre", "pulse", stated_error },
  { "laguerre", "lshape", heat_error },
  { "extrapolation", "burgers2d", stated_error },
  { "extrapolation", "lshape", heat_error },
} do
  local integrator, name, error_of = table.unpack(case)
  check.test(("%s on %s: the error falls with the tolerance"):format(integrator, name), function()
    local last = math.huge
    for _, tolerance in ipairs { 1e-2, 1e-3 } do
      local method = { integrator = integrator, tolerance = tolerance }
      local found = error_of(rothe.solve(check.problem(name), method))
      check.at_most(found, math.min(tolerance, last / 3))
      last = found
    end
  end)
end

check.done()
