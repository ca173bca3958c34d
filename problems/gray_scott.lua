-- Gray-Scott kinetics on a periodic square: a seed grows into spots that divide (Pearson 1993).
local rothe = require "rothe"
local x, y = rothe.x, rothe.y
local u, v = rothe.fields("u", "v")

local feed, kill = rothe.parameter("feed", 0.03), rothe.parameter("kill", 0.062)
local seed = rothe.exp(-((x - 0.25) ^ 2 / 0.05 ^ 2 + (y - 0.25) ^ 2 / 0.035 ^ 2))

return rothe.problem {
  mesh = rothe.mesh.rectangle { x = { 0, 0.5 }, y = { 0, 0.5 } },
  periodic = { { "left", "right" }, { "bottom", "top" } },
  time = { 0, rothe.parameter("end_time", 1500) },
  equations = {
    u = { diffusion = 2e-5, source = feed * (1 - u) - u * v ^ 2, initial = 1 - seed / 2 },
    v = { diffusion = 1e-5, source = u * v ^ 2 - (feed + kill) * v, initial = seed / 3 },
  },
  integrals = { ["amount of v"] = v },
  method = { tolerance = 2e-3 },
}
