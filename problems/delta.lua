-- An approximate delta function spreads from the corner of a square as it would over the whole plane
-- (Eriksson and Johnson; Bornemann 1991, Example 8.3).
local rothe = require "rothe"

local spread = 4 * rothe.t + 1 / 250
local exact = rothe.exp(-(rothe.x ^ 2 + rothe.y ^ 2) / spread) / spread

return rothe.problem {
  mesh = rothe.mesh.rectangle { x = { 0, 2 }, y = { 0, 2 }, cells = { 2, 2 } },
  time = { 0, 2 },
  equations = {
    u = {
      diffusion = 1,
      initial = exact,
      exact = exact,
      boundary = { right = { value = exact }, top = { value = exact } }, -- the others are mirrors
    },
  },
  method = { tolerance = 1e-3 },
}
