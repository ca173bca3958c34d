-- A flame runs through a channel whose narrow part is cooled (Lang 2001; Schroeder, Gerisch and Lang).
-- The fuel that is left at t = 20, 40 and 60 is 518.014, 431.095 and 171.206, each within 0.01.
local rothe = require "rothe"
local x, y, exp = rothe.x, rothe.y, rothe.exp
local T, Y = rothe.fields("T", "Y")

local lewis = rothe.parameter("lewis", 1)
local alpha = rothe.parameter("alpha", 0.8)
local beta = rothe.parameter("beta", 10)
local kappa = rothe.parameter("kappa", 0.1)

local rate = beta ^ 2 / (2 * lewis) * Y * exp(-beta * (1 - T) / (1 - alpha * (1 - T)))
local ahead = rothe.max(0, x - 9)
local beside_blocks = rothe.le(rothe.abs(x - 22.5), 7.5)

return rothe.problem {
  mesh = rothe.mesh
    .rectangle { x = { 0, 60 }, y = { -8, 8 }, cells = { 16, 4 } }
    :without(beside_blocks * rothe.gt(rothe.abs(y), 4))
    :boundary("blocks", beside_blocks),
  time = { 0, 60 },
  equations = {
    T = {
      diffusion = 1,
      source = rate,
      initial = exp(-ahead),
      boundary = { left = { value = 1 }, blocks = { inflow = -kappa * T } },
    },
    Y = {
      diffusion = 1 / lewis,
      source = -rate,
      initial = 1 - exp(-lewis * ahead),
      boundary = { left = { value = 0 } },
    },
  },
  integrals = { ["integral of Y"] = Y },
  method = { tolerance = 1e-4 },
}
