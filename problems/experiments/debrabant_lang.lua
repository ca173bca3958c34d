-- Debrabant and Lang 2007, Tables 7.1 to 7.3: the run that the control of the global error keeps.
local experiment = require "experiment"
local rothe = require "rothe"
local u = rothe.fields "u"

-- Tol and the first N; then of the run that is kept N, the estimates of the whole error and of its
-- parts in time and space, the estimate over the true error, and the observed order.
local tables = {
  {
    name = "Table 7.1",
    problem = "allen_cahn",
    { 1e-2, 51, 741, 3.84e-3, 3.41e-4, 3.50e-3, 1.14, 2.43 },
    { 1e-2, 207, 505, 8.48e-3, 5.12e-4, 7.97e-3, 1.21, 2.35 },
    { 1e-3, 103, 2425, 6.80e-4, 3.62e-4, 3.19e-4, 1.11, 2.39 },
    { 1e-3, 415, 1375, 1.37e-3, 3.72e-4, 9.98e-4, 1.12, 2.08, quick = true },
    { 1e-4, 25, 4103, 1.54e-4, 4.91e-5, 1.04e-4, 1.04, 2.03 },
    { 1e-4, 1663, 4013, 1.58e-4, 4.90e-5, 1.09e-4, 1.04, 2.01 },
  },
  {
    name = "Table 7.2",
    problem = "neumann_heat",
    ends_are_unknown = true,
    { 1e-2, 25, 25, 6.63e-4, 1.06e-4, 7.48e-4, 0.99, 1.93, quick = true },
    { 1e-3, 51, 51, 1.62e-4, 1.87e-5, 1.77e-4, 1.00, 1.97, quick = true },
    { 1e-4, 103, 103, 4.15e-5, 1.93e-6, 4.29e-5, 1.00, 1.99, quick = true },
    { 1e-5, 207, 207, 1.05e-5, 1.96e-7, 1.06e-5, 1.00, 1.99, quick = true },
    { 1e-6, 415, 787, 7.19e-7, 1.81e-8, 7.29e-7, 1.00, 2.00 },
    { 1e-7, 25, 2637, 6.40e-8, 1.59e-9, 6.48e-8, 1.00, 1.99 },
    { 1e-7, 1663, 2485, 7.22e-8, 1.59e-9, 7.30e-8, 1.00, 2.00 },
  },
  {
    name = "Table 7.3",
    problem = "burgers1d",
    { 1e-2, 51, 51, 2.82e-3, 2.69e-3, 3.27e-4, 1.26, 1.99, quick = true },
    { 1e-3, 51, 51, 3.55e-4, 1.22e-4, 3.03e-4, 1.04, 1.95, quick = true },
    { 1e-4, 51, 79, 1.28e-4, 1.15e-5, 1.26e-4, 1.01, 2.02, quick = true },
    { 1e-5, 51, 251, 1.28e-5, 1.02e-6, 1.26e-5, 1.00, 2.01, quick = true },
    { 1e-6, 51, 791, 1.29e-6, 9.34e-8, 1.28e-6, 1.00, 2.00 },
    { 1e-7, 51, 2503, 1.29e-7, 8.57e-9, 1.28e-7, 1.00, 2.00 },
  },
}

local columns = {
  { "tolerance", "Tol", "%.0e" },
  { "first", "first N" },
  { "unknowns", "N" },
  { "estimate", "estimate", "%.2e" },
  { "time", "in time", "%.2e" },
  { "space", "in space", "%.2e" },
  { "index", "estimate / error", "%.2f" },
  { "order", "order", "%.2f" },
  { "control", "error / bound", "%.2f" },
}

-- Their true error is that of the nodal values, in the norm of the mass matrix.
local function nodal_error(problem, state)
  local cells, difference = state.stats.cells, u - problem.equations.u.exact
  local width, sum, left = problem.mesh.measure / cells, 0, state:value(difference, 0)
  for node = 1, cells do
    local right = state:value(difference, node * width)
    sum, left = sum + width / 3 * (left ^ 2 + left * right + right ^ 2), right
  end
  return math.sqrt(sum)
end

-- Their norm is a root mean square: it is the L2 norm over the root of the interval's length.
local function controlled(case, tolerance, first)
  local surplus = case.ends_are_unknown and 1 or -1 -- of unknowns over cells
  local problem = experiment.problem(case.problem, { cells = first - surplus })
  local root = math.sqrt(problem.mesh.measure)
  local state = rothe.solve(problem, {
    degree = 1,
    estimator = { "richardson", norm = "nodal" },
    integrator = { "ros3p", per_unit_step = true },
    controller = { "standard", min_ratio = 2 / 3, max_ratio = 1.5 },
    first_step = 1e-5,
    tolerance = { absolute = tolerance * root, relative = tolerance },
    control = "global",
  })
  local stats, true_error = state.stats, nodal_error(problem, state)
  return {
    tolerance = tolerance,
    first = first,
    unknowns = stats.cells + surplus,
    estimate = stats.estimated_error / root,
    time = stats.estimated_time_error / root,
    space = stats.estimated_space_error / root,
    index = stats.estimated_error / true_error,
    order = stats.observed_order,
    control = true_error / (tolerance * (root + state:norm(u))),
  }
end

for _, case in ipairs(tables) do
  local add = experiment.table(case.name, case.problem, columns)
  for _, row in ipairs(case) do
    if row.quick or experiment.full then
      add(controlled(case, row[1], row[2]), experiment.figures(columns, row, 3))
    end
  end
end
