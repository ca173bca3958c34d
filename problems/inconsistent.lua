-- A rod starts at u = 1 against boundary values of 0, and is stationary from about t = 1 (Bornemann
-- 1991, Example 8.2). He only describes the source; here it is 0 on [0, 1/2] and 8 on (1/2, 1].
local rothe = require "rothe"
local x, t = rothe.x, rothe.t

-- The stationary solution and a sine series, which is good to 1e-8 from t = 1e-3 on.
local exact = x - 4 * rothe.max(x - 1 / 2, 0) ^ 2
for n = 1, 40 do
  local k = n * math.pi
  local amplitude = 2 * (1 - math.cos(k)) / k - 16 * (math.cos(k / 2) - math.cos(k)) / k ^ 3
  exact = exact + amplitude * rothe.exp(-k ^ 2 * t) * rothe.sin(k * x)
end

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, 1 }, cells = 4 },
  time = { 0, 1000 },
  equations = {
    u = {
      diffusion = 1,
      source = 8 * rothe.gt(x, 1 / 2),
      initial = 1,
      exact = exact,
      boundary = { all = { value = 0 } },
    },
  },
}
