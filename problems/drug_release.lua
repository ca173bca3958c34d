-- A drug leaves a bead of gel for a stirred bath of finite volume, until the two are in equilibrium.
-- Crank (1975, section 6.3.3) gives the released share as a series. Lengths are in mm, times in hours.
local rothe = require "rothe"
local drug, bath = rothe.fields("drug", "bath")

local radius, diffusion = 1, 0.036
local partition = 2 -- the concentration in the gel over that in the bath, where they touch
local bead = 4 / 3 * math.pi * radius ^ 3
local volume = 6 * bead -- of the bath

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, radius } },
  coordinates = "spherical",
  time = { 0, rothe.parameter("hours", 8) },
  equations = {
    drug = {
      diffusion = diffusion,
      initial = 1,
      boundary = { right = { value = partition * bath } },
    },
  },
  scalars = { bath = { capacity = volume, source = -rothe.inflow(drug, "right") } },
  values = { released = volume * bath / bead, left = rothe.integral(drug) / bead },
  method = { tolerance = 1e-5, control = "estimate" },
}
