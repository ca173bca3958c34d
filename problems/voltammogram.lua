-- A cyclic voltammogram of a reversible couple O + e = R at a planar electrode, in SI units. The
-- electrode holds the two species in the ratio of Nernst's equation, and turns one into the other.
-- The cathodic peak is that of Randles and Sevcik, 0.4463 F c sqrt(F v D / (R T)).
local rothe = require "rothe"
local x, t = rothe.x, rothe.t
local O, R = rothe.fields("O", "R")

local faraday, thermal_voltage = 96485.33212, 0.0256926 -- R T / F at 25 degrees Celsius
local diffusion, bulk = 1e-9, 1
local scan_rate, reach = rothe.parameter("scan_rate", 0.1), 0.3 -- about the formal potential
local turn = 2 * reach / scan_rate
local potential = scan_rate * rothe.abs(t - turn) - reach
local share = 1 / (1 + rothe.exp(-potential / thermal_voltage)) -- of O at the electrode

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, 8 * math.sqrt(diffusion * 2 * turn) } },
  time = { 0, 2 * turn },
  equations = {
    O = { diffusion = diffusion, initial = bulk, boundary = { left = { value = share * (O + R) } } },
    R = { diffusion = diffusion, boundary = { left = { inflow = diffusion * rothe.diff(O, x) } } },
  },
  values = { potential = potential, current = faraday * rothe.inflow(O, "left") },
  method = { tolerance = 1e-6 },
}
