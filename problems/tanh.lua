-- A front travels to the left between no-flux ends (Schroeder, Gerisch and Lang).
local rothe = require "rothe"
local u = rothe.fields "u"

local exact = rothe.tanh(6 * (rothe.x - 0.05) + 6 * rothe.t)

return rothe.problem {
  mesh = rothe.mesh.interval { x = { -3, 3 }, cells = rothe.parameter("cells", 10) },
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = 1,
      source = 6 * (1 - u ^ 2) + 72 * (u - u ^ 3),
      initial = exact,
      exact = exact,
    },
  },
}
