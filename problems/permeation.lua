-- Hydrogen permeates a steel sheet with a nickel coat, as in the cell of Devanathan and Stachurski.
-- It dissolves better in the nickel, so its concentration jumps there. Only the steel has traps, which
-- fill and empty by the kinetics of McNabb and Foster. Units are m, s and mol; the constants are of a
-- typical size, and describe no particular alloy.
local rothe = require "rothe"
local x = rothe.x
local c, trapped = rothe.fields("c", "trapped")

local steel, coat = 1e-3, 1e-6 -- thicknesses
local diffusion = rothe.by_region { steel = 7e-9, nickel = 5e-14 }
local sites, capture, release = rothe.parameter("sites", 5), 4, 2
local trapping = capture * c * (sites - trapped) - release * trapped

return rothe.problem {
  mesh = rothe.mesh
    .interval({ x = { 0, 2 }, cells = 8 })
    :region("steel", rothe.lt(x, 1))
    :region("nickel", rothe.gt(x, 1))
    :map { steel * rothe.min(x, 1) + coat * rothe.max(x - 1, 0) },
  time = { 0, 4000 },
  equations = {
    c = {
      diffusion = diffusion,
      source = rothe.by_region { steel = -trapping, nickel = 0 },
      interface = { { "nickel", "steel", ratio = 300 } },
      boundary = { left = { value = 1 }, right = { value = 0 } },
    },
    trapped = { region = "steel", source = trapping },
    permeated = { region = "right", source = -diffusion * rothe.diff(c, x) },
  },
  integrals = { trapped = trapped, permeated = rothe.fields "permeated" },
  values = { flux = -rothe.inflow(c, "right") },
  method = { tolerance = 1e-5 },
}
