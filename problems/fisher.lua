-- Fisher's equation: a population spreads into empty land. The README runs this.
local rothe = require "rothe"
local u = rothe.fields "u"

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, 40 } },
  time = { 0, 10 },
  equations = {
    u = { diffusion = 1, source = u * (1 - u), initial = 1 / (1 + rothe.exp(rothe.x - 5)) },
  },
  method = { tolerance = { absolute = 1e-5 }, control = "global" },
}
