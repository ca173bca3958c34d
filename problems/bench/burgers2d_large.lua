-- Burgers' equations, tuned for an L2 error of 1e-4 with --param D=0.001.
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "../burgers2d.lua")

problem.method = {
  integrator = { "imex", order = 3 },
  step = 2 / 400,
  degree = 4,
  tolerance = { absolute = 1e-4 },
  estimator = "recovery",
  adapt_every = 4,
}
return problem
