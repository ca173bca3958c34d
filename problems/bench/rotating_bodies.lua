-- The cost of a step with a matrix that changes: a smooth hump takes 200 Crank-Nicolson steps on Q2
-- elements with SUPG.
local rothe = require "rothe"
local x, y, t = rothe.x - 0.5, rothe.y - 0.5, rothe.t

local speed = 1 / (1 + 0.98 * rothe.sin(4 * t))
local root = math.sqrt(1 - 0.98 ^ 2)
local angle = (rothe.atan((rothe.tan(2 * t) + 0.98) / root) - math.atan(0.98 / root)) / (2 * root)
local c, s = rothe.cos(angle), rothe.sin(angle)
local exact = rothe.exp(-200 * ((c * x + s * y + 0.25) ^ 2 + (c * y - s * x) ^ 2))

return rothe.problem {
  mesh = rothe.mesh.rectangle { cells = 64, shape = "quadrilateral" },
  time = { 0, 0.2 },
  equations = {
    u = {
      diffusion = 1e-20,
      velocity = { -speed * y, speed * x },
      initial = exact,
      exact = exact,
      boundary = { all = { value = 0 } },
    },
  },
  method = {
    integrator = { "crank_nicolson", inexact = true },
    step = 1e-3,
    tolerance = 1e-3,
    degree = 2,
    adapt = false,
    stabilization = { "supg", delta = 0.25 },
  },
}
