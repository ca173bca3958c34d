-- The rotating pulse, tuned for an L2 error of 1e-5.
local rothe = require "rothe"
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "../pulse.lua")

problem.mesh = rothe.mesh.rectangle { cells = 7 }
problem.method = { integrator = { "bdf", order = 5 }, step = 2 / 72, degree = 7, adapt = false }
return problem
