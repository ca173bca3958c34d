-- Two phases separate (Cahn and Hilliard 1958). The equation is of fourth order, so the chemical
-- potential mu is a second field, with capacity 0. The mass is conserved and the energy falls.
local rothe = require "rothe"
local x, y, diff, cos, pi = rothe.x, rothe.y, rothe.diff, rothe.cos, math.pi
local c, mu = rothe.fields("c", "mu")

local width = rothe.parameter("width", 0.04)
local ripple = cos(2 * pi * x) * cos(3 * pi * y) + cos(3 * pi * x) * cos(pi * y)

return rothe.problem {
  mesh = rothe.mesh.rectangle {},
  time = { 0, rothe.parameter("end_time", 0.2) },
  equations = {
    c = { flux = { -diff(mu, x), -diff(mu, y) }, initial = 0.1 + 0.1 * ripple },
    mu = {
      capacity = 0,
      flux = { -width ^ 2 * diff(c, x), -width ^ 2 * diff(c, y) },
      source = mu - (c ^ 3 - c),
    },
  },
  integrals = {
    mass = c,
    energy = (c ^ 2 - 1) ^ 2 / 4 + width ^ 2 / 2 * (diff(c, x) ^ 2 + diff(c, y) ^ 2),
  },
  method = { tolerance = 3e-3 },
}
