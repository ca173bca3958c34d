-- An L-shaped plate is heated from u = -1 until it is stationary. The data contradict the boundary
-- values, and the solution is singular at the re-entrant corner (Bornemann 1991, Example 8.5).
local rothe = require "rothe"
local u = rothe.fields "u"

return rothe.problem {
  mesh = rothe.mesh
    .rectangle { x = { -1, 1 }, y = { -1, 1 }, cells = { 4, 4 } }
    :without(rothe.lt(rothe.x, 0) * rothe.lt(rothe.y, 0)),
  time = { 0, rothe.parameter("end_time", 1e6) },
  equations = {
    u = { diffusion = 1, source = 30, initial = -1, boundary = { all = { value = 0 } } },
  },
  integrals = { heat = u },
  method = { tolerance = 1e-3 },
}
