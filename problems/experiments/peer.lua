-- The comparison of peer and Rosenbrock methods by Schroeder, Gerisch and Lang, for one problem.
local experiment = require "experiment"
local plot = require "rothe.plot"
local rothe = require "rothe"

local peer = { integrators = { "ros2", "ros3pl", "rodas4p", "peer3", "peer4", "peer5" } }

-- Their section 5, with both scaling factors 1. They average over the two fields, where we add.
function peer.method(problem, integrator, level)
  local tolerance = math.sqrt(2) * 1e-3 / 2 ^ level
  return {
    integrator = integrator,
    controller = { "standard", min_ratio = 0.18, max_ratio = 1.8 },
    degree = 1,
    estimator = "hierarchical",
    refiner = "red_green",
    transfer = "lawson",
    look_ahead = 0,
    tolerance = { absolute = tolerance * math.sqrt(problem.mesh.measure), relative = tolerance },
  }
end

local function add_table(name, title, runs, key, format, published)
  local columns = { { "level", "n" } }
  for k, integrator in ipairs(peer.integrators) do
    columns[k + 1] = { k, integrator, format }
  end
  local add = experiment.table(name, title, columns)
  for i, level in ipairs(runs) do
    local row = { level = i - 1 }
    for k, figures in ipairs(level) do
      row[k] = figures[key]
    end
    add(row, published and published[i])
  end
end

-- The seconds from which a method's curve in the diagram stays at or below an error.
local function seconds_at(runs, k, wanted)
  for i = #runs, 2, -1 do
    local coarse, fine = runs[i - 1][k], runs[i][k]
    if coarse.error > wanted then
      local part = math.log(wanted / coarse.error, fine.error / coarse.error)
      return coarse.seconds * (fine.seconds / coarse.seconds) ^ part
    end
  end
  return runs[1][k].seconds
end

local function add_ranking(name, runs)
  local wanted = 0
  for _, figures in ipairs(runs[#runs]) do
    wanted = math.max(wanted, figures.error)
  end
  local title = experiment.text("seconds for the error %.1e, the least that all reach", wanted)
  local add = experiment.table(name, title, { { 1, "integrator" }, { 2, "seconds", "%.2f" } })
  for k, integrator in ipairs(peer.integrators) do
    add { integrator, seconds_at(runs, k, wanted) }
  end
end

local function draw(path, study, runs)
  local diagram = { title = study.title, x = "CPU seconds", y = study.error }
  for k, integrator in ipairs(peer.integrators) do
    diagram[k] = { label = integrator }
    for i, level in ipairs(runs) do
      diagram[k][i] = { level[k].seconds, level[k].error }
    end
  end
  plot.write(path, diagram)
end

-- `study.run(integrator, level)` returns the last state, the seconds and the error. The diagram is
-- written to `--param diagram=PATH`, as PATH.svg and PATH.png.
function peer.compare(study)
  local runs, path = {}, rothe.parameter("diagram", "")
  local finest = rothe.parameter("finest", experiment.either(study.quick_level, #study.steps - 1))
  for level = 0, finest do
    runs[level + 1] = {}
    for k, integrator in ipairs(peer.integrators) do
      local state, seconds, found = study.run(integrator, level)
      local stats = state.stats
      runs[level + 1][k] =
        { steps = stats.steps, points = stats.max_dofs // 2, seconds = seconds, error = found }
    end
  end
  add_table(study.table .. "a", "steps at TOL = 1e-3 / 2^n", runs, "steps", "%d", study.steps)
  add_table(study.table .. "b", "most mesh points", runs, "points", "%d", study.points)
  add_table(study.figure .. ", errors", study.error, runs, "error", "%.2e")
  add_table(study.figure .. ", seconds", "CPU time", runs, "seconds", "%.2f")
  add_ranking(study.figure .. ", ranking", runs)
  if path ~= "" then draw(path, study, runs) end
end

return peer
