-- Burgers' equation: one front overtakes another (Debrabant and Lang 2007).
local rothe = require "rothe"
local x, t, exp = rothe.x, rothe.t, rothe.exp
local u = rothe.fields "u"

local epsilon = rothe.parameter("epsilon", 0.015)
local r1 = exp(0.45 * x / epsilon)
local r2 = exp(0.01 * (10 + 6 * t + 25 * x) / epsilon)
local r3 = exp(0.025 * (6.5 + 9.9 * t) / epsilon)
local exact = (r1 + 5 * r2 + 10 * r3) / (10 * (r1 + r2 + r3))

return rothe.problem {
  mesh = rothe.mesh.interval { cells = rothe.parameter("cells", 8) },
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = epsilon,
      velocity = { u },
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  },
}
