-- Twenty steps of the pulse on a fixed mesh of --param cells=N squares a side.
local rothe = require "rothe"
local problem =
  dofile(debug.getinfo(1, "S").source:match "^@(.-)tests/bench/" .. "problems/pulse.lua")

problem.mesh = rothe.mesh.rectangle { cells = rothe.parameter("cells", 100) }
problem.method = { integrator = { "bdf", order = 2 }, step = 0.1, degree = 2, adapt = false }
return problem
