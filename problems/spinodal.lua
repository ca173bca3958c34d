-- Spinodal decomposition in a closed square, benchmark 1b of Jokisaari et al. (2017), up to t = 20.
-- A cosine spectral method gives 209.42 for the free energy then.
local rothe = require "rothe"
local x, y, diff, cos = rothe.x, rothe.y, rothe.diff, rothe.cos
local c, mu = rothe.fields("c", "mu")

local mobility, kappa = 5, 2
local bulk = 5 * (c - 0.3) ^ 2 * (0.7 - c) ^ 2
local ripple = cos(0.105 * x) * cos(0.11 * y)
  + (cos(0.13 * x) * cos(0.087 * y)) ^ 2
  + cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y)

return rothe.problem {
  mesh = rothe.mesh.rectangle { x = { 0, 200 }, y = { 0, 200 } },
  time = { 0, 20 },
  equations = {
    c = {
      flux = { -mobility * diff(mu, x), -mobility * diff(mu, y) },
      initial = 0.5 + 0.01 * ripple,
    },
    mu = {
      capacity = 0,
      flux = { -kappa * diff(c, x), -kappa * diff(c, y) },
      source = mu - diff(bulk, c),
    },
  },
  integrals = { energy = bulk + kappa / 2 * (diff(c, x) ^ 2 + diff(c, y) ^ 2) },
  method = { tolerance = 1e-3 },
}
