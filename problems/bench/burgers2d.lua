-- Burgers' equations, tuned for an L2 error of 1e-5.
local rothe = require "rothe"
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "../burgers2d.lua")

problem.mesh = rothe.mesh.rectangle { cells = 4 }
problem.method = { integrator = { "imex", order = 4 }, step = 2 / 46, degree = 5, adapt = false }
return problem
