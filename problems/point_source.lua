-- A narrow peak of heat spreads along a line, and the step grows with a power of time (Bornemann
-- 1991, Example 8.1).
local rothe = require "rothe"

local spread = 1 + 1000 * rothe.t
local exact = 250 / rothe.sqrt(spread) * rothe.exp(-250 * rothe.x ^ 2 / spread)

return rothe.problem {
  mesh = rothe.mesh.interval { x = { -10, 10 }, cells = 4 },
  time = { 0, 1 },
  equations = {
    -- At the ends, the exact solution stays below 2e-10.
    u = { diffusion = 1, initial = exact, exact = exact, boundary = { all = { value = 0 } } },
  },
}
