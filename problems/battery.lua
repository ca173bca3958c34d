-- A particle of a battery's cathode takes up lithium at a set current, until the voltage falls to its
-- cut-off. The surface fills ahead of the core, so a higher rate leaves more of the capacity unused.
-- The concentration is a share of the most that the material holds. Units are SI.
local rothe = require "rothe"
local lithium = rothe.fields "lithium"

local radius, diffusion = 5e-6, 5e-15
local rate = rothe.parameter("rate", 1) / 3600 -- at 1, the particle would fill in an hour
local thermal = 0.0257 -- RT / F, in volts
local exchange = 1 / 3600 -- the exchange current, as a rate

-- The voltage at rest, less the overpotential of Butler and Volmer.
local surface = rothe.at(lithium, { radius })
local drive = rate / (2 * exchange * rothe.sqrt(surface * (1 - surface)))
local voltage = 4.2 - 0.6 * surface
  - thermal * rothe.log(surface / (1 - surface))
  - 2 * thermal * rothe.log(drive + rothe.sqrt(1 + drive ^ 2))

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, radius } },
  coordinates = "spherical",
  time = { 0, 1 / rate },
  equations = {
    lithium = {
      diffusion = diffusion,
      initial = 0.1,
      boundary = { right = { inflow = rate * radius / 3 } },
    },
  },
  events = { { name = "cut-off", when = rothe.lt(voltage, 3.4), stop = true } },
  values = { voltage = voltage, charge = rate * rothe.t },
  method = { tolerance = 1e-5, control = "estimate" },
}
