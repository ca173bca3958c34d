-- The flame, tuned for the integral of Y to within 0.5.
local rothe = require "rothe"
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "../flame.lua")

-- The kink of the initial data at x = 9 gets a mesh line.
problem.mesh =
  problem.mesh:map { rothe.table(rothe.x, { 0, 7.5, 15, 60 }, { 0, 9, 15, 60 }), rothe.y }
problem.method = {
  integrator = { "imex", order = 2 },
  step = 60 / 2400,
  degree = 3,
  tolerance = 1e-3,
  adapt_every = 4,
}
return problem
