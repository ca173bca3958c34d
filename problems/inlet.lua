-- A species is carried through a cube from an inlet to an outlet, and decays on its way. The inflow
-- rises, holds and falls (Ahmed and John, example 2).
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local u = rothe.fields "u"

local cells = rothe.parameter("cells", 32) -- a multiple of 8, so that faces make up the openings

local function opening(x0, y0, z0)
  local distance = rothe.max(rothe.abs(y - y0), rothe.abs(z - z0))
  return rothe.lt(rothe.abs(x - x0), 1e-9) * rothe.lt(distance, 1 / 16)
end

-- The square of the distance from the line through the centres of the openings.
local b = { 1, -1 / 4, -1 / 8 }
local dy, dz = y - 11 / 16, z - 11 / 16
local along = (b[1] * x + b[2] * dy + b[3] * dz) ^ 2 / (b[1] ^ 2 + b[2] ^ 2 + b[3] ^ 2)
local across = x ^ 2 + dy ^ 2 + dz ^ 2 - along

local inflow = rothe.sin(pi / 2 * (rothe.min(t, 1) + rothe.max(t - 2, 0)))

return rothe.problem {
  mesh = rothe.mesh
    .box({ cells = { cells, cells, cells }, shape = "hexahedron" })
    :boundary("inlet", opening(0, 11 / 16, 11 / 16))
    :boundary("outlet", opening(1, 7 / 16, 9 / 16)),
  time = { 0, 3 },
  breakpoints = { 1, 2 },
  equations = {
    u = {
      diffusion = 1e-6,
      velocity = b,
      source = -rothe.le(across, 0.1 ^ 2) * u,
      boundary = { inlet = { value = inflow }, outlet = { inflow = 0 }, all = { value = 0 } },
    },
  },
  probes = { outlet = { u, { 1, 7 / 16, 9 / 16 } } },
  method = {
    integrator = "cgp",
    degree = 2,
    adapt = false,
    stabilization = { "supg", delta = 0.25 },
    tolerance = 1e-3,
  },
}
