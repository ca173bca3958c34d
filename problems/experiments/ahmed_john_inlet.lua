-- Ahmed and John 2015, Tables 4 to 7: a species crosses a cube.
local experiment = require "experiment"
local paper = require "ahmed_john"
local rothe = require "rothe"

local cells = rothe.parameter("cells", experiment.either(8, 32))
local problem = experiment.problem("inlet", { cells = cells })

-- By tolerance and scheme. The seconds are those of Table 7.
local tables = {
  {
    name = "Tables 4 and 7",
    controller = "pc11",
    steps = { { 40, 40, 39, 40 }, { 65, 65, 64, 63 }, { 105, 90, 92, 89 } },
    rejected = { { 1, 1, 1, 0 }, { 1, 1, 1, 0 }, { 2, 1, 1, 1 } },
    seconds = { { 1895, 3243, 1756, 2839 }, { 2655, 4682, 2472, 4230 }, {} },
  },
  {
    name = "Table 5",
    controller = "pid",
    steps = { { 48, 44, 43, 44 }, { 105, 82, 81, 75 }, { 181, 130, 129, 110 } },
    rejected = { { 0, 0, 0, 0 }, { 0, 0, 0, 0 }, { 0, 0, 0, 0 } },
    seconds = { {}, {}, {} },
  },
}

-- Table 6: TOL, n*, steps, rejected steps that are no averagings, and Table 7's seconds.
local crank_nicolson = {
  { 1e-5, 20, 133, 21 - 6, 1386 },
  { 1e-5, 10, 120, 47 - 11 },
  { 1e-5, 50, 144, 11 - 2 },
  { 1e-5, 100, 181, 12 - 1 },
  { 5e-6, 10, 157, 48 - 15 },
  { 5e-6, 20, 167, 28 - 8 },
  { 5e-6, 50, 203, 19 - 4 },
  { 5e-6, 100, 239, 24 - 2 },
}

local columns = {
  { "label", "run" },
  { "steps", "steps" },
  { "rejected", "rejected" },
  { "seconds", "seconds", "%.0f" },
  { "outlet", "u at the outlet", "%.4f" },
}

for _, case in ipairs(tables) do
  local add = experiment.table(case.name, paper.title(case.controller, cells, 32), columns)
  for i, tolerance in ipairs(paper.tolerances) do
    for k, scheme in ipairs(paper.schemes) do
      local label = paper.wanted("%s TOL=%.0e %s", case.controller, tolerance, scheme.label)
      if label and (experiment.full or scheme.label == "cGP(2)" and i == 3) then
        add(
          paper.run(label, problem, scheme.integrator, case.controller, tolerance),
          { steps = case.steps[i][k], rejected = case.rejected[i][k], seconds = case.seconds[i][k] }
        )
      end
    end
  end
end

local add = experiment.table("Tables 6 and 7", paper.title("Crank-Nicolson", cells, 32), columns)
for i = 1, experiment.either(1, #crank_nicolson) do
  local tolerance, n_star, steps, rejected, seconds = table.unpack(crank_nicolson[i])
  local label = paper.wanted("CN TOL=%.0e n*=%d", tolerance, n_star)
  if label then
    local figures = paper.crank_nicolson(label, problem, tolerance, 1e-4, n_star)
    add(figures, { steps = steps, rejected = rejected, seconds = seconds })
  end
end
