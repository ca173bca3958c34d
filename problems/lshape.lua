-- An L-shaped plate cools from u = 1. The data contradict the boundary values, and the solution is
-- singular at the re-entrant corner.
local rothe = require "rothe"
local u = rothe.fields "u"

return rothe.problem {
  mesh = rothe.mesh
    .rectangle { x = { -1, 1 }, y = { -1, 1 }, cells = { 4, 4 } }
    :without(rothe.gt(rothe.x, 0) * rothe.lt(rothe.y, 0)),
  time = { 0, 0.2 },
  equations = { u = { diffusion = 1, initial = 1, boundary = { all = { value = 0 } } } },
  integrals = { heat = u },
  method = { tolerance = 1e-3 },
}
