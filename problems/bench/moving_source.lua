-- The moving source in 3D, tuned for an L2 error of 1e-4.
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "../moving_source.lua")

problem.method = {
  integrator = { "bdf", order = 4 },
  step = 1 / 25,
  degree = 3,
  tolerance = { absolute = 1.7e-4 },
}
return problem
