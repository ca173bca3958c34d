-- Ahmed and John 2015, Tables 1 to 3: five revolutions of three bodies.
local experiment = require "experiment"
local paper = require "ahmed_john"
local rothe = require "rothe"

local cells = rothe.parameter("cells", experiment.either(8, 64))
local problem = experiment.problem("rotating_bodies", { cells = cells })

-- Table 1 by tolerance and scheme, and Table 3's seconds at the first tolerance.
local steps = {
  { 1673, 1495, 1533, 1332 },
  { 9095, 7396, 7575, 6616 },
  { 18199, 14771, 15128, 13212 },
}
local seconds = { { 657, 2433, 659, 1750 }, {}, {} }

-- Table 2: t*, n*, steps, rejected steps that are no averagings, and Table 3's seconds.
local crank_nicolson = {
  { 1e-4, 100, 12819, 2307 - 128, 1355 },
  { 1e-4, 50, 13287, 3238 - 265 },
  { 1e-4, 20, 12084, 3853 - 603 },
  { 1e-4, 10, 10928, 4953 - 1090 },
  { 1e-3, 100, 13356, 2334 - 131 },
  { 1e-3, 50, 13400, 3272 - 263 },
  { 1e-3, 20, 12236, 3824 - 600 },
  { 1e-3, 10, 11121, 4899 - 1088 },
}

-- The error in space hides that in time, so runs are held against a far more exact one on this mesh.
local _, reference = paper.run("", problem, { "dg", degree = 3 }, "pc11", 5e-4)

local function with_errors(figures, state)
  figures.time_error, figures.error = state:distance(reference), math.sqrt(figures.displaced)
  return figures
end

local columns = {
  { "label", "run" },
  { "steps", "steps" },
  { "rejected", "rejected" },
  { "seconds", "seconds", "%.0f" },
  { "time_error", "error in time", "%.1e" },
  { "error", "whole error", "%.4f" },
}

local add = experiment.table("Tables 1 and 3", paper.title("pc11", cells, 64), columns)
for i = 1, experiment.either(2, 3) do
  for k, scheme in ipairs(paper.schemes) do
    local label = paper.wanted("pc11 TOL=%.0e %s", paper.tolerances[i], scheme.label)
    if label then
      add(
        with_errors(paper.run(label, problem, scheme.integrator, "pc11", paper.tolerances[i])),
        { steps = steps[i][k], rejected = 0, seconds = seconds[i][k] }
      )
    end
  end
end

-- The paper has no figures for pid on this example, and says that it takes notably more steps.
add = experiment.table("Example 1 with pid", paper.title("pid", cells, 64), columns)
for _, scheme in ipairs(paper.schemes) do
  local label = paper.wanted("pid TOL=5e-3 %s", scheme.label)
  if label then add(with_errors(paper.run(label, problem, scheme.integrator, "pid", 5e-3))) end
end

add = experiment.table("Tables 2 and 3", paper.title("Crank-Nicolson", cells, 64), columns)
for i = 1, experiment.either(1, #crank_nicolson) do
  local t_star, n_star, accepted, rejected, time = table.unpack(crank_nicolson[i])
  local label = paper.wanted("CN TOL=1e-6 t*=%.0e n*=%d", t_star, n_star)
  if label then
    add(
      with_errors(paper.crank_nicolson(label, problem, 1e-6, t_star, n_star)),
      { steps = accepted, rejected = rejected, seconds = time }
    )
  end
end
