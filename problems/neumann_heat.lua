-- The heat equation with a given flux at both ends (Debrabant and Lang 2007).
local rothe = require "rothe"
local pi = math.pi

local decay = rothe.exp(-pi ^ 2 * rothe.t)
local exact = decay * rothe.sin(pi * rothe.x)

return rothe.problem {
  mesh = rothe.mesh.interval { cells = rothe.parameter("cells", 4) },
  time = { 0, 0.2 },
  equations = {
    u = {
      diffusion = 1,
      initial = exact,
      exact = exact,
      boundary = { all = { inflow = -pi * decay } },
    },
  },
}
