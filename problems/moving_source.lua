-- A spot of heat moves along the diagonal of a cube. The mesh follows it.
local rothe = require "rothe"
local x, y, z, t, diff = rothe.x, rothe.y, rothe.z, rothe.t, rothe.diff

local centre = 0.35 + 0.3 * t
local distance_squared = (x - centre) ^ 2 + (y - centre) ^ 2 + (z - centre) ^ 2
local exact = rothe.exp(-distance_squared / rothe.parameter("width", 0.08) ^ 2)
local laplacian = diff(diff(exact, x), x) + diff(diff(exact, y), y) + diff(diff(exact, z), z)

return rothe.problem {
  mesh = rothe.mesh.box { cells = rothe.parameter("cells", 3) },
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = 0.1,
      source = diff(exact, t) - 0.1 * laplacian,
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  },
  method = { tolerance = 1e-2 },
}
