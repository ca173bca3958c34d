-- Cells n climb the gradient of a signal c that they give off themselves, and gather (Keller and
-- Segel 1970). Crowding stops the collapse, and the number of cells is conserved.
local rothe = require "rothe"
local x, y, diff = rothe.x, rothe.y, rothe.diff
local n, c = rothe.fields("n", "c")

local attraction = rothe.parameter("attraction", 200) * n * (1 - n)

return rothe.problem {
  mesh = rothe.mesh.rectangle {},
  time = { 0, rothe.parameter("end_time", 2) },
  equations = {
    n = {
      diffusion = 1,
      flux = { attraction * diff(c, x), attraction * diff(c, y) },
      initial = 0.2 + 0.1 * rothe.exp(-20 * ((x - 0.4) ^ 2 + (y - 0.45) ^ 2)),
    },
    c = { diffusion = 1, source = n - c, initial = 0.2 },
  },
  integrals = { cells = n },
  method = { tolerance = 1e-3 },
}
