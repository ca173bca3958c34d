-- Water at 10 °C freezes from a wall at -20 °C. The stored heat holds the latent heat, which is
-- released within a hundredth of a kelvin. Neumann's solution gives -7.9188 °C at a depth of 5 cm.
local rothe = require "rothe"
local T = rothe.fields "T"

local liquid = rothe.table(T, { -0.005, 0.005 }, { 0, 1 })

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, 2 } },
  time = { 0, 10 * 3600 },
  equations = {
    T = {
      storage = 2e6 * T + 3.34e8 * liquid,
      diffusion = 2,
      initial = 10,
      boundary = { left = { value = -20 } },
    },
  },
  probes = { at_5_cm = { T, { 0.05 } } },
  integrals = { ice = 1 - liquid },
  method = { tolerance = 1e-3, control = "estimate" },
}
