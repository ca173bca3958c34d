-- A source that does not vanish at the boundary, which costs one-step methods order (Ostermann and
-- Roche, in Schroeder, Gerisch and Lang). The run starts from the solution, which the printed initial
-- value does not belong to.
local rothe = require "rothe"
local x = rothe.x

local decay = rothe.exp(-rothe.t)
local exact = (rothe.sin(x) / math.sin(1) - x) * decay

return rothe.problem {
  mesh = rothe.mesh.interval { cells = rothe.parameter("cells", 2) },
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = 1,
      source = x * decay,
      initial = exact,
      exact = exact,
      boundary = { all = { value = 0 } },
    },
  },
}
