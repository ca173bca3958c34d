-- A steep front invades an unstable state (Debrabant and Lang 2007). Errors ahead of it grow like
-- exp(100 t), so the true error is far larger than the error of any one step.
local rothe = require "rothe"
local u = rothe.fields "u"

local exact = 1 / (1 + rothe.exp(50 * math.sqrt(2) * (rothe.x - 1.5 * math.sqrt(2) * rothe.t)))

return rothe.problem {
  mesh = rothe.mesh.interval { x = { 0, 2.5 }, cells = rothe.parameter("cells", 25) },
  time = { 0, 0.5 },
  equations = {
    u = {
      diffusion = 0.01,
      source = 100 * u * (1 - u ^ 2),
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  },
}
