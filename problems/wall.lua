-- A cold room is heated behind a wall of brick and insulation, with a contact resistance between the
-- two. A thermostat holds the air between 19 and 21 degrees. Units are SI, for a square metre of wall.
local rothe = require "rothe"
local x, by_region = rothe.x, rothe.by_region
local wall, room, heater = rothe.fields("wall", "room", "heater")

local outside, power = 5, 60

return rothe.problem {
  mesh = rothe.mesh
    .interval({ x = { 0, 0.15 }, cells = 6 })
    :region("brick", rothe.lt(x, 0.1))
    :region("foam", rothe.gt(x, 0.1)),
  time = { 0, 24 * 3600 },
  equations = {
    wall = {
      capacity = by_region { brick = 1.4e6, foam = 5e4 },
      diffusion = by_region { brick = 0.7, foam = 0.04 },
      initial = outside,
      interface = { { "brick", "foam", conductance = 20 } },
      boundary = {
        left = { inflow = 8 * (room - wall) },
        right = { inflow = 25 * (outside - wall) },
      },
    },
  },
  scalars = {
    room = { capacity = 6e4, source = heater - rothe.inflow(wall, "left"), initial = outside },
    heater = { initial = power },
  },
  events = {
    { name = "off", when = rothe.gt(room, 21), set = { heater = 0 } },
    { name = "on", when = rothe.lt(room, 19), set = { heater = power } },
  },
  values = { room = room, heater = heater },
  probes = { brick = { wall, { 0.05 } }, foam = { wall, { 0.125 } } },
  method = { tolerance = 1e-5, control = "estimate" },
}
