-- The flame, tuned for the integral of Y to within 0.03.
local problem = dofile(debug.getinfo(1, "S").source:match "^@(.-)[^/]*$" .. "flame.lua")

problem.method = {
  integrator = { "imex", order = 3 },
  step = 60 / 4800,
  degree = 4,
  tolerance = 8e-5,
  adapt_every = 4,
}
return problem
