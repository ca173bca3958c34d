-- What the two examples of Ahmed and John 2015 share.
local experiment = require "experiment"
local rothe = require "rothe"

local only = rothe.parameter("only", "") -- texts, between commas, of which a run's label must hold one

local ahmed_john = {
  tolerances = { 5e-3, 1e-3, 5e-4 },
  schemes = {
    { label = "dG(1)", integrator = { "dg", degree = 1 } },
    { label = "dG(2)", integrator = { "dg", degree = 2 } },
    { label = "cGP(2)", integrator = { "cgp", degree = 2 } },
    { label = "cGP(3)", integrator = { "cgp", degree = 3 } },
  },
}

function ahmed_john.title(what, cells, published_cells)
  local note = cells == published_cells and "" or (", not the paper's %d"):format(published_cells)
  return ("%s, on %d cells a side%s"):format(what, cells, note)
end

-- The label of a run, or nothing if it is not wanted.
function ahmed_john.wanted(format, ...)
  local label = experiment.text(format, ...)
  for text in (only .. ","):gmatch "(.-)," do
    if label:find(text, 1, true) then return label end
  end
end

-- The figures of a run, and its last state.
function ahmed_john.run(label, problem, integrator, controller, tolerance)
  local state, seconds = experiment.solve(problem, {
    integrator = integrator,
    controller = controller,
    first_step = 1e-8,
    tolerance = { absolute = tolerance },
  })
  local figures = state:observed()
  figures.label, figures.seconds = label, seconds
  figures.steps, figures.rejected = state.stats.steps, state.stats.rejected
  return figures, state
end

function ahmed_john.crank_nicolson(label, problem, tolerance, t_star, n_star)
  local integrator = { "crank_nicolson", averaging = "solution", t_star = t_star, n_star = n_star }
  return ahmed_john.run(label, problem, integrator, "standard", tolerance)
end

return ahmed_john
