-- The Allen-Cahn front, tuned for an L2 error of 1e-4.
local rothe = require "rothe"
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "../allen_cahn.lua")

-- The front never passes x = 1.1, so one cell does for the last half.
problem.mesh =
  rothe.mesh.interval({ cells = 20 }):map { rothe.table(rothe.x, { 0, 0.95, 1 }, { 0, 1.25, 2.5 }) }
problem.method = { integrator = "rodas5p", step = 0.5 / 76, degree = 8, adapt = false }
return problem
