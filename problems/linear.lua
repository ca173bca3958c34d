-- The heat equation with a linear source (Schroeder, Gerisch and Lang).
local rothe = require "rothe"
local u = rothe.fields "u"

local exact = rothe.exp((1 - math.pi ^ 2) * rothe.t) * rothe.sin(math.pi * rothe.x)

return rothe.problem {
  mesh = rothe.mesh.interval { cells = rothe.parameter("cells", 2) },
  time = { 0, 0.2 },
  equations = {
    u = {
      diffusion = 1,
      source = u,
      initial = exact,
      exact = exact,
      boundary = { all = { value = 0 } },
    },
  },
}
