-- What Bornemann's experiments share: linear elements, and a mesh that is fitted to every step.
local experiment = require "experiment"
local rothe = require "rothe"
local u = rothe.fields "u"

local bornemann = {}

local function method_for(case, tolerance)
  return {
    integrator = case.integrator or "laguerre",
    degree = 1,
    look_ahead = 0,
    first_step = case.first_step,
    tolerance = { [case.relative and "relative" or "absolute"] = tolerance },
  }
end

-- The error is the largest of any step from the time `case.from` on.
function bornemann.run(case, tolerance)
  local figures = { tolerance = tolerance, history = {} }
  local function watch(state)
    local stats = state.stats
    table.insert(figures.history, { time = state.time - stats.step, step = stats.step })
    if state.time >= (case.from or 0) and stats.error then
      local found = case.relative and stats.error / state:norm(u) or stats.error
      figures.error = math.max(figures.error or 0, found)
    end
  end
  local problem = experiment.problem(case.problem)
  local state, seconds = experiment.solve(problem, method_for(case, tolerance), watch)
  local stats = state.stats
  figures.steps, figures.nodes = stats.steps, stats.total_dofs / stats.steps
  figures.milliseconds, figures.cost = 1e3 * seconds, 1e6 * seconds / stats.total_dofs
  return figures
end

-- Our steps and nodes over his, at the first tolerance that gives at most his error. The search
-- starts from one that should miss it, and goes down in steps of 5%.
function bornemann.work_at_his_error(case, ours, his)
  ours = bornemann.run(case, ours.tolerance * math.min(2, his.error / ours.error / 0.8))
  while ours.error > his.error do
    ours = bornemann.run(case, ours.tolerance * 0.95)
  end
  return ours.steps / his.steps, ours.nodes / his.nodes
end

return bornemann
