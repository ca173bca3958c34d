-- Bornemann 1991, Tables VI to XII of the thesis on two dimensions. VI to IX are also Tables III to VI
-- of the paper on variable order.
local bornemann = require "bornemann"
local experiment = require "experiment"

-- TOL, steps, mean nodes, largest error, and his cost per node, in other units than ours.
local tables = {
  {
    name = "Table VI",
    problem = "point_source",
    { 1e-1, 55, 147, 4.90e-2, 1.6 },
    { 1e-2, 66, 513, 2.73e-3, 1.8 },
    { 1e-3, 79, 1748, 1.67e-4, 2.1 },
    { 1e-4, 87, 5632, 8.87e-6, 2.3 },
  },
  {
    name = "Table VII",
    problem = "point_source",
    integrator = "extrapolation",
    { 1e-1, 55, 186, 3.96e-2, 2.8 },
    { 1e-2, 118, 634, 4.76e-3, 3.8 },
    { 1e-3, 99, 3758, 4.36e-4, 5.7 },
    { 1e-4 },
  },
  {
    name = "Table VIII",
    problem = "inconsistent",
    from = 1e-3, -- where the series of the exact solution holds
    { 1e-1, 18, 13, 2.49e-2, 2.1 },
    { 1e-2, 25, 31, 9.21e-3, 1.4 },
    { 1e-3, 52, 89, 9.88e-4, 1.3 },
    { 1e-4, 83, 282, 9.93e-5, 1.5 },
    { 1e-5, 79, 1002, 9.81e-6, 1.9 },
  },
  {
    name = "Table IX",
    problem = "inconsistent",
    integrator = "extrapolation",
    from = 1e-3,
    { 1e-1, 141, 15, 8.03e-2, 2.0 },
    { 1e-2, 131, 33, 6.18e-3, 2.1 },
    { 1e-3, 55, 169, 9.85e-4, 3.6 },
    { 1e-4, 164, 483, 9.71e-5, 6.6 },
    { 1e-5 },
  },
  {
    name = "Table X",
    problem = "delta",
    first_step = 1e-4,
    { 0.5, 23, 34, 4.72e-1 },
    { 0.25, 29, 77, 1.32e-1 },
    { 0.1, 45, 236, 7.85e-2 },
    { 0.075, 52, 379, 4.31e-2 },
    { 0.05, 65, 648, 3.08e-2 },
  },
  {
    name = "Table XI",
    problem = "pulse",
    first_step = 0.08,
    relative = true,
    { 0.1, 18, 136, 5.23e-2 },
    { 0.075, 22, 181, 4.17e-2 },
    { 0.05, 26, 318, 2.21e-2 },
    { 0.025, 40, 878, 1.74e-2 },
  },
  {
    name = "Table XII",
    problem = "lshape",
    first_step = 1e-6,
    { 0.1, 52, 104 },
    { 0.075, 67, 152 },
    { 0.05, 72, 277 },
    { 0.025, 93, 696 },
  },
}

local columns = {
  { "tolerance", "TOL", "%g" },
  { "steps", "steps" },
  { "nodes", "nodes", "%.0f" },
  { "error", "error", "%.1e" },
  { "cost", "cost per node", "%.1f" },
  { "milliseconds", "ms", "%.0f" },
  { "step_ratio", "steps / his, at his error", "%.2f" },
  { "node_ratio", "nodes / his", "%.2f" },
}

for _, case in ipairs(tables) do
  local title = case.problem .. ", " .. (case.integrator or "laguerre")
  local add = experiment.table(case.name, title, columns)
  for i = 1, experiment.either(2, #case) do
    local ours, his = bornemann.run(case, case[i][1]), experiment.figures(columns, case[i], 2)
    if his.error then
      ours.step_ratio, ours.node_ratio = bornemann.work_at_his_error(case, ours, his)
    end
    add(ours, his)
  end
end
