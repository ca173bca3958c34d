-- A slotted cylinder, a hump and a cone make five revolutions, at a speed that varies a hundredfold
-- (Ahmed and John, example 1).
local rothe = require "rothe"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, math.pi
local u = rothe.fields "u"

local cells = rothe.parameter("cells", 64)

local function radius(x0, y0) return rothe.sqrt((x - x0) ^ 2 + (y - y0) ^ 2) / 0.15 end
local slot = rothe.lt(rothe.abs(x - 0.5), 0.0225) * rothe.lt(y, 0.85)
local cylinder = rothe.le(radius(0.5, 0.75), 1) * (1 - slot)
local hump = (1 + rothe.cos(pi * rothe.min(radius(0.25, 0.5), 1))) / 4
local cone = rothe.max(1 - radius(0.5, 0.25), 0)
local bodies = cylinder + hump + cone

local speed = 1 / (1 + 0.98 * rothe.sin(4 * t))

return rothe.problem {
  mesh = rothe.mesh.rectangle { cells = { cells, cells }, shape = "quadrilateral" },
  time = { 0, 6.164546203 },
  equations = {
    u = {
      diffusion = 1e-20,
      velocity = { speed * (0.5 - y), speed * (x - 0.5) },
      initial = bodies,
      boundary = { all = { value = 0 } },
    },
  },
  -- After each whole revolution, `displaced` is the square of the L2 error.
  integrals = { mass = u, displaced = (u - bodies) ^ 2 },
  method = {
    integrator = "cgp",
    controller = "pc11",
    degree = 2,
    adapt = false,
    stabilization = { "supg", delta = 0.25 },
    tolerance = 1e-3,
  },
}
