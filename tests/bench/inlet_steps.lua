-- The first --param steps=N steps of the inlet, each as long as a cell is wide.
local rothe = require "rothe"
local problem =
  dofile(debug.getinfo(1, "S").source:match "^@(.-)tests/bench/" .. "problems/inlet.lua")

local step = problem.mesh.cells ^ (-1 / 3)
problem.time, problem.breakpoints = { 0, rothe.parameter("steps", 2) * step }, nil
problem.method.step = step
return problem
