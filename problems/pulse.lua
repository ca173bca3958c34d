-- A pulse of heat goes once around the centre of a square (Adjerid and Flaherty; Bornemann 1991).
local rothe = require "rothe"
local x, y, t, diff = rothe.x, rothe.y, rothe.t, rothe.diff

local centre = { (2 + rothe.sin(math.pi * t)) / 4, (2 + rothe.cos(math.pi * t)) / 4 }
local exact = 0.8 * rothe.exp(-80 * ((x - centre[1]) ^ 2 + (y - centre[2]) ^ 2))

return rothe.problem {
  mesh = rothe.mesh.rectangle { x = { 0, 1 }, y = { 0, 1 }, cells = { 4, 4 } },
  time = { 0, 2 },
  equations = {
    u = {
      diffusion = 1,
      source = diff(exact, t) - diff(diff(exact, x), x) - diff(diff(exact, y), y),
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  },
}
