-- Schroeder, Gerisch and Lang, Table 1: the estimated over the true error after one step from
-- t = 0.01, in the norm (17), with linear elements on n cells.
local experiment = require "experiment"
local rothe = require "rothe"
local u = rothe.fields "u"

-- From row to row the cells are doubled, and from column to column the step is halved.
local tables = {
  {
    name = "Table 1a",
    problem = "linear",
    cells = 20,
    step = 5e-3,
    { 0.683, 0.520, 0.351, 0.213 },
    { 0.901, 0.820, 0.696, 0.534 },
    { 0.974, 0.949, 0.904, 0.824 },
    { 0.993, 0.987, 0.974, 0.950 },
  },
  {
    name = "Table 1b",
    problem = "ostermann",
    cells = 20,
    step = 5e-3,
    { 0.685, 0.521, 0.352, 0.214 },
    { 0.902, 0.821, 0.696, 0.534 },
    { 0.974, 0.949, 0.904, 0.825 },
    { 0.993, 0.987, 0.974, 0.950 },
  },
  {
    name = "Table 1c",
    problem = "tanh",
    cells = 160,
    step = 1.25e-3,
    { 0.513, 0.345, 0.209, 0.117 },
    { 0.809, 0.680, 0.515, 0.347 },
    { 0.944, 0.895, 0.810, 0.681 },
    { 0.985, 0.972, 0.945, 0.895 },
  },
}

local function index(name, cells, step)
  local problem = experiment.problem(name, { cells = cells })
  problem.time = { 0.01, 0.01 + step }
  local state = rothe.solve(
    problem,
    { integrator = "peer4", estimator = "hierarchical", degree = 1, adapt = false, step = step }
  )
  local function norm(v) return math.sqrt(state:integral(v ^ 2 + step * rothe.diff(v, rothe.x) ^ 2)) end
  return norm(rothe.surplus(u)) / norm(u - problem.equations.u.exact)
end

for _, case in ipairs(tables) do
  local columns = { { "cells", "n" } }
  for k = 1, 4 do
    columns[k + 1] = { k, ("τ = %g"):format(case.step / 2 ^ (k - 1)), "%.3f" }
  end
  local add = experiment.table(case.name, case.problem, columns)
  for i, published in ipairs(case) do
    local row = { cells = case.cells << (i - 1) }
    for k = 1, 4 do
      row[k] = index(case.problem, row.cells, case.step / 2 ^ (k - 1))
    end
    add(row, published)
  end
end
